# What availmon cannot be relied on to say of itself. Load these wherever it is scraped.
groups:
  - name: availmon-daemon
    rules:
      - alert: AvailmonDown
        expr: up{job="availmon"} == 0 or absent(up{job="availmon"})
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Prometheus cannot scrape availmon, so outages may go unseen.

      - alert: AvailmonCommitsFailing
        expr: increase(availmon_commit_failures_total[2m]) > 0
        labels: {severity: critical}
        annotations:
          summary: availmon cannot write its store. Check the disk; /-/ready gives the cause.

      - alert: AvailmonStoreDamaged
        expr: availmon_store_damaged == 1
        labels: {severity: critical}
        annotations:
          summary: availmon's store is damaged. Stop the daemon and restore a backup.

      - alert: AvailmonMessagesLost
        # A loss is often found at the start, before the first scrape, where increase() cannot see it.
        expr: |
          increase(availmon_stream_lost_messages_total[1h]) > 0
          or (availmon_stream_lost_messages_total > 0 and time() - process_start_time_seconds < 3600)
        labels: {severity: warning}
        annotations:
          summary: The stream discarded messages before availmon read them. Their seconds are unknown.

      - alert: AvailmonRejectingIndications
        expr: rate(availmon_indications_rejected_total[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "availmon keeps rejecting indications ({{ $labels.reason }}). Its log has subject and cause."

      - alert: AvailmonNotificationsFailing
        expr: rate(availmon_notifications_failed_total[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "availmon cannot deliver to {{ $labels.receiver }}."

      - alert: AvailmonNotificationsDropped
        expr: |
          increase(availmon_notifications_dropped_total[1h]) > 0
          or (availmon_notifications_dropped_total > 0 and on (job, instance) time() - process_start_time_seconds < 3600)
        labels: {severity: critical}
        annotations:
          summary: "Notifications for {{ $labels.receiver }} were dropped: it refused them, or its queue was full. The log has its answer."

      - alert: AvailmonReloadFailed
        expr: availmon_config_last_reload_successful == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: availmon refused its new config and would not start with it. Run availmon check.
