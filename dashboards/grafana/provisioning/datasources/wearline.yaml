# InfluxQL through the routes that InfluxDB 1.x and 2.x share. Grafana fills in the token from its environment.
apiVersion: 1
datasources:
  - uid: wearline-influxdb
    name: Wearline
    type: influxdb
    access: proxy
    url: http://influxdb:8086
    jsonData:
      dbName: wearline
      version: InfluxQL
      httpMode: POST
      httpHeaderName1: Authorization
    secureJsonData:
      httpHeaderValue1: Token $INFLUX_TOKEN
