# SAF-IPRADIO. It takes no index.
description: SAF CFIP
tried: a simulated agent only
oids:
  ses: 1.3.6.1.4.1.7571.100.1.1.5.1.3.4.4.0      # modemSeverelyErroredSecond
  uas: 1.3.6.1.4.1.7571.100.1.1.5.1.3.4.11.0     # modemUnavailtime
  elapsed: 1.3.6.1.4.1.7571.100.1.1.5.1.3.4.1.0  # modemCountTime
