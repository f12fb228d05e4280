# XF-RADIOLINK-PTP-TERMINAL-MIB. The index is an ifIndex; on a 1+1 link, take the row named SWITCH.
# For levels, give the direction a radio: the ifIndex of its RF interface.
description: Ericsson MINI-LINK TN
tried: a simulated agent, and one recording of a real node, which has no history
names: [1.3.6.1.2.1.31.1.1.1.1.*, 1.3.6.1.2.1.2.2.1.2.*]  # ifName, ifDescr
oids:
  ses: 1.3.6.1.4.1.193.81.3.4.1.1.4.1.3.*                        # xfTermCurrentSES
  uas: 1.3.6.1.4.1.193.81.3.4.1.1.4.1.5.*                        # xfTermCurrentUAS
  elapsed: 1.3.6.1.4.1.193.81.3.4.1.1.4.1.1.*                    # xfTermTimeElapsed
  es: 1.3.6.1.4.1.193.81.3.4.1.1.4.1.2.*                         # xfTermCurrentES
  bbe: 1.3.6.1.4.1.193.81.3.4.1.1.4.1.4.*                        # xfTermCurrentBBE
  level: {oid: 1.3.6.1.4.1.193.81.3.4.3.1.3.1.10.r, scale: 0.1}  # xfRFCurrentInputPower
  own_tx_level: {oid: 1.3.6.1.4.1.193.81.3.4.3.1.3.1.1.r}        # xfRFCurrentOutputPower
  history:
    elapsed: 1.3.6.1.4.1.193.81.3.4.1.1.12.1.1.*                 # xfPMCurrent15mElapsedTime
    ses: 1.3.6.1.4.1.193.81.3.4.1.1.13.1.3.*.n                   # xfPMInterval15mSESs
    uas: 1.3.6.1.4.1.193.81.3.4.1.1.13.1.5.*.n                   # xfPMInterval15mUASs
    es: 1.3.6.1.4.1.193.81.3.4.1.1.13.1.2.*.n                    # xfPMInterval15mESs
    bbe: 1.3.6.1.4.1.193.81.3.4.1.1.13.1.4.*.n                   # xfPMInterval15mBBEs
    valid:
      1.3.6.1.4.1.193.81.3.4.1.1.13.1.7.*.n: [1]                 # xfPMInterval15mValidData
