# CAMBIUM-PTP670-MIB. The index is a link instance.
description: Cambium PTP 670
tried: a simulated agent only
oids:
  status: 1.3.6.1.4.1.17713.11.20.10.1.6.*  # wirelessLinkStatus
  up: [0]
  down: [1, 2, 3, 4, 5]                     # registering, searching, acquiring, radarCAC, initialising
