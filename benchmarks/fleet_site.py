"""Builds a simulated site of any size in seconds.

usage: fleet_site.py FOLDER MACHINES. Then: wearline serve --data FOLDER

Fifty model machines are judged by the real services, and their rows and readings are then copied. Each machine sends
ten parameters. It has three weeks of readings eight hours apart, and then 110 readings a minute apart.
"""

import sqlite3
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import numpy as np
from sqlalchemy import text, update

from wearline.alerts.worker import Levels, Trends
from wearline.app.workers import make_worker
from wearline.assets.register import put_asset
from wearline.condition.worker import Conditions
from wearline.core.backend import Backend
from wearline.core.influx import Influx
from wearline.core.settings import Settings
from wearline.core.specs import AssetSpec
from wearline.core.tables import Base
from wearline.core.times import DAY_US, from_micros
from wearline.core.turns import next_turn
from wearline.diagnosis.worker import Diagnosis
from wearline.forecasts.worker import Forecasting
from wearline.planning.tables import Survey
from wearline.planning.worker import Planning, Review
from wearline.readings.series import record
from wearline.screening import handover
from wearline.screening.worker import Screening
from wearline.transformers.stored_health import due_for_storing
from wearline.transformers.tables import StoredHealth
from wearline.transformers.worker import HealthIndices

MODELS = 50
MINUTE = 60_000_000
HOUR = 60 * MINUTE
MACHINES_AN_AGENT = 100

_HISTORY = 21 * DAY_US
_DENSE_READINGS = 110
_ROWS_A_COPY = 10_000  # more than the models have in any table, so that each copy's rows get numbers of their own

# The usual value, the share by which it follows the daily cycle of load, and the noise of one reading.
_PUMP = {
    "DE/vibration_mm_s": (1.6, 0.04, 0.08),
    "NDE/vibration_mm_s": (1.3, 0.04, 0.07),
    "DE/bearing_c": (62, 0.05, 0.3),
    "NDE/bearing_c": (55, 0.05, 0.3),
    "winding_c": (88, 0.08, 0.4),
    "current_a": (110, 0.12, 1.2),
    "speed_rpm": (1482, 0, 1.0),
    "load_pct": (74, 0.12, 0.8),
    "ambient_c": (21, 0.2, 0.1),
    "running_hours": (20_000, 0, 0),
}
_FAN = {
    "DE/vibration_mm_s": (1.6, 0.04, 0.08),
    "bearing_c": (60, 0.05, 0.3),
    "winding_c": (84, 0.08, 0.4),
    "ambient_c": (21, 0.2, 0.1),
    **dict.fromkeys(("current_l1_a", "current_l2_a", "current_l3_a"), (110, 0.12, 0.6)),
    **dict.fromkeys(("voltage_l12_v", "voltage_l23_v", "voltage_l31_v"), (400, 0.005, 0.4)),
}
_TRANSFORMER = {
    "load_pu": (0.65, 0.2, 0.008),
    "top_oil_c": (55, 0.1, 0.2),
    "ambient_c": (15, 0.3, 0.1),
    "h2": (22, 0, 0.8),
    "ch4": (12, 0, 0.4),
    "c2h6": (9, 0, 0.3),
    "c2h4": (6, 0, 0.2),
    "c2h2": (0, 0, 0),
    "co": (310, 0, 4),
    "moisture_ppm": (9, 0.05, 0.2),
}
_MOTOR_PLATE = {"power_kw": 75, "mounting": "flexible", "rated_current_a": 140, "insulation_class": "F"}
_TRANSFORMER_PLATE = {"rated_mva": 40, "rated_kv": 110, "cooling": "ONAF", "year_built": 2005}
_STILL_AT_A_STOP = ("vibration_mm_s", "current", "speed_rpm", "load_pct")


