# For `availmon collect`. docs/collect.md and docs/snmp.md describe every key.
# Keep the parts that you need: agents, ping or prometheus. The addresses are examples.

nats:
  url: nats://127.0.0.1:4222
  # user: equipment
  # password: {file: nats-password}
site: north                 # publishes on availmon.ses.north
# Keeps what NATS has not taken, and how far histories were read, over a restart.
# Under the systemd unit, give /var/lib/availmon-collect/unsent.jsonl.
spool_file: unsent.jsonl
http: {listen: "127.0.0.1:9828"}   # the collector's own /metrics

# SNMP defaults; an agent may set its own.
community: {env: SNMP_COMMUNITY}
interval: 5s                # up to 10s, every outage is told apart from the next

# `availmon collect --discover ADDRESS` writes these. No profile has been tried on hardware.
agents:
  # A radio counts what it receives, so a link's two directions are read at its two ends.
  - address: 192.0.2.11
    profile: aviat-g826
    directions:
      - {link: north-1, direction: forward, index: 59}
  - address: 192.0.2.12
    profile: aviat-g826
    directions:
      - {link: north-1, direction: reverse, index: 59}

  - address: 192.0.2.21
    profile: siae-pmg828
    v3:
      user: noc
      auth_protocol: sha256
      auth_password: {env: SNMP_AUTH_PASSWORD}
      priv_protocol: aes
      priv_password: {env: SNMP_PRIV_PASSWORD}
    directions:
      - {link: ring-east, direction: forward, index: 1}

  # Any equipment with SES and UAS counters. * stands for the index.
  - address: 192.0.2.31:1161
    counting: delayed
    interval: 10s
    oids:
      ses: 1.3.6.1.4.1.32473.1.*
      uas: 1.3.6.1.4.1.32473.2.*
    directions:
      - {link: ring-west, direction: forward, index: 1}
      - {link: ring-west, direction: reverse, index: 2}

  # A radio that tells only whether its link is up.
  - address: 192.0.2.41
    profile: ubiquiti-airfiber
    version: 1
    interval: 1s
    directions:
      - {link: farm-2, direction: forward, index: 1}

# A ping sees a link as a whole: give such a link `directions: [forward]` in the daemon's config.
ping:
  targets:
    - {link: branch-7, address: 192.0.2.7}

prometheus:
  - url: http://127.0.0.1:9090
    selector: probe_success{job="blackbox"}
    link: $instance         # the value of that label
    ses_when: value == 0

  # A radio's levels and counters, as snmp_exporter gives them. Each series has the labels link and direction.
  - url: http://127.0.0.1:9090
    selector: '{job="radios"}'
    direction: $direction
    level: radio_rsl
    level_scale: 0.1        # the metric is in tenths of a dBm
    uas: radio_uas_total
    es: radio_es_total
