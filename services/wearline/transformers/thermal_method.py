"""The winding hot spot and the paper's loss of life, carried on from where the last call stopped."""

from dataclasses import asdict

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import delete, select

from wearline.assets import Asset
from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.database import upsert
from wearline.core.errors import InputError
from wearline.core.reading_store import BEGINNING, END, Reading
from wearline.core.texts import _
from wearline.core.times import DAY_US, from_micros
from wearline.diagnosis import Verdict, report_findings, report_status
from wearline.readings import record, remove_readings, series_of
from wearline.screening import Screened
from wearline.transformers.facts import TransformerFacts, thermal_facts
from wearline.transformers.paper import (
    AMBIENT,
    HOT_SPOT,
    LOAD,
    MINUTE_US,
    TOP_OIL,
    USED_BY_HEAT,
    last_thermal_day,
    rewinds,
    temperatures_at,
)
from wearline.transformers.standards import ThermalTables, applies_to, thermal_tables
from wearline.transformers.tables import ThermalDay
from wearline_models.screening import Reason
from wearline_models.transformer.thermal import ThermalState, ageing_rate, simulate_temperatures

INPUTS = (LOAD, AMBIENT, TOP_OIL)
METHOD = "thermal"

_CHUNK = 20_000  # load readings held in memory at once
_HOUR_US = 60 * MINUTE_US
_PEAK_HOURS = 30
_PEAK_READINGS = 10_000


def diagnose(backend: Backend, asset: Asset, since: int) -> None:
    if not applies_to(backend.kinds, asset, "thermal.toml"):
        return
    tables = thermal_tables(backend.kinds, asset.spec.kind)
    try:
        facts = thermal_facts(asset.spec.nameplate, asset.id)
        cooling = facts.constants(tables)
    except InputError:
        return  # The asset's page and the API say what is missing.
    with backend.state.read() as session:
        day = last_thermal_day(session, asset.id, since)
        renewed = rewinds(session, asset.id, USED_BY_HEAT)
    screened = Screened.of(backend, asset)
    start = day.time + 1 if day else BEGINNING
    state = ThermalState(**day.state) if day else None
    for paper_number, end in enumerate([*renewed, END]):
        if end < start:
            continue
        used_before = 0 if paper_number else facts.paper_used_pct or 0
        # A jump that no second reading has confirmed does not age the paper.
        while len((load := screened.read(LOAD, start, end, _CHUNK, trend=True)).times):
            inputs = (load.values, *temperatures_at(screened, load.times))
            states = simulate_temperatures(load.times / MINUTE_US, inputs, cooling, facts.paper, state)
            if states:
                timed = {int(load.times[row]): after for row, after in states.items()}
                hourly = [(time, lost) for time, lost in _hourly(state, timed) if state or time >= start]
                used = [(time, used_before + 100 * lost / (60 * tables.paper_life_h)) for time, lost in hourly]
                _save(backend, asset.id, timed, used)
                state = states[max(states)]
            start = int(load.times[-1]) + 1
        start = end
        state = None
    _report(screened, facts, tables)


def drop_orphans(backend: Backend, asset: Asset) -> None:
    """Removes what was calculated from load readings that are gone. A hot spot that a sensor sends stays."""
    with backend.state.read() as session:
        days = list(session.scalars(select(ThermalDay.day).filter_by(asset_id=asset.id).order_by(ThermalDay.day)))
        series = series_of(session, asset.id)
    if not days:
        return
    span = (days[0] * DAY_US, (days[-1] + 1) * DAY_US)
    for name, step in ((HOT_SPOT, 1), (USED_BY_HEAT, _HOUR_US)):
        if name in series and series[name].agent is None:
            remove_readings(backend, asset.id, name, _times_without_load(backend, asset.id, name, step, *span))
    if LOAD not in series:
        with backend.state.write() as session:
            session.execute(delete(ThermalDay).filter_by(asset_id=asset.id))


