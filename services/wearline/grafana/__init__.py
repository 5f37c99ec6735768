"""Keeps a copy of the results in InfluxDB for Grafana, and installs the dashboards in a Grafana."""
