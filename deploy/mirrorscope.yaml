# A start for /etc/mirrorscope/mirrorscope.yaml. Every key is in docs/configuration.md.
listen: 127.0.0.1:9477
token: ${MIRRORSCOPE_TOKEN}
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
    expect: [mirror, version]

# webhooks:
#   ops: {url: "${ALERT_URL}", secret: "${ALERT_SECRET}"}
