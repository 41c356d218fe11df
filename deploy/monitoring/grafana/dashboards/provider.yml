apiVersion: 1
providers:
  - name: fedocr
    type: file
    options:
      path: /etc/grafana/provisioning/dashboards
