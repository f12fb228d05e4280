# The carrier of docs/tutorial.md. Its network, customers and outages are made up.
data_dir: data
timezone: Europe/Berlin
inventory: links.csv
path_inventory: circuits.csv
shared_risk: [site_a, site_b]
causes: [force_majeure]
slas:
  - name: gold
    labels: {tier: gold}
    period: month
    starts: 2025-03-01
    ends: 2025-03-31
    ar: 99.95%
    currency: EUR
    excuse: [force_majeure]
    credits:
      - {below: 99.95%, credit: 10%}
      - {below: 99.7%, credit: 25%}
reports:
  dir: reports
  formats: [pdf]
  per_label: customer
  statements: per_customer
  delay: manual
