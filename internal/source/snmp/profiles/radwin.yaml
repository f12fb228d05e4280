# RADWIN-MIB-WINLINK1000. The index is an ifIndex.
# Nothing tells a period's time, so the radio's clock must be synchronised.
description: Radwin WinLink and its successors
tried: a simulated agent only
names: [1.3.6.1.2.1.31.1.1.1.1.*, 1.3.6.1.2.1.2.2.1.2.*]  # ifName, ifDescr
oids:
  period: 15m
  ses: 1.3.6.1.4.1.4458.1000.1.6.1.1.3.*        # winlink1000OduPerfMonCurrSES
  uas: 1.3.6.1.4.1.4458.1000.1.6.1.1.1.*        # winlink1000OduPerfMonCurrUAS
  history:
    ses: 1.3.6.1.4.1.4458.1000.1.6.2.1.4.*.n    # winlink1000OduPerfMonIntervalSES
    uas: 1.3.6.1.4.1.4458.1000.1.6.2.1.2.*.n    # winlink1000OduPerfMonIntervalUAS
    valid:
      1.3.6.1.4.1.4458.1000.1.6.2.1.6.*.n: [1]  # winlink1000OduPerfMonIntervalIntegrity
