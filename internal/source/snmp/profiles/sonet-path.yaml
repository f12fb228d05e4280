# SONET-MIB (RFC 3592). The index is an ifIndex.
# The elapsed time is in the port's row, which has another. So that the history need not wait for a period's end,
# give the direction oids: {elapsed: 1.3.6.1.2.1.10.39.1.1.1.1.2.PORT}.
description: SONET or SDH path
tried: a simulated agent only
names: [1.3.6.1.2.1.31.1.1.1.1.*, 1.3.6.1.2.1.2.2.1.2.*]  # ifName, ifDescr
oids:
  period: 15m
  ses: 1.3.6.1.2.1.10.39.2.1.1.1.4.*        # sonetPathCurrentSESs
  uas: 1.3.6.1.2.1.10.39.2.1.1.1.6.*        # sonetPathCurrentUASs
  history:
    ses: 1.3.6.1.2.1.10.39.2.1.2.1.3.*.n    # sonetPathIntervalSESs
    uas: 1.3.6.1.2.1.10.39.2.1.2.1.5.*.n    # sonetPathIntervalUASs
    es: 1.3.6.1.2.1.10.39.2.1.2.1.2.*.n     # sonetPathIntervalESs
    valid:
      1.3.6.1.2.1.10.39.2.1.2.1.6.*.n: [1]  # sonetPathIntervalValidData
