# DS3-MIB (RFC 3896). The index is an ifIndex.
description: DS3 or E3
tried: a simulated agent only
names: [1.3.6.1.2.1.31.1.1.1.1.*, 1.3.6.1.2.1.2.2.1.2.*]  # ifName, ifDescr
oids:
  period: 15m
  ses: 1.3.6.1.2.1.10.30.6.1.3.*         # dsx3CurrentPSESs
  uas: 1.3.6.1.2.1.10.30.6.1.5.*         # dsx3CurrentUASs
  elapsed: 1.3.6.1.2.1.10.30.5.1.3.*     # dsx3TimeElapsed
  clearing: 20s
  history:
    ses: 1.3.6.1.2.1.10.30.7.1.4.*.n     # dsx3IntervalPSESs
    uas: 1.3.6.1.2.1.10.30.7.1.6.*.n     # dsx3IntervalUASs
    es: 1.3.6.1.2.1.10.30.7.1.3.*.n      # dsx3IntervalPESs
    valid:
      1.3.6.1.2.1.10.30.7.1.13.*.n: [1]  # dsx3IntervalValidData
