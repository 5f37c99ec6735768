# A site's stack. Copy .env.example to .env, fill it in, then: docker compose up -d
services:
  mosquitto:
    image: eclipse-mosquitto:2.0.20
    restart: unless-stopped
    command: ["sh", "/wearline/start.sh"]
    environment:
      MQTT_SERVER_PASSWORD: ${MQTT_SERVER_PASSWORD:?set it in .env}
      MQTT_AGENTS: simulator:${MQTT_SIMULATOR_PASSWORD:?set it in .env} ${MQTT_AGENTS:-}
    ports: ["${LISTEN:-127.0.0.1}:1883:1883"]
    volumes:
      - ./deploy/mosquitto:/wearline:ro
      - mosquitto:/mosquitto/data
    healthcheck:
      test: ["CMD-SHELL", "mosquitto_pub -u wearline -P \"$$MQTT_SERVER_PASSWORD\" -t wearline/health -n"]
      interval: 10s
      retries: 6

  influxdb:
    image: influxdb:2.7.11
    restart: unless-stopped
    environment:
      DOCKER_INFLUXDB_INIT_MODE: setup
      DOCKER_INFLUXDB_INIT_USERNAME: admin
      DOCKER_INFLUXDB_INIT_PASSWORD: ${INFLUX_ADMIN_PASSWORD:?set it in .env}
      DOCKER_INFLUXDB_INIT_ADMIN_TOKEN: ${INFLUX_TOKEN:?set it in .env}
      DOCKER_INFLUXDB_INIT_ORG: wearline
      DOCKER_INFLUXDB_INIT_BUCKET: wearline
      INFLUX_READER_PASSWORD: ${INFLUX_READER_PASSWORD:?set it in .env}
      INFLUXD_REPORTING_DISABLED: "true"
    volumes:
      - ./deploy/influxdb:/docker-entrypoint-initdb.d:ro
      - influxdb:/var/lib/influxdb2
      - influxdb-config:/etc/influxdb2
    healthcheck:
      test: ["CMD", "influx", "ping", "--host", "http://127.0.0.1:8086"]
      interval: 10s
      retries: 12

  grafana:
    image: grafana/grafana:12.1.1
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?set it in .env}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      INFLUX_TOKEN: grafana:${INFLUX_READER_PASSWORD:?set it in .env}
    ports: ["${LISTEN:-127.0.0.1}:3000:3000"]
    volumes:
      - ./dashboards/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./dashboards/grafana/dashboards:/var/lib/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    depends_on:
      influxdb: { condition: service_healthy }
    healthcheck:
      test: ["CMD", "wget", "-q", "-O", "/dev/null", "http://127.0.0.1:3000/api/health"]
      interval: 10s
      retries: 12

  server:
    build: .
    restart: unless-stopped
    command: ["serve", "--data", "/data", "--host", "0.0.0.0", "--config", "/etc/wearline.toml"]
    environment:
      WEARLINE_ADMIN_TOKEN: ${WEARLINE_ADMIN_TOKEN:?set it in .env}
      WEARLINE_MQTT: mqtt://wearline:${MQTT_SERVER_PASSWORD:?set it in .env}@mosquitto:1883
      WEARLINE_INFLUX: http://influxdb:8086
      WEARLINE_INFLUX_TOKEN: ${INFLUX_TOKEN:?set it in .env}
      WEARLINE_SIMULATED: ${WEARLINE_SIMULATED:-true}
    ports: ["${LISTEN:-127.0.0.1}:8750:8750"]
    volumes:
      - ./deploy/wearline.toml:/etc/wearline.toml:ro
      - server:/data
    depends_on:
      mosquitto: { condition: service_healthy }
      influxdb: { condition: service_healthy }
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8750/healthz')"]
      interval: 10s
      retries: 12

  simulator:
    build: .
    restart: unless-stopped
    command: ["edge", "--config", "/etc/agent.toml"]
    environment:
      MQTT_PASSWORD: ${MQTT_SIMULATOR_PASSWORD:?set it in .env}
    volumes:
      - ./deploy/simulator.toml:/etc/agent.toml:ro
      - simulator:/data
    depends_on:
      server: { condition: service_healthy }

volumes:
  mosquitto:
  influxdb:
  influxdb-config:
  grafana:
  server:
  simulator:
