global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # The alerts and the dashboard expect this job's name.
  - job_name: sdhp
    # Compose gives the name `worker` one address for each replica. Elsewhere, list the workers:
    #   static_configs:
    #     - targets: ["127.0.0.1:8000"]
    dns_sd_configs:
      - names: [worker]
        type: A
        port: 8000
        refresh_interval: 15s
