"""Real servers, as child processes on free loopback ports."""

import os
import socket
import subprocess

import httpx

from support import TOKEN, WEARLINE, need, wait_until
from wearline.server.child import free_port


class Process:
    """Can be killed, and started again with the same ports and files."""

    def __init__(self, command, log, env=None):
        self.command, self.log, self.env = [str(part) for part in command], log, env

    def ready(self):
        return True

    def start(self):
        with self.log.open("ab") as output:
            environment = os.environ | (self.env or {})
            self.child = subprocess.Popen(self.command, stdout=output, stderr=output, env=environment)
        try:
            wait_until(lambda: self.child.poll() is not None or self.ready(), f"{self.command} to start")
            assert not self.child.poll(), self.log.read_text()
        except BaseException:
            self.kill()
            raise
        return self

    def kill(self):
        self.child.kill()
        self.child.wait()

    def stop(self):
        self.child.terminate()
        try:
            self.child.wait(20)
        except subprocess.TimeoutExpired:
            self.kill()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def answers(url):
    try:
        return httpx.get(url, trust_env=False).is_success
    except httpx.TransportError:
        return False


class Mosquitto(Process):
    def __init__(self, folder, settings="allow_anonymous true"):
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        config = folder / "mosquitto.conf"
        # Started as root, it would otherwise change to a user who cannot read the test's files.
        user = "user root" if os.geteuid() == 0 else ""
        config.write_text(f"listener {self.port} 127.0.0.1\n{user}\n{settings}\n")
        super().__init__([need("mosquitto", "mosquitto"), "-c", config], folder / "mosquitto.log")

    def ready(self):
        return listens(self.port)


class InfluxDb(Process):
    def __init__(self, folder, http_settings=""):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        config = folder / "influxdb.conf"
        config.write_text(
            f'reporting-enabled = false\nbind-address = "127.0.0.1:{free_port()}"\n'
            f'[meta]\ndir = "{folder}/meta"\n[monitor]\nstore-enabled = false\n'
            f'[data]\ndir = "{folder}/data"\nwal-dir = "{folder}/wal"\nquery-log-enabled = false\n'
            f'[http]\nbind-address = "127.0.0.1:{self.port}"\nlog-enabled = false\n{http_settings}\n'
        )
        super().__init__([need("influxd", "influxdb"), "-config", config], folder / "influxdb.log")

    def ready(self):
        return listens(self.port)


class Server(Process):
    """`wearline serve`, on the embedded broker unless `mqtt` names another."""

    def __init__(self, folder, *flags, mqtt=None, env=None):
        self.data, self.port, mqtt_port = folder / "wearline-data", free_port(), free_port()
        self.url, self.mqtt = f"http://127.0.0.1:{self.port}", mqtt or f"mqtt://127.0.0.1:{mqtt_port}"
        broker = ["--mqtt", mqtt] if mqtt else ["--mqtt-port", mqtt_port]
        command = [*WEARLINE, "serve", "--data", self.data, "--port", self.port, *broker, *flags]
        super().__init__(command, folder / f"server-{self.port}.log", {"WEARLINE_ADMIN_TOKEN": TOKEN} | (env or {}))
        headers = {"Authorization": f"Bearer {TOKEN}"}
        self.api = httpx.Client(base_url=f"{self.url}/api/v1", headers=headers, timeout=60, trust_env=False)

    def ready(self):
        return answers(f"{self.url}/healthz")

    def items(self, path, **query):
        return self.api.get(path, params=query).raise_for_status().json()["items"]


class Demo(Server):
    def __init__(self, folder):
        super().__init__(folder)
        self.command = [*WEARLINE, "demo", "--port", str(self.port)]