def _times_without_load(
    backend: Backend, asset_id: str, name: str, step: int, start: int, end: int
) -> NDArray[np.int64]:
    """The times of a calculated series that have no load reading within the `step` that they begin."""
    orphans = [np.zeros(0, np.int64)]
    while len(times := backend.readings.read(asset_id, name, start, end, _CHUNK).times):
        has_load = np.zeros(len(times), bool)
        load_from = int(times[0])
        while len(loads := backend.readings.read(asset_id, LOAD, load_from, int(times[-1]) + step, _CHUNK).times):
            has_load |= np.isin(times, loads // step * step)
            load_from = int(loads[-1]) + 1
        orphans.append(times[~has_load])
        start = int(times[-1]) + 1
    return np.concatenate(orphans)


def _hourly(before: ThermalState | None, states: dict[int, ThermalState]) -> list[tuple[int, float]]:
    """Minutes of life lost by each full hour. Fixed times are overwritten when late readings change the sum."""
    known = [*([before] if before else []), *states.values()]
    minutes = np.array([state.minute for state in known])
    hours = np.unique(minutes // 60)[1 if before else 0 :]
    lost = np.interp(60 * hours, minutes, [state.lost_min for state in known])
    return [(int(hour) * _HOUR_US, value) for hour, value in zip(hours, lost.tolist(), strict=True)]


def _save(backend: Backend, asset_id: str, states: dict[int, ThermalState], used: list[tuple[int, float]]) -> None:
    """The readings first: if the states are then lost in a crash, the same readings are only written again."""
    readings: list[Reading] = []
    for name, points in ((HOT_SPOT, [(t, round(s.hot_spot_c, 2)) for t, s in states.items()]), (USED_BY_HEAT, used)):
        if points:  # what is already stored is left alone, so that a new setting refits only what it changes
            stored = backend.readings.read(asset_id, name, points[0][0], points[-1][0] + 1)
            same = set(zip(stored.times.tolist(), stored.values.tolist(), strict=True))
            readings += [(asset_id, name, *point) for point in points if point not in same]
    record(backend, {None: readings})
    days = {time // DAY_US: time for time in states}
    rows = [{"asset_id": asset_id, "day": d, "time": t, "state": asdict(states[t])} for d, t in days.items()]
    with backend.state.write() as session:
        session.execute(delete(ThermalDay).where(ThermalDay.asset_id == asset_id, ThermalDay.day > min(days)))
        insert = upsert(session, ThermalDay)
        newer = {"time": insert.excluded.time, "state": insert.excluded.state}
        session.connection().execute(insert.on_conflict_do_update(index_elements=["asset_id", "day"], set_=newer), rows)


def _report(screened: Screened, facts: TransformerFacts, tables: ThermalTables) -> None:
    """Goes by the last day's peak, so that a load which peaks every evening is one finding and not one a day."""
    hot_spots = _recent_hot_spots(screened)
    unconfirmed = _unconfirmed_hot_spots(screened, facts, tables)
    if not hot_spots:
        return
    time, peak = max((hot_spots | unconfirmed).items(), key=lambda pair: pair[1])
    verdicts = []
    if peak > tables.hot_spot_warning_c:
        # One reading alone can be wrong, so it only warns.
        critical = max(hot_spots.values()) > tables.hot_spot_critical_c
        limit = tables.hot_spot_critical_c if critical else tables.hot_spot_warning_c
        evidence = _(
            "The calculated hot spot reached {peak:.0f} °C on {time}, above {limit:g} °C. Paper ages there at "
            "{ageing_rate} × the rated pace.",
            peak=peak,
            time=words.date_time(from_micros(time)),
            limit=limit,
            ageing_rate=words.number(ageing_rate(peak, facts.paper), 2),
        )
        if time in unconfirmed:
            evidence += " " + _("No second reading has confirmed that load yet.")
        advice = _("Reduce the load now: gas bubbles may form.") if critical else _("Reduce the load, or share it.")
        verdict = Verdict(
            "overheating",
            _("Winding overheating"),
            "critical" if critical else "warning",
            "low" if time in unconfirmed else "high" if facts.hot_spot_gradient_k else "medium",
            evidence,
            _("{advice} Check that all fans and pumps run.", advice=advice),
        )
        verdicts.append(verdict)
    as_of = from_micros(max(hot_spots | unconfirmed))
    with screened.backend.state.write() as session:
        report_findings(session, screened.asset.id, METHOD, verdicts, as_of)
        report_status(session, screened.asset.id, METHOD, as_of, [LOAD])


def _recent_hot_spots(screened: Screened) -> dict[int, float]:
    """By time. One whose load has since been set aside or withdrawn does not count."""
    readings = screened.backend.readings
    newest = readings.last(screened.asset.id, HOT_SPOT).times
    if not len(newest):
        return {}
    count = readings.count(screened.asset.id, HOT_SPOT, int(newest[0]) - _PEAK_HOURS * _HOUR_US)
    times, values = readings.last(screened.asset.id, HOT_SPOT, min(count, _PEAK_READINGS))
    believed = screened.reason_codes(LOAD, times) == Reason.BELIEVED
    return dict(zip(times[believed].tolist(), values[believed].tolist(), strict=True))


def _unconfirmed_hot_spots(screened: Screened, facts: TransformerFacts, tables: ThermalTables) -> dict[int, float]:
    """What the newest load gives, if it is a jump that the sum has left out."""
    with screened.backend.state.read() as session:
        day = last_thermal_day(session, screened.asset.id)
    times, loads = screened.last(LOAD)
    if day is None or not len(times) or times[0] <= day.time:
        return {}
    inputs = (loads, *temperatures_at(screened, times))
    before = ThermalState(**day.state)
    states = simulate_temperatures(times / MINUTE_US, inputs, facts.constants(tables), facts.paper, before)
    return {int(times[row]): state.hot_spot_c for row, state in states.items()}
