# IF-MIB. The index is an ifIndex. A router's port may stay up while the radio behind it is down.
description: The state of any interface
tried: a simulated agent, net-snmp, and recordings of two real nodes
names: [1.3.6.1.2.1.31.1.1.1.1.*, 1.3.6.1.2.1.2.2.1.2.*]  # ifName, ifDescr
oids:
  status: 1.3.6.1.2.1.2.2.1.8.*  # ifOperStatus
  up: [1]
  down: [2, 3, 5, 6, 7]          # all but unknown
