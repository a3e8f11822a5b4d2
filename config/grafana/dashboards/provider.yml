apiVersion: 1

providers:
  - name: sdhp
    type: file
    options:
      path: /etc/grafana/provisioning/dashboards
