# Scrapes one daemon. Copy the job and the rule file into your own configuration.
global:
  scrape_interval: 30s
  evaluation_interval: 30s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: mirrorscope
    static_configs:
      - targets: ["127.0.0.1:9477"]
    # If the daemon has a token:
    # authorization:
    #   credentials_file: /etc/prometheus/mirrorscope.token
