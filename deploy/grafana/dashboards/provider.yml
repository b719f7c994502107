apiVersion: 1
providers:
  - name: aoi-scheduler
    type: file
    options: { path: /etc/grafana/provisioning/dashboards }
