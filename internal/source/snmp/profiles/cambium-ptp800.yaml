# CAMBIUM-PTP800-MIB. It takes no index.
description: Cambium PTP 800
tried: a simulated agent only
oids:
  status: 1.3.6.1.4.1.17713.8.20.5.0                           # wirelessLinkStatus
  up: [0]
  down: [1, 2, 3, 4, 5]                                        # registering, searching, acquiring, radarCAC, initialising
  level: {oid: 1.3.6.1.4.1.17713.8.12.1.0, scale: 0.1}         # receivePower
  own_tx_level: {oid: 1.3.6.1.4.1.17713.8.12.3.0, scale: 0.1}  # transmitPower
