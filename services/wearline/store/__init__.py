"""The two databases: readings (SQLite or InfluxDB) and state (SQLite or PostgreSQL)."""
