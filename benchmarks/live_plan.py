"""What planning costs the server, with 1,000 machines and with 10,000.

usage: live_plan.py [MACHINES ...]

It is a hard case: every simulated motor has wearing bearings and wearing brushes, and about a third of the motors have
work within the plan's 26 weeks. The crew could do that work in 80 % of its hours. Each size runs in its own process.
"""

import gc
import multiprocessing
import resource
import sys
import tempfile
import threading
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter
from sqlalchemy import event, insert

from wearline.assets.tables import AssetRow
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.settings import Settings
from wearline.forecasts.stored import Forecast
from wearline.forecasts.tables import ForecastRow
from wearline.planning.live import replan
from wearline.planning.risk import fleet_risk
from wearline.planning.rules import Rules, change_plan_row, set_rules
from wearline.planning.spares import spares_outlook
from wearline.planning.worker import WORKERS, Review
from wearline_models.life import TabulatedLife, WeibullLife
from wearline_models.wear import Status, WearForecast

ROUNDS = 20  # a minute apart


class Clock:
    now = datetime(2026, 3, 2, 8, tzinfo=UTC)

    def __call__(self):
        return self.now


def fill(backend, tags):
    random = np.random.default_rng(1)
    now = backend.clock()
    shape = TabulatedLife.of(WeibullLife(1, 6))
    curve = tuple((now - timedelta(days=day), 1.0) for day in range(50, 0, -1))
    codec = TypeAdapter(Forecast)
    with backend.state.write() as session:
        machine = {"kind": "motor", "site": "", "name": "", "spec": {"kind": "motor"}}
        session.execute(insert(AssetRow), [machine | {"id": tag} for tag in tags])
        for tag in tags:
            rows = []
            for parameter, level, limit, longest in (("vibration_mm_s", 5, 7.1, 2000), ("brush_mm", 18, 12, 700)):
                wear = WearForecast(Status.WEARING, "", shape.rescaled(random.uniform(10, longest)), 300, level, 300)
                content = codec.dump_python(
                    Forecast(tag, parameter, limit, now, now, "days", 1.0, wear, curve), mode="json"
                )
                rows.append({"asset_id": tag, "parameter": parameter, "content": content})
            session.connection().execute(insert(ForecastRow), rows)
        set_rules(session, Rules(crew_hours=0.095 * len(tags)))


def watch_writes(backend, held):
    """Notes the CPU time of each transaction that writes."""
    engine = backend.state.engine
    began = {}
    event.listen(engine, "begin", lambda connection: began.update({connection: time.thread_time()}))
    event.listen(engine, "commit", lambda connection: held.append(time.thread_time() - began.pop(connection)))


def timed(name, work, held):
    """How much the work computes while another thread waits shows whether it would hold up the server."""
    results = []
    longest = 0.0
    held.clear()
    thread = threading.Thread(target=lambda: results.append((work(), time.thread_time())))
    thread.start()
    while thread.is_alive():
        before = time.process_time()
        thread.join(0.005)
        longest = max(longest, time.process_time() - before)
    result, cpu = results[0]
    print(f"  {name:44}{cpu:8.2f}{max(held, default=0):16.3f}{longest:15.2f}", flush=True)
    return result


def settle(*workers):
    while sum(worker.step() for worker in workers):
        pass


def rounds(backend, tags):
    """Every machine has a new forecast each minute, which says what the last one said."""
    workers = [worker(backend) for worker in WORKERS]
    for _ in range(ROUNDS):
        backend.clock.now += timedelta(minutes=1)
        for start in range(0, len(tags), 500):
            with backend.state.write() as session:
                changes.mark(
                    session, ["planning"], {(tag, changes.WHOLE_ASSET): 0 for tag in tags[start : start + 500]}
                )
        settle(*workers)


def measure(count):
    tags = [f"M-{number}" for number in range(count)]
    held = []
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Backend.open(Settings(data=Path(folder)), Clock())) as backend,
    ):
        fill(backend, tags)
        watch_writes(backend, held)
        sys.setswitchinterval(0.0005)  # This and the next two are as in the server.
        gc.set_threshold(20_000)
        gc.freeze()
        at_rest = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        print(f"{f'{count:,} machines, in seconds of CPU':46}{'all':>8}{'longest write':>16}{'longest wait':>15}")
        timed("Survey every machine", lambda: settle(Review(backend)), held)
        plan = timed("Plan", lambda: replan(backend), held)
        with backend.state.write() as session:
            change_plan_row(session, stale=False)
        timed(f"{ROUNDS} rounds of new forecasts", lambda: rounds(backend, tags), held)
        with backend.state.read() as session:
            for days in (90, 3650):
                risk = lambda days=days: fleet_risk(session, backend.kinds, backend.clock(), days, slice(100))  # noqa: E731
                timed(f"Risk over {days} days", risk, held)
            timed("Spares", lambda: spares_outlook(session, backend.kinds, backend.clock()), held)
        grown = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - at_rest) / 1024
        print(f"  {len(plan.jobs):,} jobs, {len(plan.late):,} late, gap {plan.gap}, cost {plan.cost:,.0f}.", end=" ")
        print(f"The peak of memory rose by {grown:.0f} MB.")


if __name__ == "__main__":
    for machines in sys.argv[1:] or (1000, 10_000):
        child = multiprocessing.Process(target=measure, args=(int(machines),))
        child.start()
        child.join()
