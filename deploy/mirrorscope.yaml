# A start for /etc/mirrorscope/mirrorscope.yaml. Every key is in docs/configuration.md.
listen: 127.0.0.1:9477
# On loopback it answers anyone on this machine. To close it, put the variable into
# /etc/mirrorscope/secrets.env, and give Prometheus the same token.
# token: ${MIRRORSCOPE_TOKEN}
retention: {age: 180d}

defaults:
  every: 6h
  delay: 100ms

sites:
  docs: https://docs.example.org/
  docs-de: https://mirror.example.de/docs/

watches:
  - name: docs
    original: docs
    copies: [docs-de]
    max_lag: 1d

# Try them with: mirrorscope test-alert --config /etc/mirrorscope/mirrorscope.yaml
# webhooks:
#   chat: {url: "${SLACK_URL}", format: slack}
#   ops: {url: "${ALERT_URL}", secret: "${ALERT_SECRET}"}
