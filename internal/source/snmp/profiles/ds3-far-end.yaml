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
  history:
    ses: 1.3.6.1.2.1.10.30.11.1.4.*.n    # dsx3FarEndIntervalCSESs
    uas: 1.3.6.1.2.1.10.30.11.1.6.*.n    # dsx3FarEndIntervalUASs
    valid:
      1.3.6.1.2.1.10.30.11.1.7.*.n: [1]  # dsx3FarEndIntervalValidData
