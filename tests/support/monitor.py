"""Plays a gas monitor's export through diagnosis, forecasting and alerts, on a moving clock."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from sqlalchemy import select

from support.plant import add_asset, diagnosis_worker, settle
from wearline.alerts.tables import Alert, AlertEvent
from wearline.alerts.worker import WORKERS
from wearline.condition.worker import Conditions
from wearline.core.times import DAY_US, from_micros
from wearline.forecasts.worker import Forecasting
from wearline.readings.series import record
from wearline.tabular.parsing import read_table
from wearline.transformers.gas_file import read_samples
from wearline_models.transformer.gas_tables import GASES


def monitor_readings(path):
    """Times and gases, oldest first."""
    samples = read_samples(read_table(path))
    order = np.argsort(samples.times, kind="stable")
    return np.array(samples.times)[order], samples.ppm[order]


def glitches(ppm):
    """The rows of dropouts and single spikes: a gas far from what it reads just before and just after."""
    before, now, after = ppm[:-2, :7], ppm[1:-1, :7], ppm[2:, :7]
    spike = now > 2 * np.maximum(before, after) + 5
    return 1 + np.flatnonzero(spike.any(axis=1) | (now.sum(axis=1) == 0))


def replay(backend, clock, times, ppm, step_days, forecast_every=1):
    """The services run every `step_days`, and also whenever a glitch is the newest reading.

    Returns the alerts, each with its events.
    """
    stops = np.union1d(np.flatnonzero(np.diff(times // int(step_days * DAY_US))), [*glitches(ppm), len(times) - 1])
    clock.now = from_micros(times[0])
    add_asset(backend, "T", "transformer")
    workers = [diagnosis_worker(backend), Conditions(backend), *(worker(backend) for worker in WORKERS)]
    with ThreadPoolExecutor(1) as executor:
        forecasting = Forecasting(backend, executor)
        for number, rows in enumerate(np.split(np.arange(len(times)), stops[:-1] + 1)):
            clock.now = from_micros(times[rows[-1]])
            readings = [
                ("T", gas, int(times[row]), value)
                for row in rows
                for gas, value in zip(GASES, ppm[row].tolist(), strict=True)
                if not np.isnan(value)
            ]
            record(backend, {None: readings})
            settle(*workers, *([forecasting] if number % forecast_every == 0 else []))
    with backend.state.read() as session:
        events = session.scalars(select(AlertEvent).order_by(AlertEvent.id)).all()
        alerts = session.scalars(select(Alert).order_by(Alert.id)).all()
    return [(alert, [event for event in events if event.alert_id == alert.id]) for alert in alerts]
