# A site's stack. docs/guides/compose.md explains it. To start it:
#   python3 deploy/make_env.py
#   docker compose up -d
x-service: &service
  restart: unless-stopped
  logging:
    driver: json-file
    options: { max-size: 10m, max-file: "5" }

services:
  mosquitto:
    <<: *service
    image: eclipse-mosquitto:2.0.22
    command: ["sh", "/wearline/start.sh"]
    environment:
      MQTT_SERVER_PASSWORD: ${MQTT_SERVER_PASSWORD:?run deploy/make_env.py}
      MQTT_AGENTS: simulator:${MQTT_SIMULATOR_PASSWORD:?run deploy/make_env.py} ${MQTT_AGENTS:-}
    ports: ["${LISTEN:-127.0.0.1}:1883:1883"]
    volumes:
      - ./deploy/mosquitto:/wearline:ro
      - mosquitto:/mosquitto/data
    healthcheck:
      test: ["CMD-SHELL", "mosquitto_pub -u wearline -P \"$$MQTT_SERVER_PASSWORD\" -t wearline/health -n"]
      interval: 10s
      retries: 6

  influxdb:
    <<: *service
    image: influxdb:2.8.0
    environment:
      DOCKER_INFLUXDB_INIT_MODE: setup
      DOCKER_INFLUXDB_INIT_USERNAME: admin
      DOCKER_INFLUXDB_INIT_PASSWORD: ${INFLUX_ADMIN_PASSWORD:?run deploy/make_env.py}
      DOCKER_INFLUXDB_INIT_ADMIN_TOKEN: ${INFLUX_TOKEN:?run deploy/make_env.py}
      DOCKER_INFLUXDB_INIT_ORG: wearline
      DOCKER_INFLUXDB_INIT_BUCKET: wearline
      INFLUXD_REPORTING_DISABLED: "true"
      INFLUXD_LOG_LEVEL: warn # At the level info it logs each query twice.
    volumes:
      - influxdb:/var/lib/influxdb2
    # A set-up that fails leaves a file here, which would make every later start fail too.
    tmpfs: [/etc/influxdb2]
    healthcheck:
      test: ["CMD", "influx", "ping", "--host", "http://127.0.0.1:8086"]
      interval: 10s
      retries: 12

  # Gives Grafana its login, and ends. As one of InfluxDB's own set-up scripts, a failure would wipe the database.
  influxdb-reader:
    <<: *service
    restart: "no"
    image: influxdb:2.8.0
    entrypoint: ["sh", "/wearline/reader.sh"]
    environment:
      INFLUX_HOST: http://influxdb:8086
      INFLUX_ORG: wearline
      INFLUX_TOKEN: ${INFLUX_TOKEN:?run deploy/make_env.py}
      INFLUX_READER_PASSWORD: ${INFLUX_READER_PASSWORD:?run deploy/make_env.py}
    volumes:
      - ./deploy/influxdb:/wearline:ro
    depends_on:
      influxdb: { condition: service_healthy }

  grafana:
    <<: *service
    image: grafana/grafana:12.4.10
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?run deploy/make_env.py}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      INFLUX_TOKEN: grafana:${INFLUX_READER_PASSWORD:?run deploy/make_env.py}
    ports: ["${LISTEN:-127.0.0.1}:3000:3000"]
    volumes:
      - ./dashboards/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./dashboards/grafana/dashboards:/var/lib/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    depends_on:
      influxdb-reader: { condition: service_completed_successfully }
    healthcheck:
      test: ["CMD", "wget", "-q", "-O", "/dev/null", "http://127.0.0.1:3000/api/health"]
      interval: 10s
      retries: 12

  server:
    <<: *service
    build: .
    environment:
      WEARLINE_ADMIN_TOKEN: ${WEARLINE_ADMIN_TOKEN:?run deploy/make_env.py}
      WEARLINE_PUBLIC_URL: ${WEARLINE_PUBLIC_URL:-http://127.0.0.1:8750}
      WEARLINE_MQTT: mqtt://wearline@mosquitto:1883
      WEARLINE_MQTT_PASSWORD: ${MQTT_SERVER_PASSWORD:?run deploy/make_env.py}
      WEARLINE_INFLUX: http://influxdb:8086
      WEARLINE_INFLUX_TOKEN: ${INFLUX_TOKEN:?run deploy/make_env.py}
      WEARLINE_SIMULATED: ${WEARLINE_SIMULATED:-false}
    ports: ["${LISTEN:-127.0.0.1}:8750:8750"]
    volumes:
      - server:/data
      # In the data folder, where every command reads it.
      - ./deploy/${SERVER_CONFIG:-wearline.toml}:/data/wearline.toml:ro
    depends_on:
      mosquitto: { condition: service_healthy }
      influxdb: { condition: service_healthy }
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8750/healthz')"]
      interval: 10s
      retries: 12

  # Only after `deploy/make_env.py --demo`.
  simulator:
    <<: *service
    profiles: [demo]
    build: .
    command: ["edge", "--config", "/etc/agent.toml"]
    environment:
      MQTT_PASSWORD: ${MQTT_SIMULATOR_PASSWORD:?run deploy/make_env.py}
    volumes:
      - ./deploy/simulator.toml:/etc/agent.toml:ro
      - simulator:/data
    depends_on:
      server: { condition: service_healthy }

volumes:
  mosquitto:
  influxdb:
  grafana:
  server:
  simulator:
