#!/bin/sh
# Makes the password file from the environment at each start, so that no secret is in an image or in git.
set -euf
umask 077
passwords=/mosquitto/data/passwords
rm -f "$passwords"
printf '%s\n' "wearline:$MQTT_SERVER_PASSWORD" $MQTT_AGENTS >"$passwords"
mosquitto_passwd -U "$passwords"
[ "$(id -u)" != 0 ] || chown mosquitto:mosquitto "$passwords"
exec mosquitto -c /wearline/mosquitto.conf
