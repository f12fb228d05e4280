route:
  receiver: noc
  group_by: [alertname] # a storm takes many links down at once
  # Alertmanager does not wait for an alert that began longer ago than this, and an outage is ten seconds old when it is known.
  group_wait: 30s
  group_interval: 1m
  repeat_interval: 4h
  routes:
    # One cut can spend the budgets of many circuits, so these are grouped by the SLA.
    - matchers: ['alertname=~"SLAAtRisk|SLABreached"']
      receiver: planning
      group_by: [alertname, sla]
      repeat_interval: 4d
    # Objectives and margins are a matter for office hours, and a breach can last for months.
    - matchers: ['alertname=~"ObjectiveAtRisk|ObjectiveBreached|ErrorObjectiveBreached|MarginLost"']
      receiver: planning
      group_by: [alertname, link]
      repeat_interval: 4d

# availmon sends each alert before those that it inhibits.
inhibit_rules:
  # Both directions together are down whenever one is, and that alert's summary says which.
  - source_matchers: ['alertname="LinkUnavailable"', 'direction="bidirectional"']
    target_matchers: ['alertname="LinkUnavailable"', 'direction!="bidirectional"']
    equal: [link]
  # The link that failed stands for the paths that it took down, unless their alerts have another severity.
  - source_matchers: ['alertname="LinkUnavailable"', 'failed_link!=""', 'failed_path=""']
    target_matchers: ['alertname="LinkUnavailable"', 'failed_path!=""']
    equal: [failed_link, severity]
  # It also stands for the paths that it left without protection.
  - source_matchers: ['alertname="LinkUnavailable"', 'failed_link!=""', 'failed_path=""']
    target_matchers: ['alertname="PathUnprotected"']
    equal: [failed_link]
  # A dead link often takes its own reporting with it.
  - source_matchers: ['alertname="LinkUnavailable"']
    target_matchers: ['alertname="LinkSilent"']
    equal: [link]

# These notify no one until you add email_configs, webhook_configs or the like.
receivers:
  - name: noc
  - name: planning
