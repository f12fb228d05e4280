# AVIAT-G826-MIB. The index is the entPhysicalIndex of a carrier.
description: Aviat radios with G.826 counters
tried: a simulated agent only
names: [1.3.6.1.2.1.47.1.1.1.1.7.*, 1.3.6.1.2.1.47.1.1.1.1.2.*]  # entPhysicalName, entPhysicalDescr
oids:
  ses: 1.3.6.1.4.1.2509.9.14.2.2.1.6.*                              # aviatG826SeverelyErroredSeconds
  uas: 1.3.6.1.4.1.2509.9.14.2.2.1.11.*                             # aviatG826UnavailableSeconds
  available: 1.3.6.1.4.1.2509.9.14.2.2.1.10.*                       # aviatG826AvailableSeconds
  es: 1.3.6.1.4.1.2509.9.14.2.2.1.4.*                               # aviatG826ErroredSeconds
  bbe: 1.3.6.1.4.1.2509.9.14.2.2.1.8.*                              # aviatG826BackgroundBlockErrors
  level: {oid: 1.3.6.1.4.1.2509.9.15.2.2.1.4.*, scale: 0.1}         # aviatRxPerformRslReadingCurrent
  own_tx_level: {oid: 1.3.6.1.4.1.2509.9.33.2.2.1.7.*, scale: 0.1}  # aviatRxPerformTxpowReadingCurrent
