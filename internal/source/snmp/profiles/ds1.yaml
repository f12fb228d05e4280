# DS1-MIB (RFC 4805). The index is an ifIndex.
description: DS1 or E1
tried: a simulated agent only
names: [1.3.6.1.2.1.31.1.1.1.1.*, 1.3.6.1.2.1.2.2.1.2.*]  # ifName, ifDescr
oids:
  period: 15m
  ses: 1.3.6.1.2.1.10.18.7.1.3.*         # dsx1CurrentSESs
  uas: 1.3.6.1.2.1.10.18.7.1.5.*         # dsx1CurrentUASs
  elapsed: 1.3.6.1.2.1.10.18.6.1.3.*     # dsx1TimeElapsed
  clearing: 20s
  history:
    ses: 1.3.6.1.2.1.10.18.8.1.4.*.n     # dsx1IntervalSESs
    uas: 1.3.6.1.2.1.10.18.8.1.6.*.n     # dsx1IntervalUASs
    es: 1.3.6.1.2.1.10.18.8.1.3.*.n      # dsx1IntervalESs
    valid:
      1.3.6.1.2.1.10.18.8.1.13.*.n: [1]  # dsx1IntervalValidData
