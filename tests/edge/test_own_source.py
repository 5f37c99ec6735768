import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from edge.field import EXAMPLES, agent
from support import ROOT, wait_until
from wearline_edge.sources import Poll, SourceError, device
from wearline_edge.sources.device import Device, DeviceOptions


class Thermometer(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b"64.5\n")

    def log_message(self, *_):
        pass


def test_the_example_in_the_manual_runs_in_the_real_agent(tmp_path, mosquitto):
    code = (EXAMPLES / "web_thermometer.py").read_text()
    assert code[code.index("from datetime") :] in (ROOT / "docs/reference/devices.md").read_text()
    (tmp_path / "web_thermometer.py").write_text(code)
    web = HTTPServer(("127.0.0.1", 0), Thermometer)
    threading.Thread(target=web.serve_forever, daemon=True).start()
    text = (EXAMPLES / "web_thermometer.toml").read_text().replace("8080", str(web.server_port))
    with agent(tmp_path, text.replace("every_s = 10", "every_s = 0.1"), mosquitto) as heard:
        reading = wait_until(lambda: heard["readings"], "a reading")[0]
        assert (reading["asset"], reading["values"]) == ("T-2", {"top_oil_c": 64.5})
        web.shutdown()
        web.server_close()
        wait_until(lambda: "does not answer" in str(heard["status"].get("problems")), "the problem")


def test_a_bug_in_a_source_is_reported_and_does_not_end_the_agent(tmp_path):
    class Buggy(Device):
        def read(self, cursor):
            raise KeyError("celsius")

    source = Buggy(DeviceOptions(), tmp_path)
    with pytest.raises(SourceError, match="KeyError"):
        wait_until(lambda: source.poll(None), "the read")


def test_a_read_that_never_ends_is_reported_and_not_started_again(tmp_path, monkeypatch):
    release, reads = threading.Event(), []

    class Hung(Device):
        def read(self, cursor):
            reads.append(cursor)
            release.wait()
            return Poll([])

    monkeypatch.setattr(device, "HUNG_AFTER_S", 0.2)
    source = Hung(DeviceOptions(every_s=0.01), tmp_path)
    with pytest.raises(SourceError, match="has not come"):
        wait_until(lambda: source.poll(None), "the watchdog")
    release.set()
    assert len(reads) == 1
