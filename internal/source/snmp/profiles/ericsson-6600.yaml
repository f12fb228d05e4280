# XF-RADIOLINK-RLT-MIB. The index is an ifIndex; on a 1+1 link, take the row named RLP IF.
# For levels, give the direction a radio: the ifIndex of its RF interface.
description: Ericsson MINI-LINK 6600
tried: a simulated agent, and one recording of a real node
names: [1.3.6.1.2.1.31.1.1.1.1.*, 1.3.6.1.2.1.2.2.1.2.*]  # ifName, ifDescr
oids:
  ses: 1.3.6.1.4.1.193.81.3.4.5.2.1.1.3.*                       # xfPMCurrentSES
  uas: 1.3.6.1.4.1.193.81.3.4.5.2.1.1.5.*                       # xfPMCurrentUAS
  elapsed: 1.3.6.1.4.1.193.81.3.4.5.2.1.1.1.*                   # xfPMTimeElapsed
  es: 1.3.6.1.4.1.193.81.3.4.5.2.1.1.2.*                        # xfPMCurrentES
  bbe: 1.3.6.1.4.1.193.81.3.4.5.2.1.1.4.*                       # xfPMCurrentBBE
  level: {oid: 1.3.6.1.4.1.193.81.3.4.3.1.8.1.7.r, scale: 0.1}  # xfRfCurrentInputPower
  own_tx_level: {oid: 1.3.6.1.4.1.193.81.3.4.3.1.8.1.3.r}       # xfRfCurrentOutputPower
