import json
import threading
import zipfile
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest

from support import wait_until, wearline
from support.plant import add_asset, add_readings
from support.servers import Server
from support.site import all_readings, all_rows, wait_for_workers
from wearline.backup.archive import back_up, restore
from wearline.core.backend import Backend
from wearline.core.errors import InputError, Unavailable
from wearline.core.settings import Settings
from wearline.storage.worker import Thinning


def test_a_running_server_under_load_is_backed_up_and_restored(tmp_path):
    acknowledged, stop, archive = [], threading.Event(), tmp_path / "saved.zip"

    def send():
        while not stop.wait(0.02):
            seconds = range(len(acknowledged), len(acknowledged) + 20)
            readings = [{"asset": "M-1", "time": 1_767_225_600 + n, "values": {"serial": n}} for n in seconds]
            assert server.api.post("/readings", json={"readings": readings}).json()["stored"] == 20
            acknowledged.extend(seconds)

    with Server(tmp_path) as server, closing(Backend.open(Settings(data=server.data))) as live:
        server.api.put("/assets/M-1", json={"kind": "motor"}).raise_for_status()
        (sender := threading.Thread(target=send)).start()
        try:
            before = wait_until(lambda: len(acknowledged), "the first readings")
            wearline("backup", archive, "--data", server.data)
            server.api.put("/assets/M-2", json={"kind": "motor"}).raise_for_status()
            assert "--replace" in wearline("restore", archive, "--data", server.data, expect=2).stderr
            assert "before-restore" in wearline("restore", archive, "--data", server.data, "--replace").stderr
            assert sender.is_alive()
        finally:
            stop.set()
            sender.join()
        assert [asset["id"] for asset in server.items("/assets")] == ["M-1"]
        assert all_readings(live)["M-1", "serial"][1] == acknowledged
        add_readings(live, "M-1", "winding_c", [160] * 5, timedelta(minutes=1))
        wait_for_workers(live)
        assert [alert["parameter"] for alert in server.items("/alerts")] == ["winding_c"]
    assert "Traceback" not in server.log.read_text()

    with closing(Backend.open(Settings(data=tmp_path / "new"))) as new:
        restore(new, archive, replace=False)
        saved = all_readings(new)["M-1", "serial"][1]
    assert len(saved) >= before and saved == acknowledged[: len(saved)]


@pytest.fixture
def archive(backend, tmp_path):
    add_asset(backend, "M-1")
    add_readings(backend, "M-1", "brush_mm", range(300))
    back_up(backend, tmp_path / "saved.zip")
    add_asset(backend, "M-2")
    return tmp_path / "saved.zip"


def test_a_damaged_archive_changes_nothing(backend, archive):
    whole, before = archive.read_bytes(), (all_rows(backend), all_readings(backend))
    with zipfile.ZipFile(archive) as opened:
        files = {name: opened.read(name) for name in opened.namelist()}
        inside = [opened.getinfo(name).header_offset + 45 for name in ("state.db", "readings.db")]

    def refused():
        with pytest.raises(InputError):
            restore(backend, archive, replace=True)
        assert (all_rows(backend), all_readings(backend)) == before

    flipped = [whole[:at] + bytes([whole[at] ^ 255]) + whole[at + 1 :] for s in inside for at in range(s, s + 900, 150)]
    for content in [b"", b"time,value\n", whole[: len(whole) // 2], whole[:-30], *flipped]:
        archive.write_bytes(content)
        refused()
    manifests = [{"backup.json": json.dumps(said)} for said in ([], {"format": "1"}, {"format": 99})]
    for change in [{"readings.db": None}, {"state.db": b""}, {"state.db": b"not a database" * 99}, *manifests]:
        with zipfile.ZipFile(archive, "w") as remade:
            for name, content in (files | change).items():
                if content is not None:
                    remade.writestr(name, content)
        refused()


def test_a_backup_overwrites_no_file(backend, archive):
    with pytest.raises(InputError, match="exists already"):
        back_up(backend, archive)


def test_a_backup_in_the_midst_of_thinning_has_what_stays(backend, tmp_path, monkeypatch):
    def fail(_):
        raise Unavailable("stopped between removing a stretch and writing it back")

    add_readings(backend, "M-1", "load_pct", range(600), timedelta(minutes=1))
    backend.clock.advance(days=40)
    backend = replace(backend, settings=backend.settings.model_copy(update={"thin_after_days": 30}))
    with monkeypatch.context() as patch, pytest.raises(Unavailable):
        patch.setattr(backend.readings, "write", fail)
        Thinning(backend).step()
    assert backend.readings.count("M-1", "load_pct") == 0
    back_up(backend, tmp_path / "saved.zip")
    Thinning(backend).step()
    with closing(Backend.open(Settings(data=tmp_path / "new"))) as new:
        assert restore(new, tmp_path / "saved.zip", replace=False) == 3 * 10 + 1
        assert all_readings(new) == all_readings(backend)
