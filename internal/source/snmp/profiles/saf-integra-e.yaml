# SAF-INTEGRAE-MIB. It takes no index.
description: SAF Integra-E
tried: a simulated agent only
oids:
  ses: 1.3.6.1.4.1.7571.100.1.1.7.9.3.18.0                 # integraEmodemSeverelyErroredSecond
  uas: 1.3.6.1.4.1.7571.100.1.1.7.9.3.25.0                 # integraEmodemUnavailtime
  elapsed: 1.3.6.1.4.1.7571.100.1.1.7.9.3.15.0             # integraEmodemCountTime
  es: 1.3.6.1.4.1.7571.100.1.1.7.9.3.17.0                  # integraEmodemErroredSecond
  bbe: 1.3.6.1.4.1.7571.100.1.1.7.9.3.19.0                 # integraEmodemBackgroundBlockError
  level: {oid: 1.3.6.1.4.1.7571.100.1.1.7.9.2.3.0}         # integraEradioRxLevel
  own_tx_level: {oid: 1.3.6.1.4.1.7571.100.1.1.7.9.2.1.0}  # integraEradioTxPower
