#!/bin/sh
# Run once by the image's set-up. Anyone who may view a dashboard can send queries, so Grafana may only read.
set -eu
influx v1 auth create --org "$DOCKER_INFLUXDB_INIT_ORG" --read-bucket "$DOCKER_INFLUXDB_INIT_BUCKET_ID" \
    --username grafana --password "$INFLUX_READER_PASSWORD"
