# DS1-MIB (RFC 4805). The index is an ifIndex.
description: DS1 or E1, far end
tried: a simulated agent only
names: [1.3.6.1.2.1.31.1.1.1.1.*, 1.3.6.1.2.1.2.2.1.2.*]  # ifName, ifDescr
far_end: true
oids:
  period: 15m
  ses: 1.3.6.1.2.1.10.18.10.1.5.*         # dsx1FarEndCurrentSESs
  uas: 1.3.6.1.2.1.10.18.10.1.7.*         # dsx1FarEndCurrentUASs
  elapsed: 1.3.6.1.2.1.10.18.10.1.2.*     # dsx1FarEndTimeElapsed
  clearing: 20s
  near_end:
    ses: 1.3.6.1.2.1.10.18.7.1.3.*        # dsx1CurrentSESs
    uas: 1.3.6.1.2.1.10.18.7.1.5.*        # dsx1CurrentUASs
  history:
    ses: 1.3.6.1.2.1.10.18.11.1.4.*.n     # dsx1FarEndIntervalSESs
    uas: 1.3.6.1.2.1.10.18.11.1.6.*.n     # dsx1FarEndIntervalUASs
    es: 1.3.6.1.2.1.10.18.11.1.3.*.n      # dsx1FarEndIntervalESs
    valid:
      1.3.6.1.2.1.10.18.11.1.12.*.n: [1]  # dsx1FarEndIntervalValidData
      1.3.6.1.2.1.10.18.8.1.4.*.n: [0]    # dsx1IntervalSESs
      1.3.6.1.2.1.10.18.8.1.6.*.n: [0]    # dsx1IntervalUASs
