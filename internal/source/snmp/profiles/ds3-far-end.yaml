# DS3-MIB (RFC 3896). The index is an ifIndex.
description: DS3 with C-bit parity, far end
tried: a simulated agent only
names: [1.3.6.1.2.1.31.1.1.1.1.*, 1.3.6.1.2.1.2.2.1.2.*]  # ifName, ifDescr
far_end: true
oids:
  period: 15m
  ses: 1.3.6.1.2.1.10.30.10.1.5.*        # dsx3FarEndCurrentCSESs
  uas: 1.3.6.1.2.1.10.30.10.1.7.*        # dsx3FarEndCurrentUASs
  elapsed: 1.3.6.1.2.1.10.30.10.1.2.*    # dsx3FarEndTimeElapsed
  clearing: 20s
  near_end:
    ses: 1.3.6.1.2.1.10.30.6.1.3.*       # dsx3CurrentPSESs
    uas: 1.3.6.1.2.1.10.30.6.1.5.*       # dsx3CurrentUASs
  history:
    ses: 1.3.6.1.2.1.10.30.11.1.4.*.n    # dsx3FarEndIntervalCSESs
    uas: 1.3.6.1.2.1.10.30.11.1.6.*.n    # dsx3FarEndIntervalUASs
    es: 1.3.6.1.2.1.10.30.11.1.3.*.n     # dsx3FarEndIntervalCESs
    valid:
      1.3.6.1.2.1.10.30.11.1.7.*.n: [1]  # dsx3FarEndIntervalValidData
      1.3.6.1.2.1.10.30.7.1.4.*.n: [0]   # dsx3IntervalPSESs
      1.3.6.1.2.1.10.30.7.1.6.*.n: [0]   # dsx3IntervalUASs
