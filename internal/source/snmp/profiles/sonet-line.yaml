# SONET-MIB (RFC 3592). The index is an ifIndex.
description: SONET line or SDH multiplex section
tried: a simulated agent only
names: [1.3.6.1.2.1.31.1.1.1.1.*, 1.3.6.1.2.1.2.2.1.2.*]  # ifName, ifDescr
oids:
  period: 15m
  ses: 1.3.6.1.2.1.10.39.1.3.1.1.3.*        # sonetLineCurrentSESs
  uas: 1.3.6.1.2.1.10.39.1.3.1.1.5.*        # sonetLineCurrentUASs
  elapsed: 1.3.6.1.2.1.10.39.1.1.1.1.2.*    # sonetMediumTimeElapsed
  history:
    ses: 1.3.6.1.2.1.10.39.1.3.2.1.3.*.n    # sonetLineIntervalSESs
    uas: 1.3.6.1.2.1.10.39.1.3.2.1.5.*.n    # sonetLineIntervalUASs
    es: 1.3.6.1.2.1.10.39.1.3.2.1.2.*.n     # sonetLineIntervalESs
    valid:
      1.3.6.1.2.1.10.39.1.3.2.1.6.*.n: [1]  # sonetLineIntervalValidData
