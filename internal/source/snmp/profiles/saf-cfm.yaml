# SAF-MPMUX-MIB. It takes no index.
description: SAF CFM
tried: a simulated agent, and one recording of a real radio
oids:
  ses: 1.3.6.1.4.1.7571.100.1.1.2.22.1.32.0        # termSeverelyErroredSecond
  uas: 1.3.6.1.4.1.7571.100.1.1.2.22.1.35.0        # termUnAvailableTime
  available: 1.3.6.1.4.1.7571.100.1.1.2.22.1.34.0  # termAvailableTime
