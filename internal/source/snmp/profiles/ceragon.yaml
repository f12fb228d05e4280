# MWRM-PM-MIB. The index is an ifIndex. Type 1 is the open quarter-hour, and 2 the closed ones.
# The MIB does not number the intervals: 0 for the open one and 1 for the newest closed one are assumed.
description: Ceragon radios with CeraOS
tried: a simulated agent only
names: [1.3.6.1.2.1.31.1.1.1.1.*, 1.3.6.1.2.1.2.2.1.2.*]  # ifName, ifDescr
oids:
  period: 15m
  ses: 1.3.6.1.4.1.2281.10.6.3.3.1.1.4.1.*.0          # genEquipPmTrafficAggSES
  uas: 1.3.6.1.4.1.2281.10.6.3.3.1.1.5.1.*.0          # genEquipPmTrafficAggUAS
  valid:
    1.3.6.1.4.1.2281.10.6.3.3.1.1.7.1.*.0: [0]        # genEquipPmTrafficAggIDF
  level: {oid: 1.3.6.1.4.1.2281.10.5.1.1.2.*}         # genEquipRfuStatusRxLevel
  own_tx_level: {oid: 1.3.6.1.4.1.2281.10.5.1.1.3.*}  # genEquipRfuStatusTxLevel
  history:
    ses: 1.3.6.1.4.1.2281.10.6.3.3.1.1.4.2.*.n
    uas: 1.3.6.1.4.1.2281.10.6.3.3.1.1.5.2.*.n
    es: 1.3.6.1.4.1.2281.10.6.3.3.1.1.3.2.*.n         # genEquipPmTrafficAggES
    bbe: 1.3.6.1.4.1.2281.10.6.3.3.1.1.6.2.*.n        # genEquipPmTrafficAggBBE
    valid:
      1.3.6.1.4.1.2281.10.6.3.3.1.1.7.2.*.n: [0]      # genEquipPmTrafficAggIDF
