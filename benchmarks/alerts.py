"""How long a reading takes to reach a webhook on a small site. For a large one, see fleet_size.py.

.venv/bin/python benchmarks/alerts.py
"""

import json
import sys
import tempfile
import threading
import time
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import httpx
import numpy as np

from wearline_edge.broker import Broker

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import wait_until
from support.servers import Server


class Webhook(BaseHTTPRequestHandler):
    arrived = {}

    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        for alert in message["alerts"]:
            self.arrived.setdefault(alert["asset_id"], time.monotonic())
        self.send_response(204)
        self.end_headers()

    def log_message(self, *_):
        pass


def latency(folder, alerts, per_second):
    """From publishing on MQTT to the webhook, beside a bare relay that judges and stores nothing."""
    folder.mkdir()
    Webhook.arrived.clear()
    receiver = ThreadingHTTPServer(("127.0.0.1", 0), Webhook)
    threading.Thread(target=receiver.serve_forever, daemon=True).start()
    url = f"http://127.0.0.1:{receiver.server_port}/"
    with Server(folder) as server, httpx.Client(trust_env=False) as http:
        server.api.post("/subscriptions", json={"url": url, "group_wait_s": 0}).raise_for_status()
        for number in range(alerts):
            server.api.put(f"/assets/M-{number}", json={"kind": "motor"}).raise_for_status()
        broker = Broker.from_url(server.mqtt)
        sensor, relay = broker.client("sensor"), broker.client("relay")
        relay.on_connect = lambda client, *_: client.subscribe("bare", 1)
        relay.on_message = lambda _client, _data, message: http.post(url, content=message.payload)
        for client in (sensor, relay):
            broker.connect(client)
        time.sleep(2)
        sent = {}
        for number in range(alerts):
            reading = {"asset": f"M-{number}", "time": datetime.now(UTC).isoformat(), "values": {"vibration_mm_s": 5}}
            sent[f"M-{number}"] = sent[f"B-{number}"] = time.monotonic()
            sensor.publish("wearline/v1/bench/readings", json.dumps({"readings": [reading]}), 1)
            sensor.publish("bare", json.dumps({"alerts": [{"asset_id": f"B-{number}"}]}), 1)
            time.sleep(1 / per_second)
        wait_until(lambda: sent.keys() <= Webhook.arrived.keys(), "every notice")
    print(f"Reading to webhook, {alerts} alerts at {per_second} a second")
    for name, letter in (("Wearline", "M"), ("bare relay", "B")):
        taken = [Webhook.arrived[asset] - start for asset, start in sent.items() if asset[0] == letter]
        median, p99, worst = np.percentile(taken, [50, 99, 100])
        print(f"  {name:12} median {median:.3f} s   99th percentile {p99:.3f} s   worst {worst:.3f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        latency(Path(temporary, "steady"), 100, 2)
        latency(Path(temporary, "storm"), 300, 10)
