# The folder is named by its title alone, as it is for the alert rule, so that both land in the same one.
apiVersion: 1
providers:
  - name: Wearline
    type: file
    folder: Wearline
    options:
      path: /var/lib/grafana/dashboards
