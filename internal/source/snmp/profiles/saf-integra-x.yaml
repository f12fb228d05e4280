# SAF-INTEGRAX-MIB. The index is 1 for modem A, and 2 for modem B.
description: SAF Integra-X
tried: a simulated agent only
oids:
  ses: 1.3.6.1.4.1.7571.100.1.1.7.10.3.*.16.0                 # integraXmodemAseverelyErroredSecond
  uas: 1.3.6.1.4.1.7571.100.1.1.7.10.3.*.23.0                 # integraXmodemAunavailtime
  elapsed: 1.3.6.1.4.1.7571.100.1.1.7.10.3.*.13.0             # integraXmodemAcountTime
  es: 1.3.6.1.4.1.7571.100.1.1.7.10.3.*.15.0                  # integraXmodemAerroredSecond
  bbe: 1.3.6.1.4.1.7571.100.1.1.7.10.3.*.17.0                 # integraXmodemAbackgroundBlockError
  level: {oid: 1.3.6.1.4.1.7571.100.1.1.7.10.2.*.3.0}         # integraXradioArxLevel
  own_tx_level: {oid: 1.3.6.1.4.1.7571.100.1.1.7.10.2.*.1.0}  # integraXradioAtxPower
