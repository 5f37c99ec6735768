"""What is known of a transformer's hot spot and paper, or why nothing is."""

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.assets import Asset, repairs_of
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.reading_store import END
from wearline.core.texts import _
from wearline.core.times import DAY_US, from_micros, to_micros
from wearline.readings import series_of
from wearline.screening import Screened
from wearline.transformers.facts import thermal_facts
from wearline.transformers.schemas.thermal import ThermalSummary
from wearline.transformers.standards import thermal_tables
from wearline.transformers.tables import ThermalDay
from wearline_models.arrays import Floats
from wearline_models.transformer.thermal import HIGHEST_LOAD_PU, ThermalState, ageing_rate, forward_fill

LOAD = "load_pu"
ACTIVE_POWER = "active_power_mw"
REACTIVE_POWER = "reactive_power_mvar"
AMBIENT = "ambient_c"
TOP_OIL = "top_oil_c"
FURFURAL = "furan_mg_kg"
HOT_SPOT = "hot_spot_c"
USED_BY_HEAT = "paper_used_by_heat_pct"
DP = "paper_dp"
USED_BY_FURANS = "paper_used_by_furans_pct"
MINUTE_US = 60_000_000

_MOST_FURFURAL_MG_KG = 10  # By Chendong's law this is DP 146, far past the end of the paper's life.


def last_thermal_day(session: Session, asset_id: str, before: int = END) -> ThermalDay | None:
    earlier = select(ThermalDay).where(ThermalDay.asset_id == asset_id, ThermalDay.time < before)
    return session.scalar(earlier.order_by(ThermalDay.day.desc()).limit(1))


def rewinds(session: Session, asset_id: str, parameter: str) -> list[int]:
    """When the paper was renewed, oldest first."""
    return [to_micros(repair.time) for repair in repairs_of(session, asset_id, parameter)]


def may_be_ppb(furfural: Floats) -> bool:
    """Paper does not spend most of its record in ruins. Laboratories in the US report furfural in ppb."""
    found = furfural[furfural > 0]
    return bool(len(found) and np.median(found) > _MOST_FURFURAL_MG_KG)


def temperatures_at(screened: Screened, times: NDArray[np.int64]) -> tuple[Floats, Floats]:
    """The ambient and the top oil at each of these rising times."""

    def series(name: str) -> tuple[Floats, Floats]:
        before = screened.last(name, 1, int(times[0]), trend=True)
        during = screened.read(name, int(times[0]), int(times[-1]) + 1, trend=True)
        return np.append(before.times, during.times) / MINUTE_US, np.append(before.values, during.values)

    return forward_fill(times / MINUTE_US, series(AMBIENT), series(TOP_OIL))


def thermal_summary(backend: Backend, asset: Asset) -> ThermalSummary:
    with backend.state.read() as session:
        series = series_of(session, asset.id)
        day = last_thermal_day(session, asset.id)
    if LOAD not in series:
        power = _(
            "or {active_power} and {reactive_power}, with rated_mva on the nameplate",
            active_power=ACTIVE_POWER,
            reactive_power=REACTIVE_POWER,
        )
        return ThermalSummary(
            reason=_("The hot spot needs readings of the load: {load}, {power}.", load=LOAD, power=power)
        )
    try:
        facts = thermal_facts(asset.spec.nameplate, asset.id)
        facts.constants(thermal_tables(backend.kinds, asset.spec.kind))
    except InputError as error:
        return ThermalSummary(reason=str(error))
    reason = None
    if abs(series[LOAD].last_value) > HIGHEST_LOAD_PU:
        reason = _(
            "The last load was {last_value:g}. Send it as a share of the rated current, such as 0.8.",
            last_value=series[LOAD].last_value,
        )
    elif day is None or series[LOAD].last_time - day.time > DAY_US:
        reason = _(
            "The hot spot needs a temperature beside each load: {ambient} or {top_oil}.",
            ambient=AMBIENT,
            top_oil=TOP_OIL,
        )
    if day is None:
        return ThermalSummary(reason=reason)
    state = ThermalState(**day.state)
    return ThermalSummary(
        reason=reason,
        as_of=from_micros(day.time),
        hot_spot_c=state.hot_spot_c,
        top_oil_c=state.top_oil_c,
        ageing_rate=ageing_rate(state.hot_spot_c, facts.paper),
        loss_of_life_h=state.lost_min / 60,
        followed_h=(state.measured_min + state.gap_min) / 60,
        gap_h=state.gap_min / 60,
    )
