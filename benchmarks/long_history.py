"""An asset page with a million readings, and a refit as history grows.

usage: long_history.py [SQLite | InfluxDB]
"""

import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from datetime import timedelta
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.plant import add_asset, add_readings, settle
from support.servers import InfluxDb, Server
from support.services import catch_up
from wearline.core.backend import Backend
from wearline.core.settings import Settings
from wearline.forecasts.worker import Forecasting
from wearline.readings.worker import Upkeep

chance = np.random.default_rng(1)


def milliseconds(action, repeats=15):
    def once():
        start = time.perf_counter()
        action()
        return 1000 * (time.perf_counter() - start)

    return statistics.median(once() for _ in range(repeats))


def wear(count, share=0.6):
    return 1.2 + 5.9 * np.linspace(0, share, count) ** 1.8 + chance.normal(0, 0.05, count)


def refit_ms(backend, asset):
    """From one new reading to the saved forecast."""
    with ThreadPoolExecutor(1) as executor:
        worker = Forecasting(backend, executor)
        settle(worker)
        return milliseconds(lambda: (add_readings(backend, asset, "vibration_mm_s", [3.55]), settle(worker)))


def measure(stack, influx):
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    server = Server(folder)
    url = stack.enter_context(InfluxDb(folder)).url if influx else None
    backend = stack.enter_context(closing(Backend.open(Settings(data=server.data, influx=url))))
    for asset, count in (("short", 100_000), ("long", 1_000_000)):
        add_asset(backend, asset)
        add_readings(backend, asset, "vibration_mm_s", wear(count), timedelta(seconds=30))
    settle(Upkeep(backend))
    short, long = refit_ms(backend, "short"), refit_ms(backend, "long")
    print(f"  refit, 100,000 readings (baseline)  {short:5.0f} ms")
    print(f"  refit, 1,000,000 readings           {long:5.0f} ms   {long / short:.2f} times as long")
    catch_up(backend)
    stack.enter_context(server)
    for name, path in (("/healthz (baseline)", "/healthz"), ("asset page", "/assets/long")):
        elapsed = milliseconds(lambda path=path: server.api.get(server.url + path).raise_for_status())
        print(f"  {name:34}  {elapsed:5.0f} ms", flush=True)


if __name__ == "__main__":
    for store in sys.argv[1:] or ("SQLite", "InfluxDB"):
        print(store)
        with ExitStack() as stack:
            measure(stack, store == "InfluxDB")
