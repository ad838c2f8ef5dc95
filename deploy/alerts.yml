# Each "for" should cover at least two runs of a watch if your sites change
# while they are read. Check edits with: promtool test rules alerts_test.yml
groups:
  - name: mirrorscope-mirrors
    rules:
      - alert: MirrorHasForeignPages
        expr: mirrorscope_mirror_foreign_pages > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.copy }} has {{ $value }} pages that {{ $labels.original }} never had in that form"

      - alert: MirrorUsesNewHosts
        expr: mirrorscope_comparison_new_hosts > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.copy }} uses {{ $value }} outside hosts that {{ $labels.original }} does not"

      - alert: MirrorVerdictUnexpected
        # The left side supplies the verdict as a label. A failed pair has none.
        expr: (mirrorscope_comparison_verdict == 1) and ignoring (verdict) (mirrorscope_comparison_expected == 0)
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "The verdict on {{ $labels.copy }} is {{ $labels.verdict }}, which is not expected"

      - alert: MirrorBehind
        expr: mirrorscope_mirror_lag_seconds > 86400
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.copy }} is {{ $value | humanizeDuration }} behind {{ $labels.original }}"

      - alert: ScanFoundMoreSites
        expr: |
          sum without (verdict) (mirrorscope_scan_pairs{verdict!="inconclusive"})
            > sum without (verdict) (mirrorscope_scan_pairs{verdict!="inconclusive"} offset 1d)
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.watch }} finds {{ $value }} related pairs, more than a day ago"

  - name: mirrorscope-daemon
    rules:
      - alert: MirrorscopeDown
        expr: up{job="mirrorscope"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "mirrorscope at {{ $labels.instance }} cannot be scraped"

      - alert: MirrorscopeWatchFailing
        expr: mirrorscope_watch_up == 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "The last run of {{ $labels.watch }} failed; its page gives the cause"

      - alert: MirrorscopeWatchOverdue
        expr: time() - mirrorscope_watch_next_run_timestamp_seconds > 3 * 3600
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.watch }} was due over three hours ago and has not finished"

      - alert: MirrorscopeReloadFailed
        expr: mirrorscope_config_last_reload_successful == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The configuration has a fault, and an older one is in force"

      - alert: MirrorscopeWebhookFailing
        expr: mirrorscope_webhook_pending_alerts > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The webhook {{ $labels.webhook }} does not take its alerts"
