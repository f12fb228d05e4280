# MIKROTIK-MIB. The index is that of mtxrWl60GStaTable.
description: The stations of a MikroTik 60 GHz access point
tried: a simulated agent, and one recording of a real router
oids:
  status: 1.3.6.1.4.1.14988.1.1.1.9.1.2.*        # mtxrWl60GStaConnected
  up: [1]
  down: [0]
  level: {oid: 1.3.6.1.4.1.14988.1.1.1.9.1.9.*}  # mtxrWl60GStaRssi
