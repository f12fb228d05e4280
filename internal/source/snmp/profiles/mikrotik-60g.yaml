# MIKROTIK-MIB. The index is that of mtxrWl60GTable.
description: MikroTik 60 GHz interfaces
tried: a simulated agent, and one recording of a real router
names: [1.3.6.1.4.1.14988.1.1.1.8.1.3.*]  # mtxrWl60GSsid
oids:
  status: 1.3.6.1.4.1.14988.1.1.1.8.1.4.*         # mtxrWl60GConnected
  up: [1]
  down: [0]
  level: {oid: 1.3.6.1.4.1.14988.1.1.1.8.1.12.*}  # mtxrWl60GRssi
