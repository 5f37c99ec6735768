"""The agent that runs on a gateway: it reads sensors and delivers the readings over MQTT."""
