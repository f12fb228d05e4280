# MNI-PROTEUS-AMT-MIB. The index is the number of a radio or a tributary.
description: MNI Proteus
tried: a simulated agent, and one recording of a real Proteus MX
oids:
  ses: 1.3.6.1.4.1.3323.13.1.4.1.1.9.*                  # mnPrPerfBaseSESs
  uas: 1.3.6.1.4.1.3323.13.1.4.1.1.7.*                  # mnPrPerfBaseUSs
  available: 1.3.6.1.4.1.3323.13.1.4.1.1.6.*            # mnPrPerfBaseASs
  es: 1.3.6.1.4.1.3323.13.1.4.1.1.8.*                   # mnPrPerfBaseESs
  bbe: 1.3.6.1.4.1.3323.13.1.4.1.1.12.*                 # mnPrPerfBaseBBEs
  level: {oid: 1.3.6.1.4.1.3323.13.1.4.1.1.3.*}         # mnPrPerfBaseRSL
  own_tx_level: {oid: 1.3.6.1.4.1.3323.13.1.4.1.1.2.*}  # mnPrPerfBaseTxPower
