# RADWIN-MIB-WINLINK1000. The index is an ifIndex.
description: Radwin WinLink and its successors
tried: a simulated agent only
names: [1.3.6.1.2.1.31.1.1.1.1.*, 1.3.6.1.2.1.2.2.1.2.*]  # ifName, ifDescr
oids:
  period: 15m
  ses: 1.3.6.1.4.1.4458.1000.1.6.1.1.3.*               # winlink1000OduPerfMonCurrSES
  uas: 1.3.6.1.4.1.4458.1000.1.6.1.1.1.*               # winlink1000OduPerfMonCurrUAS
  valid:
    1.3.6.1.4.1.4458.1000.1.6.1.1.5.*: [1]             # winlink1000OduPerfMonCurrIntegrity
  level: {oid: 1.3.6.1.4.1.4458.1000.1.5.9.1.0}        # winlink1000OduAirRxPower
  own_tx_level: {oid: 1.3.6.1.4.1.4458.1000.1.5.12.0}  # winlink1000OduAirCurrentTxPower
  history:
    ses: 1.3.6.1.4.1.4458.1000.1.6.2.1.4.*.n           # winlink1000OduPerfMonIntervalSES
    uas: 1.3.6.1.4.1.4458.1000.1.6.2.1.2.*.n           # winlink1000OduPerfMonIntervalUAS
    es: 1.3.6.1.4.1.4458.1000.1.6.2.1.3.*.n            # winlink1000OduPerfMonIntervalES
    bbe: 1.3.6.1.4.1.4458.1000.1.6.2.1.5.*.n           # winlink1000OduPerfMonIntervalBBE
    valid:
      1.3.6.1.4.1.4458.1000.1.6.2.1.6.*.n: [1]         # winlink1000OduPerfMonIntervalIntegrity
