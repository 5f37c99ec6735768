"""Takes readings in: from MQTT, from the API and from files."""
