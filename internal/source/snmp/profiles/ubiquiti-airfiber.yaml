# UBNT-AirFIBER-MIB. The index is that of airFiberStatusTable.
description: Ubiquiti airFiber
tried: a simulated agent only
names: [1.3.6.1.4.1.41112.1.3.1.1.14.*]  # linkName
oids:
  status: 1.3.6.1.4.1.41112.1.3.2.1.26.*   # radioLinkState
  up: [1]
  down: [0]
  level:
    oid: 1.3.6.1.4.1.41112.1.3.2.1.11.*    # rxPower0
    require:
      1.3.6.1.4.1.41112.1.3.2.1.12.*: [1]  # rxPower0Valid
