"""Every list page and list route with 10,000 machines of ten parameters, beside the same with 100.

usage: pages.py [cpu | busy] [--machines N] [--keep FOLDER] [--only TEXT]

cpu:  the CPU time of each answer, in this process, with no worker running.
busy: the time that a user waits, from a real server that gets a reading of every parameter each minute.

The plant is simulated: see fleet_site.py. --keep saves building it again.
"""

import argparse
import itertools
import shutil
import statistics
import sys
import tempfile
import threading
import time
from collections import defaultdict
from contextlib import closing, contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

import fleet_site
import httpx
import numpy as np
from fastapi.testclient import TestClient
from fleet_site import tag_of

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support import TOKEN
from support.plant import settle
from support.routes import list_paths
from support.servers import Server
from wearline.access.tokens import ensure_first_token
from wearline.app.web import create_app
from wearline.core.backend import Backend
from wearline.core.settings import Settings
from wearline.core.times import to_micros
from wearline.planning import worker as planning
from wearline.reliability import record_failure
from wearline.rounds.routes import save_route
from wearline.rounds.schemas import RouteSpec, StopSpec
from wearline.transformers import worker as transformers

BASELINE = 100  # machines
FILTERED = (
    *("/?sort=-used&page=2", "/?q=m-003", "/?site=Site+1&state=good", "/assets/M-00000/trend.svg"),
    *("/alerts?site=Site+1", "/alerts?type=life", "/plan?show=late", "/plan?site=Site+1", "/register?q=m-0"),
    *("/risk?days=365", "/api/v1/risk?days=60", "/api/v1/risk?days=3650", "/transformers?site=Site+10"),
)
TARGET_MS = 300
SIGNED_IN = {"Authorization": f"Bearer {TOKEN}"}


@contextmanager
def console(folder):
    with closing(Backend.open(Settings(data=folder))) as backend:
        with backend.state.write() as session:
            ensure_first_token(session, TOKEN, backend.clock())
        yield backend, TestClient(create_app(backend), headers=SIGNED_IN)


def add_records(backend, machines):
    """A fifth of the machines are on a route, and a tenth have had a failure."""
    with backend.state.write() as session:
        for first in range(0, machines // 5, 20):
            stops = [StopSpec(asset=tag_of(number), series=["ambient_c"]) for number in range(first, first + 20)]
            save_route(session, backend.kinds, RouteSpec(name=f"Route {first // 20}", stops=stops))
        for number in range(1, machines, 10):
            failed = backend.clock() - timedelta(days=30 + number % 301)
            record_failure(session, tag_of(number), failed, element="seal", note="", by="The benchmark")


def site_of(folder, machines):
    site = folder / str(machines)
    if not site.exists():
        fleet_site.build(site, machines)
        with closing(Backend.open(Settings(data=site))) as backend:
            add_records(backend, machines)
    return site


def settle_lists(backend):
    """Lets the workers make the plan, and store what the lists of a large fleet are made from."""
    settle(*(worker(backend) for worker in (*planning.WORKERS, *transformers.WORKERS)))


def milliseconds(client, path, clock):
    start = clock()
    answer = client.get(path)
    assert answer.status_code == 200, (path, answer.status_code, answer.text[:300])
    return 1000 * (clock() - start)


def cpu_of_pages(folder, paths):
    with console(folder) as (backend, client):
        settle_lists(backend)
        return {path: least_cpu(client, path) for path in paths}


def least_cpu(client, path):
    """The first answer also loads templates."""
    first = milliseconds(client, path, time.process_time)
    return first if first > 2000 else min(milliseconds(client, path, time.process_time) for _ in range(2))


def cpu(small, large, paths):
    baseline = cpu_of_pages(small, paths)
    measured = cpu_of_pages(large, paths)
    print(f"{'CPU, ms':55}{BASELINE:>8,}{int(large.name):>8,} machines")
    for path in sorted(paths, key=measured.get, reverse=True):
        print(f"{path:55}{baseline[path]:8.0f}{measured[path]:8.0f}")


def send_rounds(server, machines, built, stop):
    """A sixtieth of the fleet each second."""
    models = [fleet_site.Model(number, built) for number in range(fleet_site.MODELS)]
    chance = np.random.default_rng(1)
    with httpx.Client(base_url=server.url, headers=SIGNED_IN, timeout=60) as client:
        start = time.monotonic()
        for second in itertools.count():
            now = datetime.now(UTC)
            made = [model.values(np.array([to_micros(now)]), chance) for model in models]
            values = [{name: float(value[0]) for name, value in own.items()} for own in made]
            numbers = range(second % 60, machines, 60)
            readings = [entry for n in numbers for entry in entries(tag_of(n), now, values[n % len(models)])]
            client.post("/api/v1/readings", json={"readings": readings}).raise_for_status()
            if stop.wait(start + second + 1 - time.monotonic()):
                return


def entries(tag, now, values):
    by_point = defaultdict(dict)
    for name, value in values.items():
        point, _, parameter = name.rpartition("/")
        by_point[point or None][parameter] = value
    return [{"asset": tag, "point": point, "time": now.isoformat(), "values": own} for point, own in by_point.items()]


def busy(large, paths, repeats=5):
    with tempfile.TemporaryDirectory() as name:
        server = Server(Path(name))
        shutil.copytree(large, server.data)
        with console(server.data) as (backend, _):
            settle_lists(backend)
            built = int(backend.readings.last(tag_of(0), "ambient_c").times[0])
        with server, httpx.Client(base_url=server.url, headers=SIGNED_IN, timeout=60) as client:
            at_rest = {path: [milliseconds(client, path, time.perf_counter) for _ in range(2)][1] for path in paths}
            stop = threading.Event()
            sender = threading.Thread(target=send_rounds, args=(server, int(large.name), built, stop))
            sender.start()
            try:
                time.sleep(15)
                passes = [{p: milliseconds(client, p, time.perf_counter) for p in paths} for _ in range(repeats)]
            finally:
                stop.set()
                sender.join()
    waits = {path: [each[path] for each in passes] for path in paths}
    print(f"{'Wait, ms':55}{'no readings':>12}{'median':>8}{'longest':>8}")
    for path in sorted(paths, key=lambda path: -statistics.median(waits[path])):
        print(f"{path:55}{at_rest[path]:12.0f}{statistics.median(waits[path]):8.0f}{max(waits[path]):8.0f}")
    in_time = sum(wait <= TARGET_MS for each in waits.values() for wait in each)
    print(f"{in_time} of {repeats * len(paths)} answers came within {TARGET_MS} ms.")


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("mode", nargs="?", choices=("cpu", "busy"), default="cpu")
    parser.add_argument("--machines", type=int, default=10_000)
    parser.add_argument("--keep", type=Path)
    parser.add_argument("--only", nargs="*", default=[""])
    options = parser.parse_args()
    paths = [path for path in (*list_paths(), *FILTERED) if any(text in path for text in options.only)]
    with tempfile.TemporaryDirectory() as name:
        folder = options.keep or Path(name)
        large = site_of(folder, options.machines)
        if options.mode == "cpu":
            cpu(site_of(folder, BASELINE), large, paths)
        else:
            busy(large, paths)


if __name__ == "__main__":
    main()
