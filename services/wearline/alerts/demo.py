"""A fan whose vibration has begun to climb, though it is still under its warning level; and a rule."""

from datetime import datetime

from wearline.alerts.rules import Rule, save_rule
from wearline.core.backend import Backend
from wearline.core.specs import AssetSpec
from wearline.core.story import Story
from wearline.core.times import DAY_US, to_micros
from wearline.readings import record

_FAN = "M-30"


def story() -> Story:
    fan = AssetSpec(kind="motor", name="Cooling tower fan", site="Pump house", nameplate={"bearing_de": "6313"})
    return Story(assets={_FAN: fan}, prepare=_prepare)


def _prepare(backend: Backend, origin: datetime) -> None:
    readings = []
    for back in range(240):  # four a day
        time = to_micros(origin) - back * DAY_US // 4
        ripple = (back * 7 % 11 - 5) / 50
        readings += [(_FAN, "vibration_mm_s", time, 1.5 + 1.4 * max(1 - back / 32, 0) + ripple)]
        readings += [(_FAN, "winding_c", time, 78 + 20 * ripple)]
    record(backend, {None: readings})
    with backend.state.write() as session:
        save_rule(session, backend.kinds, Rule(type="level", kind="motor", parameter="winding_c", hold_s=300))
