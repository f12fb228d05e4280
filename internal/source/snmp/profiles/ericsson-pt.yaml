# PT-RADIOLINK-MIB. The index is an ifIndex.
description: Ericsson MINI-LINK PT
tried: a simulated agent only
names: [1.3.6.1.2.1.31.1.1.1.1.*, 1.3.6.1.2.1.2.2.1.2.*]  # ifName, ifDescr
oids:
  ses: 1.3.6.1.4.1.193.223.2.7.4.1.1.6.*                # ctSES
  uas: 1.3.6.1.4.1.193.223.2.7.4.1.1.9.*                # ctUAS
  elapsed: 1.3.6.1.4.1.193.223.2.7.4.1.1.1.*            # ctG826TimeElapsed
  es: 1.3.6.1.4.1.193.223.2.7.4.1.1.4.*                 # ctES
  bbe: 1.3.6.1.4.1.193.223.2.7.4.1.1.2.*                # ctBBE
  level: {oid: 1.3.6.1.4.1.193.223.2.7.1.1.1.*}         # actualInputPower
  own_tx_level: {oid: 1.3.6.1.4.1.193.223.2.7.1.1.2.*}  # actualOutputPower
