# RADIO-BRIDGE-MIB. The index is the rfIndex.
description: Siklu EtherHaul
tried: a simulated agent only
oids:
  status: 1.3.6.1.4.1.31926.2.1.1.17.*               # rfOperationalState
  up: [1]
  down: [2]
  level: {oid: 1.3.6.1.4.1.31926.2.1.1.19.*}         # rfAverageRssi
  own_tx_level: {oid: 1.3.6.1.4.1.31926.2.1.1.42.*}  # rfTxPower
