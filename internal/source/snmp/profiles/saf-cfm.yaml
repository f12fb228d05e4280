# SAF-MPMUX-MIB. It takes no index.
# For levels, give the direction a radio: 3 for the first, or 4 for the second.
description: SAF CFM
tried: a simulated agent, and one recording of a real radio
oids:
  ses: 1.3.6.1.4.1.7571.100.1.1.2.22.1.32.0                 # termSeverelyErroredSecond
  uas: 1.3.6.1.4.1.7571.100.1.1.2.22.1.35.0                 # termUnAvailableTime
  available: 1.3.6.1.4.1.7571.100.1.1.2.22.1.34.0           # termAvailableTime
  es: 1.3.6.1.4.1.7571.100.1.1.2.22.1.31.0                  # termErroredSecond
  bbe: 1.3.6.1.4.1.7571.100.1.1.2.22.1.29.0                 # termBFrameErr
  level: {oid: 1.3.6.1.4.1.7571.100.1.1.2.22.r.10.0}        # rf1RxLevel, rf2RxLevel
  own_tx_level: {oid: 1.3.6.1.4.1.7571.100.1.1.2.22.r.8.0}  # rf1TxPower, rf2TxPower
