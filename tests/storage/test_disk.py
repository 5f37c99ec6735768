import pytest

from support.plant import add_readings
from wearline.storage import disk, places
from wearline.storage.disk import disk_use, size_in_words
from wearline.storage.places import Disk, Place
from wearline.storage.worker import DiskWatch

GB = 10**9


class FakeDisk:
    """Both stores on one disk, whose sizes the test sets."""

    def __init__(self, backend):
        self.readings = 5 * GB
        self.state = GB
        self.free = 200 * GB
        self.clock = backend.clock
        self.worker = DiskWatch(backend)

    def measure(self, _backend):
        sizes = {"readings": self.readings, "state": self.state}
        return [Place(store, "SQLite", store, int(size), Disk(1, int(self.free))) for store, size in sizes.items()]

    def run(self, hours, readings=0, state=0, others=0):
        """The growths are in GB a day."""
        for _ in range(hours):
            self.worker.step()
            self.clock.advance(hours=1)
            self.readings += readings * GB / 24
            self.state += state * GB / 24
            self.free -= (readings + state + others) * GB / 24
        self.worker.step()


@pytest.fixture
def fake(backend, monkeypatch):
    fake = FakeDisk(backend)
    monkeypatch.setattr(disk, "measure_stores", fake.measure)
    return fake


def test_the_pace_is_not_known_until_six_hours_have_been_watched(fake, client):
    fake.run(5, readings=3, state=1)
    store = client.get("/api/v1/storage").json()["stores"][0]
    assert (store["outlook"], store["growth_bytes_per_day"], store["days_until_full"]) == ("not_known_yet", None, None)
    assert "Not known yet" in client.get("/storage").text
    assert "wearline_disk_days_until_full{" not in client.get("/metrics").text
    fake.run(1, readings=3, state=1)
    use = client.get("/api/v1/storage").json()
    assert [store["growth_bytes_per_day"] for store in use["stores"]] == pytest.approx([3 * GB, GB])
    assert [store["days_until_full"] for store in use["stores"]] == pytest.approx([199 / 4] * 2)
    assert use["warning"] is None
    assert 'wearline_disk_days_until_full{store="readings"} 49.7' in client.get("/metrics").text


def test_one_large_import_does_not_set_the_pace(fake, backend):
    fake.run(20, readings=1)
    fake.run(1, readings=24 * 50)
    fake.run(2, readings=1)
    assert disk_use(backend).stores[0].growth_bytes_per_day == pytest.approx(GB)


@pytest.mark.parametrize(("others", "days"), [(4, 198.75 / 5), (-4, 200.75)])
def test_what_other_programs_write_counts_and_what_they_free_does_not(fake, backend, others, days):
    fake.run(6, readings=1, others=others)
    assert disk_use(backend).stores[0].days_until_full == pytest.approx(days)


def test_a_disk_that_does_not_fill_gets_no_date(fake, backend):
    fake.run(6)
    assert [(store.outlook, store.days_until_full) for store in disk_use(backend).stores] == [("not_filling", None)] * 2


def test_an_admin_is_warned_on_every_page_from_30_days_on(fake, client):
    fake.free = 24 * 30.25 * GB + GB
    fake.run(6, readings=24)
    assert "will be full" not in client.get("/alerts").text
    fake.run(1, readings=24)
    assert "A disk will be full in about 30 days" in client.get("/alerts").text
    assert client.get("/storage").text.count("will be full") == 1
    token = client.post("/api/v1/tokens", json={"name": "screen", "role": "engineer"}).json()["token"]
    assert "will be full" not in client.get("/alerts", headers={"Authorization": f"Bearer {token}"}).text


@pytest.mark.parametrize(("free", "is_warned"), [(GB, False), (GB - 10**6, True)])
def test_a_nearly_full_disk_needs_no_pace(fake, backend, free, is_warned):
    fake.free = free
    assert ("only 999 MB free" in (disk_use(backend).warning or "")) == is_warned


def test_sqlite_files_are_measured(backend):
    before = disk_use(backend).stores[0].size_bytes
    add_readings(backend, "M", "x", range(5000))
    readings, state = disk_use(backend).stores
    files = [file for file in backend.settings.data.glob("readings.db*") if not file.name.endswith("-shm")]
    assert before + 5000 * 8 < readings.size_bytes == sum(file.stat().st_size for file in files)
    assert min(state.size_bytes, state.free_bytes) > 0


def test_influxdb_tells_its_size_and_its_disk_is_seen_only_on_this_machine(influx_backend, monkeypatch):
    assert "holds no readings yet" in disk_use(influx_backend).stores[0].note
    add_readings(influx_backend, "M", "x", range(3))
    here = disk_use(influx_backend).stores[0]
    assert (here.program, here.outlook, here.note) == ("InfluxDB", "not_known_yet", None)
    assert here.free_bytes > 0 <= here.size_bytes
    monkeypatch.setattr(places, "_is_this_machine", lambda _url: False)
    away = disk_use(influx_backend).stores[0]
    assert (away.outlook, away.free_bytes, away.size_bytes is None) == ("not_visible", None, False)
    assert "another machine" in away.note


def test_only_loopback_is_this_machine():
    hosts = ("127.0.0.1", "[::1]", "localhost", "influxdb", "192.0.2.7")
    assert [places._is_this_machine(f"http://{host}:8086") for host in hosts] == [True, True, True, False, False]


def test_sizes_are_in_powers_of_a_thousand():
    sizes = (0, 12_345, 1_234_567, -45e6, 2.5e9, 7e15)
    assert list(map(size_in_words, sizes)) == ["0 kB", "12 kB", "1.2 MB", "-45 MB", "2.5 GB", "7000 TB"]
