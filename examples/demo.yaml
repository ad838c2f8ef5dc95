# A demonstration that needs no network:
#
#     mirrorscope serve --config examples/demo.yaml
#
# Open http://127.0.0.1:9477/. Then change a sentence in original/news.html, and
# see the faithful copy fall behind. Change one in demo/faithful/faq.html, and
# see the alarm.
store: demo/demo.db
retention: {count: 200}

sites:
  tidegauge: original
  faithful: demo/faithful
  tampered: mirror

watches:
  - name: mirrors
    original: tidegauge
    copies: [faithful, tampered]
    every: 15s
    expect: [mirror, version]

  # With no copies, a site is compared with its last snapshot.
  - name: changes
    original: tidegauge
    every: 30s

  - name: clones
    original: tidegauge
    scan: {sources: [faithful, tampered]}
    cron: "0 * * * *"
    timezone: UTC
