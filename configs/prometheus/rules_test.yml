# promtool test rules configs/prometheus/rules_test.yml
rule_files: [daemon.rules.yml, links.rules.yml]
evaluation_interval: 1m

tests:
  - name: an outage fires once for two replicas, outlives a restart of both, and resolves
    interval: 1m
    input_series:
      - {series: 'availmon_ready{instance="x"}', values: 1 1 1 stale _ _ 1 1 1}
      - {series: 'availmon_stream_position{instance="x"}', values: 1 2 3 stale _ _ 4 5 6}
      - {series: 'availmon_ready{instance="y"}', values: 1 1 1 stale _ _ 1 1 1}
      - {series: 'availmon_stream_position{instance="y"}', values: 1 2 3 stale _ _ 4 5 6}
      - {series: 'availmon_link_info{instance="x",link="a",region="north"}', values: 1 1 1 stale _ _ 1 1 1}
      - {series: 'availmon_link_info{instance="y",link="a",region="north"}', values: 1 1 1 stale _ _ 1 1 1}
      - {series: 'availmon_unavailable{instance="x",link="a",direction="forward"}', values: 0 1 1 stale _ _ 1 0 0}
      - {series: 'availmon_unavailable{instance="y",link="a",direction="forward"}', values: 0 1 1 stale _ _ 1 0 0}
      - {series: 'availmon_unavailable{instance="x",link="a",direction="reverse"}', values: 0 0 0 stale _ _ 0 0 0}
    alert_rule_test:
      - {eval_time: 0m, alertname: LinkUnavailable}
      - eval_time: 1m
        alertname: LinkUnavailable
        exp_alerts: &down
          - exp_labels: {link: a, direction: forward, failed_link: a, region: north, severity: critical}
            exp_annotations: {summary: a (forward) is unavailable., customers: ""}
      - {eval_time: 4m, alertname: LinkUnavailable, exp_alerts: *down}
      - {eval_time: 6m, alertname: LinkUnavailable, exp_alerts: *down}
      - {eval_time: 7m, alertname: LinkUnavailable}

  - name: the replica that hears decides, and still does while it restarts
    interval: 1m
    input_series:
      - {series: 'availmon_ready{instance="cut"}', values: 1 0x8}
      - {series: 'availmon_stream_position{instance="cut"}', values: 1x9}
      - {series: 'availmon_ready{instance="hears"}', values: 1 1 1 1 stale _ 1 1 1}
      - {series: 'availmon_stream_position{instance="hears"}', values: 1 2 3 4 stale _ 5 6 7}
      - {series: 'availmon_link_info{instance="cut",link="a",region="north"}', values: 1x9}
      - {series: 'availmon_link_info{instance="hears",link="a",region="north"}', values: 1 1 1 1 stale _ 1 1 1}
      - {series: 'availmon_unavailable{instance="cut",link="a",direction="forward"}', values: 1x9}
      - {series: 'availmon_unavailable{instance="hears",link="a",direction="forward"}', values: 1 1 0 0 stale _ 0 0 1}
    alert_rule_test:
      - {eval_time: 1m, alertname: LinkUnavailable, exp_alerts: *down}
      - {eval_time: 2m, alertname: LinkUnavailable}
      - {eval_time: 5m, alertname: LinkUnavailable}
      - {eval_time: 8m, alertname: LinkUnavailable, exp_alerts: *down}

  - name: a lone daemon that is cut off keeps its alerts, though another shard hears
    interval: 1m
    input_series:
      - {series: 'availmon_ready{instance="north"}', values: 1 0x90}
      - {series: 'availmon_stream_position{instance="north"}', values: 1x90}
      - {series: 'availmon_ready{instance="south"}', values: 1x90}
      - {series: 'availmon_stream_position{instance="south"}', values: 1+1x90}
      - {series: 'availmon_link_info{instance="north",link="a",region="north"}', values: 1x90}
      - {series: 'availmon_link_info{instance="south",link="b"}', values: 1x90}
      - {series: 'availmon_unavailable{instance="north",link="a",direction="forward"}', values: 1x90}
    alert_rule_test:
      - {eval_time: 90m, alertname: LinkUnavailable, exp_alerts: *down}

  - name: the alerts of a link that is retired, or loses its objective, end at once
    interval: 1m
    input_series:
      - {series: 'availmon_ready{instance="x"}', values: 1 1 1 stale}
      - {series: 'availmon_stream_position{instance="x"}', values: 1 2 3 stale}
      - {series: 'availmon_link_info{instance="x",link="a",region="north"}', values: 1 1 stale}
      - {series: 'availmon_unavailable{instance="x",link="a",direction="forward"}', values: 1 1 stale}
      - {series: 'availmon_link_info{instance="x",link="b"}', values: 1x5}
      - {series: 'availmon_breached{instance="x",link="b",direction="forward"}', values: 1 1 stale}
      - {series: 'availmon_breached{instance="x",link="b",direction="reverse"}', values: 0 0 stale}
      - {series: 'availmon_at_risk{instance="x",link="b",direction="reverse"}', values: 1 1 stale}
    alert_rule_test:
      - {eval_time: 1m, alertname: LinkUnavailable, exp_alerts: *down}
      - {eval_time: 2m, alertname: LinkUnavailable}
      - {eval_time: 2m, alertname: ObjectiveBreached}
      - {eval_time: 2m, alertname: ObjectiveAtRisk}
      - {eval_time: 4m, alertname: LinkUnavailable} # nor does a restart bring them back

  - name: a path's alert names one member, for as long as that is down
    interval: 1m
    input_series:
      - {series: availmon_ready, values: 1x5}
      - {series: 'availmon_link_info{link="p"}', values: 1x5}
      - {series: 'availmon_unavailable{link="p",direction="out"}', values: 1x5}
      - {series: 'availmon_path_member_down{link="p",direction="out",failed_link="m"}', values: 1 1 1 stale}
      - {series: 'availmon_path_member_down{link="p",direction="out",failed_link="a"}', values: _ 1 1 1}
      - {series: 'availmon_path_member_down{link="p",direction="out",failed_link="z"}', values: _ 1 1 stale}
    alert_rule_test:
      - eval_time: 2m
        alertname: LinkUnavailable
        exp_alerts:
          - exp_labels: {link: p, direction: out, failed_link: m, failed_path: p, severity: critical}
            exp_annotations: {summary: p (out) is unavailable through m., customers: ""}
      - eval_time: 3m
        alertname: LinkUnavailable
        exp_alerts:
          - exp_labels: {link: p, direction: out, failed_link: a, failed_path: p, severity: critical}
            exp_annotations: {summary: p (out) is unavailable through a., customers: ""}

  - name: a cut names the customers that it took down, and not those that it left on one leg
    interval: 1m
    input_series:
      - {series: availmon_ready, values: 1x5}
      - {series: 'availmon_link_info{link="a",customer="own"}', values: 1x5}
      - {series: 'availmon_link_info{link="spur",customer="bolt"}', values: 1x5}
      - {series: 'availmon_link_info{link="ring",customer="acme"}', values: 1x5}
      - {series: 'availmon_unavailable{link="a",direction="out"}', values: 1 1 1 0}
      - {series: 'availmon_unavailable{link="spur",direction="out"}', values: 1 1 0 0}
      - {series: 'availmon_path_member_down{link="spur",direction="out",failed_link="a"}', values: 1 1 stale}
      - {series: 'availmon_spared{link="a"}', values: _ _ 1 stale}
      - {series: 'availmon_path_protection_lost{link="ring",direction="out",failed_link="a"}', values: 1 1 1 stale}
      - {series: 'availmon_sla_at_risk{link="spur",direction="out",sla="gold"}', values: 0 1 1 1}
    alert_rule_test:
      - eval_time: 1m
        alertname: LinkUnavailable
        exp_alerts:
          - exp_labels: {link: a, direction: out, failed_link: a, customer: own, severity: critical}
            exp_annotations: {summary: a (out) is unavailable., customers: "bolt, own"}
          - exp_labels: {link: spur, direction: out, failed_link: a, failed_path: spur, customer: bolt, severity: critical}
            exp_annotations: {summary: spur (out) is unavailable through a., customers: bolt}
      - eval_time: 2m
        alertname: LinkUnavailable
        exp_alerts:
          - exp_labels: {link: a, direction: out, failed_link: a, customer: own, severity: warning}
            exp_annotations: {summary: a (out) is unavailable., customers: own}
      - eval_time: 2m
        alertname: PathUnprotected
        exp_alerts:
          - exp_labels: {link: ring, direction: out, failed_link: a, failed_path: ring, customer: acme, severity: warning}
            exp_annotations: {summary: "ring has lost its protection: a is down."}
      - {eval_time: 3m, alertname: PathUnprotected}
      - {eval_time: 0m, alertname: SLAAtRisk}
      - eval_time: 3m
        alertname: SLAAtRisk
        exp_alerts:
          - exp_labels: {link: spur, direction: out, sla: gold, customer: bolt, severity: warning}
            exp_annotations: {summary: spur (out) has used most of its budget under the SLA gold.}

  - name: lost margin says what it costs where a plan tells, and errors outlive a restart
    interval: 1m
    input_series:
      - {series: availmon_ready, values: 1x5}
      - {series: 'availmon_link_info{link="a"}', values: 1x5}
      - {series: 'availmon_margin_lost{link="a",direction="in"}', values: 1 1 1 0}
      - {series: 'availmon_margin_lost{link="a",direction="out"}', values: 0 1 1 0}
      - {series: 'availmon_margin_loss_decibels{link="a",direction="in"}', values: 4.5 4.5 4.5 0}
      - {series: 'availmon_margin_loss_decibels{link="a",direction="out"}', values: 6 6 6 0}
      - {series: 'availmon_margin_loss_cost_seconds{link="a",direction="out"}', values: _ 1980 1980 stale}
      - {series: 'availmon_errors_breached{link="a",direction="out"}', values: 1 1 stale 0}
    alert_rule_test:
      - eval_time: 2m
        alertname: MarginLost
        exp_alerts:
          - exp_labels: {link: a, direction: in, severity: warning}
            exp_annotations: {summary: a (in) has lost 4.5 dB of fade margin.}
          - exp_labels: {link: a, direction: out, severity: warning}
            exp_annotations: {summary: a (out) has lost 6.0 dB of fade margin. Rain will cost 33 minutes a year more.}
      - {eval_time: 3m, alertname: MarginLost}
      - eval_time: 2m
        alertname: ErrorObjectiveBreached
        exp_alerts:
          - exp_labels: {link: a, direction: out, severity: warning}
            exp_annotations: {summary: a (out) has breached its error objective for this month.}
      - {eval_time: 3m, alertname: ErrorObjectiveBreached}

  - name: a breach of an SLA outlives a restart, and ends with its period
    interval: 1m
    input_series:
      - {series: 'availmon_ready{instance="x"}', values: 1 1 stale _ 1 1}
      - {series: 'availmon_stream_position{instance="x"}', values: 1 2 stale _ 3 4}
      - {series: 'availmon_link_info{instance="x",link="a",customer="alpha"}', values: 1 1 stale _ 1 1}
      - {series: 'availmon_sla_breached{instance="x",link="a",direction="bidirectional",sla="gold"}', values: 0 1 stale _ 1 0}
      - {series: 'availmon_sla_breached{instance="x",link="a",direction="bidirectional",sla="basic"}', values: 0 0 stale _ 0 0}
    alert_rule_test:
      - {eval_time: 0m, alertname: SLABreached}
      - eval_time: 3m
        alertname: SLABreached
        exp_alerts:
          - exp_labels: {link: a, direction: bidirectional, sla: gold, customer: alpha, severity: critical}
            exp_annotations: {summary: a (bidirectional) has breached the SLA gold in its running period.}
      - {eval_time: 5m, alertname: SLABreached}

  - name: an exclusion mutes an outage and silence until it ends
    interval: 1m
    input_series:
      - {series: availmon_ready, values: 1x9}
      - {series: 'availmon_link_info{link="a",region="north"}', values: 1x9}
      - {series: 'availmon_excluded{link="a"}', values: 1x4 0x4}
      - {series: 'availmon_unavailable{link="a",direction="forward"}', values: 1x9}
      - {series: 'availmon_silent{link="a",direction="forward"}', values: 1x9}
      - {series: 'availmon_silent{link="a",direction="reverse"}', values: 0x9}
      - {series: 'availmon_silent{link="a",direction="bidirectional"}', values: 1x9}
    alert_rule_test:
      - {eval_time: 4m, alertname: LinkUnavailable}
      - {eval_time: 4m, alertname: LinkSilent}
      - {eval_time: 7m, alertname: LinkUnavailable, exp_alerts: *down}
      - eval_time: 7m
        alertname: LinkSilent
        exp_alerts:
          - exp_labels: {link: a, direction: forward, region: north, severity: warning}
            exp_annotations: {summary: a (forward) has sent no recent indication.}

  - name: a warning gives way to the breach, while the link moves to another region
    interval: 1m
    input_series:
      - {series: availmon_ready, values: 1x9}
      - {series: 'availmon_link_info{link="a",region="north"}', values: 1 1 1 stale}
      - {series: 'availmon_link_info{link="a",region="coast"}', values: _ _ _ 1 1}
      - {series: 'availmon_at_risk{link="a",direction="forward"}', values: 0 1 1 0 0}
      - {series: 'availmon_breached{link="a",direction="forward"}', values: 0 0 0 1 1}
    alert_rule_test:
      - {eval_time: 0m, alertname: ObjectiveAtRisk}
      - {eval_time: 2m, alertname: ObjectiveBreached}
      - eval_time: 2m
        alertname: ObjectiveAtRisk
        exp_alerts:
          - exp_labels: {link: a, direction: forward, region: north, severity: warning}
            exp_annotations: {summary: a (forward) is likely to breach its objective within 90 days.}
      - {eval_time: 4m, alertname: ObjectiveAtRisk}
      - eval_time: 4m
        alertname: ObjectiveBreached
        exp_alerts:
          - exp_labels: {link: a, direction: forward, region: coast, severity: critical}
            exp_annotations: {summary: a (forward) has breached its objective.}

  - name: being cut off and then catching up is one alert
    interval: 1m
    input_series:
      - {series: 'availmon_ready{job="availmon",instance="x"}', values: 1 0 0 1 1}
      - {series: 'availmon_stream_catching_up{job="availmon",instance="x"}', values: 0 0 0 1 0}
    alert_rule_test:
      - {eval_time: 1m, alertname: FeedInterrupted}
      - eval_time: 3m
        alertname: FeedInterrupted
        exp_alerts:
          - exp_labels: {job: availmon, instance: x, severity: critical}
            exp_annotations: {summary: "availmon is cut off from the stream or catching up, so the links' state is not the present one."}
      - {eval_time: 4m, alertname: FeedInterrupted}

  - name: availmon is down, and then no longer a target at all
    interval: 1m
    input_series:
      - {series: 'up{job="availmon",instance="x"}', values: 1 0 1 0 0 stale}
    alert_rule_test:
      - {eval_time: 1m, alertname: AvailmonDown}
      - eval_time: 4m
        alertname: AvailmonDown
        exp_alerts:
          - exp_labels: {job: availmon, instance: x, severity: critical}
            exp_annotations: &unseen {summary: "Prometheus cannot scrape availmon, so outages may go unseen."}
      - eval_time: 7m
        alertname: AvailmonDown
        exp_alerts:
          - {exp_labels: {job: availmon, severity: critical}, exp_annotations: *unseen}

  - name: a loss found before the first scrape is told for an hour, as is a later one
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{instance="x"}', values: 0x90}
      - {series: 'availmon_stream_lost_messages_total{instance="x"}', values: 5x79 6x10}
    alert_rule_test:
      - eval_time: 5m
        alertname: AvailmonMessagesLost
        exp_alerts: &lost
          - exp_labels: {instance: x, severity: warning}
            exp_annotations: {summary: The stream discarded messages before availmon read them. Their seconds are unknown.}
      - {eval_time: 70m, alertname: AvailmonMessagesLost}
      - {eval_time: 85m, alertname: AvailmonMessagesLost, exp_alerts: *lost}

  - name: so is a notification that was dropped
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{instance="x"}', values: 0x90}
      - {series: 'availmon_notifications_dropped_total{instance="x",kind="webhook",receiver="chat"}', values: 1x79 2x10}
      - {series: 'availmon_notifications_dropped_total{instance="x",kind="log",receiver="log"}', values: 0x90}
    alert_rule_test:
      - eval_time: 5m
        alertname: AvailmonNotificationsDropped
        exp_alerts: &dropped
          - exp_labels: {instance: x, kind: webhook, receiver: chat, severity: critical}
            exp_annotations: {summary: "Notifications for chat were dropped: it refused them, or its queue was full. The log has its answer."}
      - {eval_time: 70m, alertname: AvailmonNotificationsDropped}
      - {eval_time: 85m, alertname: AvailmonNotificationsDropped, exp_alerts: *dropped}

  - name: lasting faults of the daemon fire, and passing ones do not
    interval: 1m
    input_series:
      - {series: availmon_store_damaged, values: 0x9 1x10}
      - {series: availmon_commit_failures_total, values: 0x9 1+1x10}
      - {series: 'availmon_indications_rejected_total{reason="bad_time"}', values: 0+1x20}
      - {series: 'availmon_indications_rejected_total{reason="not_json"}', values: 0x9 1x10}
      - {series: 'availmon_notifications_failed_total{receiver="pager"}', values: 0+1x20}
      - {series: 'availmon_notifications_failed_total{receiver="chat"}', values: 0x9 1x10}
      - {series: availmon_config_last_reload_successful, values: 1x9 0x10}
    alert_rule_test:
      - {eval_time: 9m, alertname: AvailmonCommitsFailing}
      - {eval_time: 9m, alertname: AvailmonStoreDamaged}
      - {eval_time: 12m, alertname: AvailmonReloadFailed}
      - eval_time: 10m
        alertname: AvailmonStoreDamaged
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: availmon's store is damaged. Stop the daemon and restore a backup.}
      - eval_time: 20m
        alertname: AvailmonCommitsFailing
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: availmon cannot write its store. Check the disk; /-/ready gives the cause.}
      - eval_time: 20m
        alertname: AvailmonRejectingIndications
        exp_alerts:
          - exp_labels: {reason: bad_time, severity: warning}
            exp_annotations: {summary: availmon keeps rejecting indications (bad_time). Its log has subject and cause.}
      - eval_time: 20m
        alertname: AvailmonNotificationsFailing
        exp_alerts:
          - exp_labels: {receiver: pager, severity: warning}
            exp_annotations: {summary: availmon cannot deliver to pager.}
      - eval_time: 20m
        alertname: AvailmonReloadFailed
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: availmon refused its new config and would not start with it. Run availmon check.}
