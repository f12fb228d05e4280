# The daemon's own alerts, for sites where only Prometheus talks to Alertmanager.
# Thresholds and the forecast's hysteresis stay in the daemon's config, and reach these rules through the metrics.
#
# last_over_time keeps an alert firing through a restart of the daemon, and "max by" makes one alert of replicas.
# PromQL copies only the labels that it is told of: put yours in each group_left.
groups:
  - name: availmon-links
    rules:
      - record: instance:availmon_ready:current
        expr: availmon_ready == 1 unless availmon_stream_catching_up == 1

      # The daemons that speak for a link: those that read the present. Failing any, the
      # one that has read furthest among those that are cut off or were lately scraped.
      - record: instance_link:availmon_link_info:deciding
        expr: |
          group by (job, instance, link) (
            availmon_link_info and on (job, instance) instance:availmon_ready:current
            or on (link) topk by (link) (1,
              (
                last_over_time(availmon_link_info[10m])
                and on (link) (availmon_link_info or instance_link:availmon_link_info:deciding) # a retired link stays out
                unless on (job, instance) instance:availmon_ready:current
              ) * on (job, instance) group_left () last_over_time(availmon_stream_position[10m])
            )
          )

      # One series per link, even while its labels change or replicas disagree about them.
      - record: link:availmon_link_info:latest
        expr: |
          topk by (link) (1,
            (availmon_link_info or on (job, instance, link) last_over_time(availmon_link_info[10m]))
            and on (job, instance, link) instance_link:availmon_link_info:deciding
          )

      - record: link_direction:availmon_unavailable:alerting
        expr: |
          max by (link, direction) (
            last_over_time(availmon_unavailable[10m]) == 1
            and on (job, instance, link) instance_link:availmon_link_info:deciding
            unless on (job, instance, link) last_over_time(availmon_excluded[10m]) == 1
          )

      - record: link_direction:availmon_path_member_down:all
        expr: |
          max by (link, direction, failed_link) (
            (availmon_path_member_down or last_over_time(availmon_path_member_down[10m]) unless on (job, instance) availmon_ready)
            and on (job, instance, link) instance_link:availmon_link_info:deciding
          )

      # One of them for each path. Labels are an alert's identity, so it stays the same for as long as it is down.
      - record: link_direction:availmon_path_member_down:one
        expr: |
          link_direction:availmon_path_member_down:all and link_direction:availmon_path_member_down:one
          or on (link, direction) topk by (link, direction) (1, link_direction:availmon_path_member_down:all)

      - record: link_direction:availmon_unavailable:labelled
        expr: |
          (
            label_replace(
              link_direction:availmon_path_member_down:one and on (link, direction) link_direction:availmon_unavailable:alerting,
              "failed_path", "$1", "link", "((?s).*)"
            )
            or on (link, direction) label_replace(link_direction:availmon_unavailable:alerting, "failed_link", "$1", "link", "((?s).*)")
          ) * on (link) group_left (region, site, customer) link:availmon_link_info:latest

      # The customers of each link or path that is down, and of the paths that a link took down.
      - record: link_customer:availmon_unavailable:affected
        expr: |
          group by (link, customer) (
            link_direction:availmon_unavailable:labelled{customer!=""}
            or label_replace(link_direction:availmon_unavailable:labelled{customer!="", failed_path!=""}, "link", "$1", "failed_link", "((?s).*)")
          )

      # It has samples only with protected_severity in the daemon's config.
      - record: link:availmon_spared:deciding
        expr: |
          group by (link) (
            (availmon_spared or last_over_time(availmon_spared[10m]) unless on (job, instance) availmon_ready)
            and on (job, instance, link) instance_link:availmon_link_info:deciding
          )

      - alert: LinkUnavailable
        expr: link_direction:availmon_unavailable:labelled unless on (link) link:availmon_spared:deciding
        labels: {severity: critical}
        annotations: &unavailable
          summary: "{{ $labels.link }} ({{ $labels.direction }}) is unavailable{{ if $labels.failed_path }} through {{ $labels.failed_link }}{{ end }}."
          customers: >-
            {{ range $i, $s := printf "link_customer:availmon_unavailable:affected{link=%q}" $labels.link | query | sortByLabel "customer" -}}
            {{ if $i }}, {{ end }}{{ $s.Labels.customer }}
            {{- end }}

      - alert: LinkUnavailable
        expr: link_direction:availmon_unavailable:labelled and on (link) link:availmon_spared:deciding
        labels: {severity: warning}
        annotations: *unavailable

      - record: link_direction:availmon_path_protection_lost:all
        expr: |
          max by (link, direction, failed_link) (
            (availmon_path_protection_lost or last_over_time(availmon_path_protection_lost[10m]) unless on (job, instance) availmon_ready)
            and on (job, instance, link) instance_link:availmon_link_info:deciding
            unless on (job, instance, link) last_over_time(availmon_excluded[10m]) == 1
          )

      - record: link_direction:availmon_path_protection_lost:one
        expr: |
          link_direction:availmon_path_protection_lost:all and link_direction:availmon_path_protection_lost:one
          or on (link) topk by (link) (1, link_direction:availmon_path_protection_lost:all)

      - alert: PathUnprotected
        expr: |
          label_replace(link_direction:availmon_path_protection_lost:one, "failed_path", "$1", "link", "((?s).*)")
          * on (link) group_left (region, site, customer) link:availmon_link_info:latest
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.link }} has lost its protection: {{ $labels.failed_link }} is down."

      - alert: LinkSilent
        expr: |
          max by (link, direction) (
            last_over_time(availmon_silent{direction!="bidirectional"}[10m]) == 1
            and on (job, instance, link) instance_link:availmon_link_info:deciding
            unless on (job, instance, link) last_over_time(availmon_excluded[10m]) == 1
          ) * on (link) group_left (region, site, customer) link:availmon_link_info:latest
        for: 1m # a link that is new to the config is silent until its first indication
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.link }} ({{ $labels.direction }}) has sent no recent indication."

      - alert: ObjectiveAtRisk
        # It has no sample from a restart until the first forecast.
        expr: |
          max by (link, direction) (
            last_over_time(availmon_at_risk[10m]) == 1
            and (availmon_breached or last_over_time(availmon_breached[10m]) unless on (job, instance) availmon_ready)
            and on (job, instance, link) instance_link:availmon_link_info:deciding
          ) * on (link) group_left (region, site, customer) link:availmon_link_info:latest
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.link }} ({{ $labels.direction }}) is likely to breach its objective within 90 days."

      - alert: ObjectiveBreached
        expr: |
          max by (link, direction) (
            (availmon_breached or last_over_time(availmon_breached[10m]) unless on (job, instance) availmon_ready) == 1
            and on (job, instance, link) instance_link:availmon_link_info:deciding
          ) * on (link) group_left (region, site, customer) link:availmon_link_info:latest
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.link }} ({{ $labels.direction }}) has breached its objective."

      - alert: SLABreached
        expr: |
          max by (link, direction, sla) (
            (availmon_sla_breached or last_over_time(availmon_sla_breached[10m]) unless on (job, instance) availmon_ready) == 1
            and on (job, instance, link) instance_link:availmon_link_info:deciding
          ) * on (link) group_left (region, site, customer) link:availmon_link_info:latest
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.link }} ({{ $labels.direction }}) has breached the SLA {{ $labels.sla }} in its running period."

      - alert: SLAAtRisk
        expr: |
          max by (link, direction, sla) (
            (availmon_sla_at_risk or last_over_time(availmon_sla_at_risk[10m]) unless on (job, instance) availmon_ready) == 1
            and on (job, instance, link) instance_link:availmon_link_info:deciding
          ) * on (link) group_left (region, site, customer) link:availmon_link_info:latest
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.link }} ({{ $labels.direction }}) has used most of its budget under the SLA {{ $labels.sla }}."

      # This and the next have no sample from a restart until the daemon has read the link's counts or levels.
      - alert: ErrorObjectiveBreached
        expr: |
          max by (link, direction) (
            last_over_time(availmon_errors_breached[10m]) == 1
            and on (job, instance, link) instance_link:availmon_link_info:deciding
          ) * on (link) group_left (region, site, customer) link:availmon_link_info:latest
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.link }} ({{ $labels.direction }}) has breached its error objective for this month."

      - alert: MarginLost
        expr: |
          max by (link, direction) (
            last_over_time(availmon_margin_loss_decibels[10m]) and last_over_time(availmon_margin_lost[10m]) == 1
            and on (job, instance, link) instance_link:availmon_link_info:deciding
          ) * on (link) group_left (region, site, customer) link:availmon_link_info:latest
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.link }} ({{ $labels.direction }}) has lost {{ printf "%.1f" $value }} dB of fade margin.
            {{- range printf "max(availmon_margin_loss_cost_seconds{link=%q, direction=%q}) / 60" $labels.link $labels.direction | query }}
            Rain will cost {{ printf "%.0f" .Value }} minutes a year more.
            {{- end }}

      - alert: FeedInterrupted
        expr: max by (job, instance) (availmon_ready == 0 or availmon_stream_catching_up == 1)
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: availmon is cut off from the stream or catching up, so the links' state is not the present one.
