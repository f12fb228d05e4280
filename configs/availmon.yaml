# An example that uses most keys. All are optional; docs/configuration.md lists them.
# Paths are relative to this file.
data_dir: data
timezone: Europe/Berlin # days and years run between this zone's midnights

http: {listen: "127.0.0.1:9827"}
nats: {listen: "127.0.0.1:4222"} # the embedded server; or {url: "nats://..."} for your own

inventory: links.csv # more links, from a spreadsheet
causes: [force_majeure] # your own, beside the built-in ones

links:
  - id: north-1 # history follows the id; the name is free to change
    former_ids: [n1]
    name: North ridge
    labels: {region: north, customer: harbour}
    monthly_fee: 450
    objective: {standard: f1703, portion: access, length_km: 30}
  - id: border
    name: Border crossing
    directions: [east, west]
    in_service_from: 2025-04-01
    objective: {standard: f1703, portion: international, length_km: 80}
    changes: # a plain edit would apply to the past too
      - {from: 2026-01-01, objective: {standard: f1703, portion: international, length_km: 95}, reason: new far end}
  - id: feeder
    directions: [down] # one-way
    objective: {standard: custom, ar: 0.9999, oi: 20}

paths:
  - id: city-coast
    labels: {customer: harbour}
    route: {series: [north-1, {protected: [ring-east, {link: ring-west, reversed: true}]}]}
    inherit_exclusions: caused # outages that planned work on its members caused
    monthly_fee: 3200
    objective: {standard: g827, element: npe, priority: high, length_km: 450}

exclusions:
  - {links: [north-1], from: "2025-03-01T01:00:00Z", to: "2025-03-01T03:00:00Z", reason: antenna swap}
  - {labels: {region: coast}, cron: "0 4 * * SUN", duration: 2h, reason: weekly window}
  - {links: [border], cron: "0 22 * * TUE#2", until: "06:00", reason: patch night}

slas:
  - name: harbour
    labels: {customer: harbour}
    period: month
    starts: 2025-07-01
    ar: 99.95%
    hours: [{days: mon-fri, from: "08:00", to: "18:00"}]
    excuse: [force_majeure]
    currency: EUR
    credits: [{below: 99.95%, credit: 10%}, {below: 99.5%, credit: 25%}]

# alerts:
#   alertmanagers:
#     - http://127.0.0.1:9093
#     - {url: "https://am-2.example", user: availmon, password: {env: AM_PASSWORD}}
#   webhooks:
#     - {name: tickets, url: "https://tickets.example/hook", token: {env: TICKETS_TOKEN}}
#   external_labels: {network: backhaul}
#   external_url: https://availmon.example
#   silent_after: 1m
#   overrides:
#     - {labels: {band: 80GHz}, keep_firing_for: 2m}
#     - {labels: {tier: bronze}, unavailable_for: 5m, severity: {LinkUnavailable: warning}}
#     - {links: [feeder], mute: [all]}
