# RAY3-MIB. It takes no index.
description: Racom RAy3
tried: a simulated agent only
oids:
  status: 1.3.6.1.4.1.33555.4.1.3.8.0                    # lineStatusII
  up: [5]
  down: [1, 2, 3, 4, 6]                                  # setup, single, connecting, authorizing, analyzer
  level: {oid: 1.3.6.1.4.1.33555.4.3.2.1.0, scale: 0.1}  # rss
  own_tx_level: {oid: 1.3.6.1.4.1.33555.4.2.1.17.0}      # rfPowerCurrent
