"""A small site with no sensors. A fitter measures it by hand each month, and one pump has long been left out."""

from datetime import datetime, timedelta

from wearline.core.backend import Backend
from wearline.core.names import series_name
from wearline.core.specs import AssetSpec
from wearline.core.story import FITTER, Story
from wearline.core.times import to_micros
from wearline.readings import record
from wearline.rounds.routes import save_route
from wearline.rounds.schemas import RouteSpec, StopSpec
from wearline.rounds.tables import HandReading

_EVERY_DAYS = 30
_ROUNDS = 10
# Name, and the days since it was last measured.
_PUMPS = {"M-21": ("Raw water pump", 31), "M-22": ("Filter backwash pump", 31), "M-23": ("Lagoon return pump", 241)}
# Each series' usual value.
_MEASURED = {
    series_name("DE", "vibration_mm_s"): 1.8,
    series_name("NDE", "vibration_mm_s"): 1.4,
    series_name("DE", "bearing_c"): 52.0,
}


def story() -> Story:
    nameplate = {"power_kw": 37, "mounting": "flexible", "speed_rpm": 1475, "bearing_de": "6313", "criticality": "C"}
    spec = {"kind": "motor", "site": "Water plant", "nameplate": nameplate}
    pumps = {tag: AssetSpec.model_validate(spec | {"name": name}) for tag, (name, _) in _PUMPS.items()}
    return Story(pumps, prepare=_walk_the_rounds)


def _walk_the_rounds(backend: Backend, origin: datetime) -> None:
    readings = []
    for pump, (tag, (_, days_ago)) in enumerate(_PUMPS.items()):
        for back in range(_ROUNDS):
            time = to_micros(origin - timedelta(days=days_ago + back * _EVERY_DAYS, minutes=-10 * pump))
            for place, (series, usual) in enumerate(_MEASURED.items()):
                scatter = ((7 * back + 3 * place + 5 * pump) % 11 - 5) / 100
                readings.append((tag, series, time, round(usual * (1 + scatter), 2)))
    record(backend, {None: readings})
    stops = [StopSpec(asset=tag, series=list(_MEASURED)) for tag in _PUMPS]
    with backend.state.write() as session:
        for tag, series, time, value in readings:
            session.add(HandReading(asset_id=tag, parameter=series, time=time, value=value, by=FITTER, note=""))
        save_route(session, backend.kinds, RouteSpec(name="Water plant, monthly", every_days=_EVERY_DAYS, stops=stops))
