# SONET-MIB (RFC 3592). The index is an ifIndex.
description: SONET line or SDH multiplex section, far end
tried: a simulated agent only
names: [1.3.6.1.2.1.31.1.1.1.1.*, 1.3.6.1.2.1.2.2.1.2.*]  # ifName, ifDescr
far_end: true
oids:
  period: 15m
  ses: 1.3.6.1.2.1.10.39.1.4.1.1.2.*        # sonetFarEndLineCurrentSESs
  uas: 1.3.6.1.2.1.10.39.1.4.1.1.4.*        # sonetFarEndLineCurrentUASs
  elapsed: 1.3.6.1.2.1.10.39.1.1.1.1.2.*    # sonetMediumTimeElapsed
  near_end:
    ses: 1.3.6.1.2.1.10.39.1.3.1.1.3.*      # sonetLineCurrentSESs
    uas: 1.3.6.1.2.1.10.39.1.3.1.1.5.*      # sonetLineCurrentUASs
  history:
    ses: 1.3.6.1.2.1.10.39.1.4.2.1.3.*.n    # sonetFarEndLineIntervalSESs
    uas: 1.3.6.1.2.1.10.39.1.4.2.1.5.*.n    # sonetFarEndLineIntervalUASs
    es: 1.3.6.1.2.1.10.39.1.4.2.1.2.*.n     # sonetFarEndLineIntervalESs
    valid:
      1.3.6.1.2.1.10.39.1.4.2.1.6.*.n: [1]  # sonetFarEndLineIntervalValidData
      1.3.6.1.2.1.10.39.1.3.2.1.3.*.n: [0]  # sonetLineIntervalSESs
      1.3.6.1.2.1.10.39.1.3.2.1.5.*.n: [0]  # sonetLineIntervalUASs
