# SAF-INTEGRAE-MIB. It takes no index.
description: SAF Integra-E
tried: a simulated agent only
oids:
  ses: 1.3.6.1.4.1.7571.100.1.1.7.9.3.18.0      # integraEmodemSeverelyErroredSecond
  uas: 1.3.6.1.4.1.7571.100.1.1.7.9.3.25.0      # integraEmodemUnavailtime
  elapsed: 1.3.6.1.4.1.7571.100.1.1.7.9.3.15.0  # integraEmodemCountTime
