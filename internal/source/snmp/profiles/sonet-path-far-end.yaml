# SONET-MIB (RFC 3592). The index is an ifIndex.
# The elapsed time is in the port's row, which has another. So that the history need not wait for a period's end,
# give the direction oids: {elapsed: 1.3.6.1.2.1.10.39.1.1.1.1.2.PORT}.
description: SONET or SDH path, far end
tried: a simulated agent only
names: [1.3.6.1.2.1.31.1.1.1.1.*, 1.3.6.1.2.1.2.2.1.2.*]  # ifName, ifDescr
far_end: true
oids:
  period: 15m
  ses: 1.3.6.1.2.1.10.39.2.2.1.1.2.*        # sonetFarEndPathCurrentSESs
  uas: 1.3.6.1.2.1.10.39.2.2.1.1.4.*        # sonetFarEndPathCurrentUASs
  near_end:
    ses: 1.3.6.1.2.1.10.39.2.1.1.1.4.*      # sonetPathCurrentSESs
    uas: 1.3.6.1.2.1.10.39.2.1.1.1.6.*      # sonetPathCurrentUASs
  history:
    ses: 1.3.6.1.2.1.10.39.2.2.2.1.3.*.n    # sonetFarEndPathIntervalSESs
    uas: 1.3.6.1.2.1.10.39.2.2.2.1.5.*.n    # sonetFarEndPathIntervalUASs
    es: 1.3.6.1.2.1.10.39.2.2.2.1.2.*.n     # sonetFarEndPathIntervalESs
    valid:
      1.3.6.1.2.1.10.39.2.2.2.1.6.*.n: [1]  # sonetFarEndPathIntervalValidData
      1.3.6.1.2.1.10.39.2.1.2.1.3.*.n: [0]  # sonetPathIntervalSESs
      1.3.6.1.2.1.10.39.2.1.2.1.5.*.n: [0]  # sonetPathIntervalUASs
