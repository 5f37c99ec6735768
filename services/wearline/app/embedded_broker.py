"""The broker that needs no set-up: nats-server, speaking MQTT 3.1.1, as a child process."""

import json
import logging
import queue
import re
import secrets
import subprocess
import threading
import time
from typing import IO, Any
from urllib.parse import urlencode

from wearline.access.agent_keys import all_keys, hashed
from wearline.app.child import listen, start_child, stop_child
from wearline.app.nats_programs import SERVER_NAME, installed, program_for
from wearline.core.database import Database
from wearline.core.errors import InputError, Unavailable
from wearline.core.settings import EMBEDDED_USER, Settings
from wearline_edge import wire

log = logging.getLogger(__name__)

_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_USUAL_START_S = 2
_LISTENS = "Listening for MQTT clients"
_WRITE_FAILED = re.compile(r"JetStream failed to store|no space left on device|file too large|disk quota exceeded")
# On a full disk, version 2.9 can hang for good without naming the disk. This is all that it then logs.
_STORE_HANGS = re.compile(r"timeout for request type")


class EmbeddedBroker:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._folder = settings.data.resolve() / "broker"
        self._stop = threading.Event()
        self._ready = threading.Event()
        self._thread: threading.Thread | None = None
        password = secrets.token_hex(24)
        self._password_hash = hashed(password)
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.mqtt_host, settings.mqtt_host)
        address = f"{EMBEDDED_USER}:{password}@{f'[{host}]' if ':' in host else host}:{settings.mqtt_port}"
        self.url = (
            f"mqtts://{address}?{urlencode({'pin': settings.tls_cert})}" if settings.tls_cert else f"mqtt://{address}"
        )

    def start(self, state: Database) -> None:
        self._wait_for_port()
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        program = program_for(self._folder, installed(self._settings.nats_server))
        log.info("The embedded broker is %s.", program)
        self._thread = threading.Thread(target=self._keep_running, args=(str(program.path), state), daemon=True)
        self._thread.start()
        self._ready.wait(_USUAL_START_S)  # Otherwise every start would log that the broker does not answer.

    def stop(self) -> None:
        self._stop.set()
        if self._thread:
            self._thread.join()

    def _wait_for_port(self) -> None:
        """After a crash, the last server's broker needs a moment to go."""
        address = (self._settings.mqtt_host, self._settings.mqtt_port, "--mqtt-port")
        for _ in range(30):
            try:
                return listen(*address).close()
            except InputError:
                time.sleep(0.1)
        return listen(*address).close()

    def _keep_running(self, program: str, state: Database) -> None:
        while not self._stop.is_set():
            try:
                self._run_once(program, state)
            except (OSError, Unavailable) as error:
                log.error("The embedded broker will be started again: %s", error)
                self._stop.wait(1)

    def _run_once(self, program: str, state: Database) -> None:
        """Until it fails, or until an agent's key changes: a restart also ends a revoked agent's connection."""
        config = self._config(state)
        config_file = self._folder / "nats.conf"
        config_file.write_text(json.dumps(config, indent=2, ensure_ascii=False), "utf-8")
        # Its log comes through a pipe, because on a full disk a file would not show the failure.
        child = start_child([program, "--config", str(config_file)], stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        failures: queue.SimpleQueue[str] = queue.SimpleQueue()
        threading.Thread(target=_watch, args=(child.stdout, failures, self._ready), daemon=True).start()
        try:
            while not self._stop.wait(0.5) and self._config(state) == config:
                if not failures.empty():
                    raise Unavailable(failures.get())
        finally:
            stop_child(child)

    def _config(self, state: Database) -> dict[str, Any]:
        settings = self._settings
        mqtt: dict[str, Any] = {"host": settings.mqtt_host, "port": settings.mqtt_port}
        mqtt |= {"ack_wait": "60s", "max_ack_pending": 5000}
        if settings.tls_cert:
            mqtt["tls"] = {"cert_file": str(settings.tls_cert), "key_file": str(settings.tls_key or settings.tls_cert)}
        with state.read() as session:
            keys = all_keys(session)
            users = [_agent(key.name, key.password_hash) for key in keys if not key.revoked]
        users.append({"user": EMBEDDED_USER, "password": self._password_hash})
        if not keys and settings.mqtt_host in _LOOPBACK:
            # Until the first key is made, programs on this machine need none.
            users.append({"user": "wearline.guest"})
            mqtt["no_auth_user"] = "wearline.guest"
        return {
            "server_name": SERVER_NAME,
            "listen": "127.0.0.1:-1",  # its own protocol, on any free port; no user may use it
            "max_payload": 8 * 2**20,
            "jetstream": {"store_dir": str(self._folder)},
            "mqtt": mqtt,
            "authorization": {"users": [user | {"allowed_connection_types": ["MQTT"]} for user in users]},
        }


def _watch(output: IO[bytes], failures: queue.SimpleQueue[str], ready: threading.Event) -> None:
    """After one failed write, nats-server takes no more messages until it is restarted."""
    line = ""
    with output:
        for raw in output:
            line = raw.decode(errors="replace").strip()
            if _LISTENS in line:
                ready.set()
            elif _WRITE_FAILED.search(line):
                failures.put(f"it cannot write to its folder. {line}")
            elif _STORE_HANGS.search(line):
                failures.put(f"its store does not answer. Check the free disk space. {line}")
    failures.put(f"it ended. Its last words: {line}")


def _agent(name: str, password_hash: str) -> dict[str, Any]:
    def subjects(*topics: str) -> dict[str, list[str]]:
        return {"allow": [topic.replace("/", ".") for topic in topics]}

    rights = {
        "publish": subjects(wire.readings_topic(name), wire.status_topic(name)),
        # Version 2.9 delivers a subscription of QoS 1 through the second subject. No client can ask for it by name.
        "subscribe": subjects(wire.ack_topic(name), "$MQTT/sub/*"),
    }
    return {"user": name, "password": password_hash, "permissions": rights}
