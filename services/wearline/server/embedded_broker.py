"""The broker that needs no installation: nats-server, speaking MQTT 3.1.1, as a child process."""

import json
import logging
import shutil
import subprocess
import sysconfig
import threading
import time

from wearline.errors import InputError, Unavailable
from wearline.server.child import listen, start_child, stop_child
from wearline.settings import Settings

log = logging.getLogger(__name__)


class EmbeddedBroker:
    def __init__(self, settings: Settings) -> None:
        self._host, self._port = settings.mqtt_host, settings.mqtt_port
        self._folder = settings.data.resolve() / "broker"
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._keep_running, name="broker", daemon=True)
        self.url = f"mqtt://{'127.0.0.1' if self._host == '0.0.0.0' else self._host}:{self._port}"

    def start(self) -> None:
        self._wait_for_port()
        self._folder.mkdir(parents=True, exist_ok=True)
        config = {
            "server_name": "wearline",
            "listen": "127.0.0.1:-1",  # its own protocol, which nothing uses, on any free port
            "max_payload": 8 * 2**20,
            "jetstream": {"store_dir": str(self._folder)},
            "mqtt": {"host": self._host, "port": self._port, "ack_wait": "30s", "max_ack_pending": 1000},
        }
        (self._folder / "nats.conf").write_text(json.dumps(config, indent=2, ensure_ascii=False), "utf-8")
        self._program = shutil.which("nats-server", path=sysconfig.get_path("scripts")) or shutil.which("nats-server")
        if self._program is None:
            raise Unavailable("The embedded broker is not installed. Reinstall Wearline, or name one with --mqtt.")
        self._thread.start()

    def stop(self) -> None:
        self._stop.set()
        if self._thread.is_alive():
            self._thread.join()

    def _wait_for_port(self) -> None:
        """After a crash, the last server's broker needs a moment to go."""
        for _ in range(20):
            try:
                return listen(self._host, self._port, "--mqtt-port").close()
            except InputError:
                time.sleep(0.1)
        return listen(self._host, self._port, "--mqtt-port").close()

    def _keep_running(self) -> None:
        log_file = self._folder / "nats.log"
        while not self._stop.is_set():
            with log_file.open("wb") as output:
                command = [str(self._program), "--config", str(self._folder / "nats.conf")]
                child = start_child(command, stdout=output, stderr=subprocess.STDOUT)
            while child.poll() is None and not self._stop.wait(0.2):
                pass
            stop_child(child)
            if not self._stop.wait(1):
                log.error("The embedded broker ended, and is being started again. See %s.", log_file)
