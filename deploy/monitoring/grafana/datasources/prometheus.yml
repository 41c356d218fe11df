apiVersion: 1
datasources:
  - name: FedOcr Prometheus
    uid: fedocr-prometheus
    type: prometheus
    access: proxy
    url: http://127.0.0.1:9090