@dataclass(frozen=True)
class Model:
    """Of fifty: five transformers, 15 motors with all three phases, and 30 with one current.

    Five motors wear, and one of those is past its warning level. Five others stood still each night.
    """

    number: int
    built: int  # the time of its last reading before the run

    @property
    def sensors(self):
        if self.number % 10 == 9:
            return _TRANSFORMER
        return _FAN if self.number % 10 >= 6 else _PUMP

    @property
    def spec(self):
        site = f"Site {self.number % 20 + 1}"
        if self.sensors is _TRANSFORMER:
            return AssetSpec(kind="transformer", site=site, nameplate=_TRANSFORMER_PLATE)
        return AssetSpec(kind="motor", site=site, nameplate=_MOTOR_PLATE)

    @property
    def wear(self):
        """How far its vibration has risen, in mm/s."""
        return {0: 3.6, 10: 2.2, 20: 1.5, 30: 1.2, 40: 0.9}.get(self.number, 0)

    @property
    def is_sound_motor(self):
        return self.sensors is not _TRANSFORMER and not self.wear

    def values(self, times, chance, standing=False):
        """By series: a value for each of these times."""
        cycle = np.sin(2 * np.pi * (times / DAY_US + self.number / MODELS))
        age = 1 + (times - self.built) / _HISTORY
        values = {}
        for name, (usual, swing, noise) in self.sensors.items():
            value = usual * (1 + swing * cycle) + noise * chance.standard_normal(len(times))
            if name == "DE/vibration_mm_s":
                value += self.wear * age**2
            if name == "running_hours":
                value += (times - self.built) / HOUR
            if any(word in name for word in _STILL_AT_A_STOP):
                value = np.where(standing, 0.02 * np.abs(value - usual) / usual, value)
            values[name] = value.round(3)
        return values

    def history(self, chance):
        dense = self.built - MINUTE * np.arange(_DENSE_READINGS)[::-1]
        sparse = np.arange(self.built - _HISTORY, dense[0] - HOUR, 8 * HOUR)
        times = np.concatenate([sparse, dense])
        at_night = np.append(np.arange(len(sparse)) % 3 == 1, np.zeros(len(dense), bool))
        values = self.values(times, chance, standing=at_night & (self.number % 10 == 1))
        tag = tag_of(self.number)
        return [
            (tag, name, *pair)
            for name, own in values.items()
            for pair in zip(times.tolist(), own.tolist(), strict=True)
        ]


def tag_of(machine):
    """Machine 0, 50, 100 and so on are copies of the first model."""
    return f"M-{machine:05}"


def agent_of(machine):
    return f"gateway-{machine // MACHINES_AN_AGENT}"


def services(backend, executor):
    return [
        Screening(backend),
        Levels(backend),
        make_worker(Diagnosis, backend),
        Forecasting(backend, executor),
        Trends(backend),
        Conditions(backend),
        Review(backend),
        HealthIndices(backend),
    ]


def build(folder, machines, influx_url=None):
    """Fills an empty data folder, and InfluxDB if it is given. Returns the models. `machines` is a multiple of 50."""
    built = time.time_ns() // 1000 // MINUTE * MINUTE
    models = [Model(number, built) for number in range(MODELS)]
    _judge_models(folder, models, calm_wait(machines))
    _copy_state(folder / "state.db", machines)
    _make_plan(folder, built)
    if influx_url:
        _copy_to_influx(folder / "readings.db", machines, influx_url)
    else:
        _copy_readings(folder / "readings.db", machines)
    spread_turns(folder, machines, built)
    return models


