# For a coordinator started with --metrics http://127.0.0.1:9464, and a node with --metrics http://127.0.0.1:9465.
# In a cluster, list every silo and gateway: a job's figures come from whichever silo runs it.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: fedocr-coordinator
    static_configs:
      - targets: ["127.0.0.1:9464"]

  - job_name: fedocr-node
    static_configs:
      - targets: ["127.0.0.1:9465"]
