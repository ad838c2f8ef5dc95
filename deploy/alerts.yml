# Each "for" should cover at least two runs of a watch if your sites change
# while they are read. Check edits with: promtool test rules alerts_test.yml
groups:
  - name: mirrorscope-mirrors
    rules:
      - alert: MirrorHasForeignPages
        expr: mirrorscope_mirror_open_differences{kind="page"} > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.copy }} has {{ $value }} pages that {{ $labels.original }} never had in that form"

      - alert: MirrorIsAltered
        expr: mirrorscope_mirror_open_differences{kind="alteration"} > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.copy }} has {{ $value }} scripts, files, links or forms that {{ $labels.original }} never had"

      - alert: MirrorHasNewText
        expr: mirrorscope_mirror_open_differences{kind="text"} > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.copy }} has new text throughout its pages"

      - alert: MirrorUsesNewHosts
        expr: mirrorscope_mirror_open_differences{kind="host"} > 0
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

      - alert: MirrorUnverified
        expr: mirrorscope_mirror_health{health="unverified"} == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Pages or files of {{ $labels.copy }} cannot be read, and so are not checked"

      - alert: MirrorDown
        # A watch that fails as a whole is one alert, and not one for each copy.
        expr: mirrorscope_comparison_up == 0 unless ignoring (original, copy) mirrorscope_watch_blocked == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.copy }} cannot be checked; its page gives the cause"

      - alert: MirrorBehind
        # Past its max_lag, or without one past a day.
        expr: |
          (mirrorscope_mirror_lag_seconds and mirrorscope_mirror_overdue == 1)
            or (mirrorscope_mirror_lag_seconds > 86400 unless mirrorscope_mirror_max_lag_seconds)
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.copy }} is {{ $value | humanizeDuration }} behind {{ $labels.original }}"

      - alert: ScanFoundMoreSites
        expr: mirrorscope_scan_open_pairs > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.watch }} finds {{ $value }} related pairs that are not accepted"

  - name: mirrorscope-daemon
    rules:
      - alert: MirrorscopeDown
        expr: up{job="mirrorscope"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "mirrorscope at {{ $labels.instance }} cannot be scraped"

      - alert: MirrorscopeWatchFailing
        expr: mirrorscope_watch_blocked == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "The last run of {{ $labels.watch }} failed; its page gives the cause"

      - alert: MirrorscopeNoWorkers
        expr: mirrorscope_fleet_workers == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "No worker is taking jobs, so nothing is checked"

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

      - alert: MirrorscopeAlertsDropped
        expr: increase(mirrorscope_webhook_dropped_alerts_total[6h]) > 0
        labels: {severity: critical}
        annotations:
          summary: "Alerts for the webhook {{ $labels.webhook }} were given up; the daemon's log has them"