def calm_wait(machines):
    return min(machines // handover.MACHINES_A_MINUTE, handover.LONGEST_WAIT_MINUTES) * MINUTE


def spread_turns(folder, machines, now):
    """As on a site that has run for days: from the first minute on, a due share of the machines has its turn."""
    with closing(sqlite3.connect(folder / "state.db")) as database, database:
        database.create_function("next_turn", 3, next_turn)
        database.create_function("turn_after", 3, handover.turn_after)
        database.execute("UPDATE screened_series SET review_by = next_turn(asset_id, ?, ?)", (now, 6 * HOUR))
        survey = "datetime(next_turn(asset_id, ?, ?) / 1000000, 'unixepoch') || '.000000'"
        database.execute(f"UPDATE {Survey.__tablename__} SET due = {survey}", (now, HOUR))
        turn = (now, calm_wait(machines))
        database.execute("UPDATE handovers SET news_at = 0, due = turn_after(asset_id, ?, ?)", turn)


def _judge_models(folder, models, wait):
    """The readings of the last `wait` come in a second batch, so that they still wait for their machine's turn."""
    now = models[0].built - wait
    chance = np.random.default_rng(0)
    readings = [reading for model in models for reading in model.history(chance)]
    backend = Backend.open(Settings(data=folder), lambda: from_micros(now))
    with (
        closing(backend),
        ThreadPoolExecutor(1) as executor,
        # The few models are treated as the fleet will be.
        patch("wearline.screening.worker.calm_wait", return_value=wait),
        patch("wearline.planning.surveys.SMALL_FLEET", 0),
        patch("wearline.transformers.stored_health.SMALL_FLEET", 0),
    ):
        with backend.state.write() as session:
            for model in models:
                put_asset(session, backend.kinds, tag_of(model.number), model.spec)
        workers = services(backend, executor)
        for batch in ([r for r in readings if r[2] <= now], [r for r in readings if r[2] > now]):
            record(backend, {agent_of(0): batch})
            while any(worker.counted_step() for worker in workers):
                pass
            now = models[0].built
            with backend.state.write() as session:
                session.execute(text("UPDATE handovers SET due = :due"), {"due": now + 1})


def _make_plan(folder, now):
    with closing(Backend.open(Settings(data=folder), lambda: from_micros(now))) as backend:
        # A stored health index bears a stamp of its tag, which each copy must get anew.
        stamps = due_for_storing(backend)
        with backend.state.write() as session:
            for tag, stamp, _ in stamps:
                session.execute(update(StoredHealth).filter_by(asset_id=tag).values(stamp=stamp))
            session.execute(update(Survey).values(due=from_micros(now + HOUR)))
        workers = (Planning(backend), Review(backend))
        while any(worker.counted_step() for worker in workers):
            pass


def _open_for_copying(path, machines):
    database = sqlite3.connect(path, isolation_level=None)
    database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -500000;")
    database.execute("CREATE TEMP TABLE copies (machine INTEGER PRIMARY KEY, copy, model, tag, agent)")
    rows = [(n, n // MODELS, tag_of(n % MODELS), tag_of(n), agent_of(n)) for n in range(MODELS, machines)]
    database.executemany("INSERT INTO copies VALUES (?, ?, ?, ?, ?)", rows)
    return closing(database)


def _copy_state(path, machines):
    with _open_for_copying(path, machines) as database:
        database.execute("DELETE FROM changes WHERE service = 'grafana'")
        for table in Base.metadata.sorted_tables:
            owner = "id" if table.name == "assets" else "asset_id"
            if owner in table.c:
                names = ", ".join(f'"{column.name}"' for column in table.c)
                copied = ", ".join(_copied(column) for column in table.c)
                source = f"copies CROSS JOIN {table.name} AS own ON own.{owner} = copies.model"
                database.execute(f"INSERT INTO {table.name} ({names}) SELECT {copied} FROM {source}")
        database.execute("PRAGMA journal_mode = WAL")


def _copied(column):
    """A column's value in a copy of its row, as SQL."""
    own = f'own."{column.name}"'
    kind = type(column.type).__name__
    if column.name in ("id", "alert_id") and kind == "Integer":
        return f"{own} + copies.copy * {_ROWS_A_COPY}"
    if column.name == "agent":
        return f"iif({own} IS NULL, NULL, copies.agent)"
    if column.name == "lot":
        return "abs(random() % 2147483647)"
    if kind in ("String", "JSON"):
        return f"replace(replace({own}, copies.model, copies.tag), lower(copies.model), lower(copies.tag))"
    return own


def _copy_readings(path, machines):
    with _open_for_copying(path, machines) as database:
        database.executescript(f"""
            CREATE TEMP TABLE sources (id INTEGER PRIMARY KEY, model, tag, parameter);
            INSERT INTO sources
                SELECT series.id + copy * {_ROWS_A_COPY}, series.id, tag, parameter
                FROM copies CROSS JOIN series ON series.asset = copies.model;
            INSERT INTO series SELECT id, tag, parameter FROM sources;
            INSERT INTO readings
                SELECT sources.id, time, value FROM sources CROSS JOIN readings ON readings.series = sources.model;
            PRAGMA journal_mode = WAL;
        """)


def _copy_to_influx(path, machines, url):
    query = "SELECT parameter, value, time FROM series JOIN readings ON series = id WHERE asset = ?"
    with closing(sqlite3.connect(path)) as database, closing(Influx(url, "wearline")) as influx:
        influx.prepare()
        lines = [
            "\n".join(
                f"readings,asset=?,parameter={name} value={value} {moment}000"
                for name, value, moment in database.execute(query, [tag_of(number)])
            )
            for number in range(MODELS)
        ]

        def write_five(first):
            influx.write("\n".join(lines[n % MODELS].replace("?", tag_of(n)) for n in range(first, first + 5)))

        with ThreadPoolExecutor(2) as writers:
            list(writers.map(write_five, range(0, machines, 5)))
    path.unlink()


if __name__ == "__main__":
    if len(sys.argv) != 3 or Path(sys.argv[1]).exists():
        sys.exit(f"Name a new folder and a number of machines, such as: {tempfile.gettempdir()}/site 10000")
    build(Path(sys.argv[1]), int(sys.argv[2]))
