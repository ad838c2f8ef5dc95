rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a mirror is tampered with after ten minutes
    interval: 1m
    input_series:
      - {series: 'mirrorscope_mirror_open_differences{copy="eu", original="docs", kind="page"}', values: 0x9 2x20}
      - {series: 'mirrorscope_mirror_open_differences{copy="eu", original="docs", kind="host"}', values: 0x9 3x20}
      - {series: 'mirrorscope_mirror_open_differences{copy="eu", original="docs", kind="alteration"}', values: 0x9 4x20}
      - {series: 'mirrorscope_mirror_open_differences{copy="eu", original="docs", kind="text"}', values: 0x9 1x20}
    alert_rule_test:
      - {eval_time: 12m, alertname: MirrorHasForeignPages}
      - {eval_time: 12m, alertname: MirrorUsesNewHosts}
      - eval_time: 16m
        alertname: MirrorHasForeignPages
        exp_alerts:
          - exp_labels: {severity: critical, copy: eu, original: docs, kind: page}
            exp_annotations: {summary: eu has 2 pages that docs never had in that form}
      - eval_time: 16m
        alertname: MirrorUsesNewHosts
        exp_alerts:
          - exp_labels: {severity: critical, copy: eu, original: docs, kind: host}
            exp_annotations: {summary: eu uses 3 outside hosts that docs does not}
      - eval_time: 16m
        alertname: MirrorIsAltered
        exp_alerts:
          - exp_labels: {severity: critical, copy: eu, original: docs, kind: alteration}
            exp_annotations: {summary: "eu has 4 scripts, files, links or forms that docs never had"}
      - eval_time: 16m
        alertname: MirrorHasNewText
        exp_alerts:
          - exp_labels: {severity: critical, copy: eu, original: docs, kind: text}
            exp_annotations: {summary: "eu has new text throughout its pages"}

  - name: a dead copy is named, unless its whole watch fails, and max_lag goes before the day
    interval: 1m
    input_series:
      - {series: 'mirrorscope_comparison_up{watch="a", original="docs", copy="dead"}', values: 0x40}
      - {series: 'mirrorscope_watch_blocked{watch="a"}', values: 0x40}
      - {series: 'mirrorscope_comparison_up{watch="b", original="gone", copy="eu"}', values: 0x40}
      - {series: 'mirrorscope_watch_blocked{watch="b"}', values: 1x40}
      - {series: 'mirrorscope_mirror_health{copy="shy", health="unverified"}', values: 1x40}
      - {series: 'mirrorscope_mirror_health{copy="shy", health="ok"}', values: 0x40}
      - {series: 'mirrorscope_mirror_lag_seconds{copy="slow", original="docs"}', values: 172800x40}
      - {series: 'mirrorscope_mirror_max_lag_seconds{copy="slow", original="docs"}', values: 604800x40}
      - {series: 'mirrorscope_mirror_overdue{copy="slow", original="docs"}', values: 0x40}
      - {series: 'mirrorscope_mirror_lag_seconds{copy="strict", original="docs"}', values: 7200x40}
      - {series: 'mirrorscope_mirror_max_lag_seconds{copy="strict", original="docs"}', values: 3600x40}
      - {series: 'mirrorscope_mirror_overdue{copy="strict", original="docs"}', values: 1x40}
    alert_rule_test:
      - eval_time: 35m
        alertname: MirrorDown
        exp_alerts:
          - exp_labels: {severity: warning, watch: a, original: docs, copy: dead}
            exp_annotations: {summary: "dead cannot be checked; its page gives the cause"}
      - eval_time: 35m
        alertname: MirrorUnverified
        exp_alerts:
          - exp_labels: {severity: warning, copy: shy, health: unverified}
            exp_annotations: {summary: "Pages or files of shy cannot be read, and so are not checked"}
      - eval_time: 35m
        alertname: MirrorBehind
        exp_alerts:
          - exp_labels: {severity: warning, copy: strict, original: docs}
            exp_annotations: {summary: "strict is 2h 0m 0s behind docs"}

  - name: of a good, a stale and a dead mirror, only the stale one has an unexpected verdict
    interval: 1m
    input_series:
      - {series: 'mirrorscope_comparison_verdict{copy="good", verdict="mirror"}', values: 1x40}
      - {series: 'mirrorscope_comparison_expected{copy="good"}', values: 1x40}
      - {series: 'mirrorscope_mirror_lag_seconds{copy="good", original="docs"}', values: 3600x40}
      - {series: 'mirrorscope_comparison_verdict{copy="stale", verdict="mirror"}', values: 0x40}
      - {series: 'mirrorscope_comparison_verdict{copy="stale", verdict="version"}', values: 1x40}
      - {series: 'mirrorscope_comparison_expected{copy="stale"}', values: 0x40}
      - {series: 'mirrorscope_mirror_lag_seconds{copy="stale", original="docs"}', values: 172800x40}
      - {series: 'mirrorscope_comparison_verdict{copy="dead", verdict="mirror"}', values: 0x40}
      - {series: 'mirrorscope_comparison_expected{copy="dead"}', values: 0x40}
      - {series: 'mirrorscope_watch_blocked{watch="docs"}', values: 1x40}
    alert_rule_test:
      - {eval_time: 20m, alertname: MirrorVerdictUnexpected}
      - eval_time: 35m
        alertname: MirrorVerdictUnexpected
        exp_alerts:
          - exp_labels: {severity: warning, copy: stale, verdict: version}
            exp_annotations: {summary: "The verdict on stale is version, which is not expected"}
      - eval_time: 35m
        alertname: MirrorBehind
        exp_alerts:
          - exp_labels: {severity: warning, copy: stale, original: docs}
            exp_annotations: {summary: stale is 2d 0h 0m 0s behind docs}
      - eval_time: 35m
        alertname: MirrorscopeWatchFailing
        exp_alerts:
          - exp_labels: {severity: warning, watch: docs}
            exp_annotations: {summary: The last run of docs failed; its page gives the cause}

  - name: a scan finds two clones on its second day
    interval: 1h
    input_series:
      - {series: 'mirrorscope_scan_open_pairs{watch="clones"}', values: 0x29 2x10}
    alert_rule_test:
      - {eval_time: 28h, alertname: ScanFoundMoreSites}
      - eval_time: 31h
        alertname: ScanFoundMoreSites
        exp_alerts:
          - exp_labels: {severity: warning, watch: clones}
            exp_annotations: {summary: "clones finds 2 related pairs that are not accepted"}

  - name: the daemon's own troubles
    interval: 1m
    input_series:
      - {series: 'up{job="mirrorscope", instance="a:9477"}', values: 0x250}
      - {series: 'up{job="node", instance="a:9100"}', values: 0x250}
      - {series: 'mirrorscope_watch_next_run_timestamp_seconds{watch="stuck"}', values: 600x250}
      - {series: 'mirrorscope_watch_next_run_timestamp_seconds{watch="punctual"}', values: 60+60x250}
      - {series: mirrorscope_config_last_reload_successful, values: 0x250}
      - {series: 'mirrorscope_webhook_pending_alerts{webhook="ops"}', values: 1x250}
      - {series: 'mirrorscope_webhook_pending_alerts{webhook="chat"}', values: 0x15 1x4 0x230}
      - {series: 'mirrorscope_webhook_dropped_alerts_total{webhook="chat"}', values: 0x15 1x230}
      - {series: 'mirrorscope_fleet_workers', values: 2x10 0x230}
    alert_rule_test:
      - {eval_time: 3h, alertname: MirrorscopeWatchOverdue}
      - eval_time: 4h
        alertname: MirrorscopeWatchOverdue
        exp_alerts:
          - exp_labels: {severity: warning, watch: stuck}
            exp_annotations: {summary: stuck was due over three hours ago and has not finished}
      - eval_time: 20m
        alertname: MirrorscopeDown
        exp_alerts:
          - exp_labels: {severity: critical, job: mirrorscope, instance: "a:9477"}
            exp_annotations: {summary: "mirrorscope at a:9477 cannot be scraped"}
      - eval_time: 20m
        alertname: MirrorscopeReloadFailed
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "The configuration has a fault, and an older one is in force"}
      - eval_time: 20m
        alertname: MirrorscopeWebhookFailing
        exp_alerts:
          - exp_labels: {severity: warning, webhook: ops}
            exp_annotations: {summary: The webhook ops does not take its alerts}
      - eval_time: 20m
        alertname: MirrorscopeAlertsDropped
        exp_alerts:
          - exp_labels: {severity: critical, webhook: chat}
            exp_annotations: {summary: "Alerts for the webhook chat were given up; the daemon's log has them"}
      - eval_time: 20m
        alertname: MirrorscopeNoWorkers
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No worker is taking jobs, so nothing is checked"}
