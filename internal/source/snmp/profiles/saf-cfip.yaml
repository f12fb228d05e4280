# SAF-IPRADIO. It takes no index.
description: SAF CFIP
tried: a simulated agent only
oids:
  ses: 1.3.6.1.4.1.7571.100.1.1.5.1.3.4.4.0                       # modemSeverelyErroredSecond
  uas: 1.3.6.1.4.1.7571.100.1.1.5.1.3.4.11.0                      # modemUnavailtime
  elapsed: 1.3.6.1.4.1.7571.100.1.1.5.1.3.4.1.0                   # modemCountTime
  es: 1.3.6.1.4.1.7571.100.1.1.5.1.3.4.3.0                        # modemErroredSecond
  bbe: 1.3.6.1.4.1.7571.100.1.1.5.1.3.4.5.0                       # modemBackgroundBlockErrror
  level: {oid: 1.3.6.1.4.1.7571.100.1.1.5.1.1.1.10.1.5.1}         # radioRxLevel, local
  own_tx_level: {oid: 1.3.6.1.4.1.7571.100.1.1.5.1.1.1.10.1.4.1}  # radioTxPower, local
