"""Sensor faults: when readings that are set aside mean a broken sensor, and what to tell the engineer."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.assets import Asset
from wearline.core import words
from wearline.core.reading_store import END
from wearline.core.texts import _
from wearline.core.times import from_micros
from wearline.screening.rules import HOUR_METER, sensor_of
from wearline.screening.screened import Screened, joined
from wearline.screening.tables import SeriesStatus
from wearline.screening.windows import Window
from wearline_models.screening import FAULTS, Reason, Sensor
from wearline_models.screening.faults import lasts, scatters
from wearline_models.screening.sensor import DAY, is_online

FLAT = "flat"  # the code for a sensor that may be dead, or on a machine that stands
_LONG_STOP = 7 * DAY  # and three times as long as any stop before it

_TITLES = {
    Reason.ERROR_CODE.code: _("the sensor sends an error code"),
    Reason.OUT_OF_RANGE.code: _("the readings are not plausible"),
    Reason.DROPOUT.code: _("the sensor gives no signal"),
    Reason.STUCK.code: _("the sensor is stuck"),
    FLAT: _("the sensor is dead, or the machine stands still"),
}
_ADVICE = {
    Reason.ERROR_CODE.code: _("Look up the code in the device's manual. Check the sensor, its cable and its input."),
    Reason.OUT_OF_RANGE.code: _(
        "Check the sensor, its unit and its scaling. If the value is real, widen the parameter's plausible range."
    ),
    Reason.DROPOUT.code: _("Check the sensor's power, its cable and its mounting. Until then, measure by hand."),
    Reason.STUCK.code: _(
        "Check that the device still updates this value, and that it is not at the end of its range. Until "
        "then, measure by hand."
    ),
    FLAT: _("If the machine runs, check the sensor and its cable. If it stands, record the reading running = 0."),
}


@dataclass(frozen=True)
class SensorFault:
    parameter: str
    reason: str  # error_code, out_of_range, dropout, stuck or flat
    since: datetime
    as_of: datetime  # the newest reading
    title: str
    evidence: str
    advice: str


class Fault(NamedTuple):
    code: str
    since: int


def sensor_faults(session: Session, asset: Asset) -> list[SensorFault]:
    """The sensors that are broken now, by their newest readings."""
    query = select(SeriesStatus).filter_by(asset_id=asset.id).where(SeriesStatus.fault.is_not(None))
    rows = session.scalars(query.order_by(SeriesStatus.parameter))
    return [fault for row in rows if (fault := describe_fault(asset, row))]


def describe_fault(asset: Asset, status: SeriesStatus) -> SensorFault | None:
    if status.fault is None or status.fault_since is None:
        return None
    return SensorFault(
        status.parameter,
        status.fault,
        from_micros(status.fault_since),
        from_micros(status.screened_to),
        f"{asset.label(status.parameter)}: {_TITLES[status.fault]}",
        _evidence(asset, status, from_micros(status.fault_since)),
        _ADVICE[status.fault],
    )


def present_fault(screened: Screened, name: str, sensor: Sensor, window: Window) -> Fault | None:
    """A glitch of one or two readings is no fault, unless readings are so rare that the next is far off."""
    times = window.readings.times
    newest = Reason(window.reasons[-1])
    if newest not in FAULTS or (newest == Reason.DROPOUT and sensor.zero == "possible"):
        return None
    since = int(times[-1])
    for span in reversed(screened.spans(name)):
        if span.reason in FAULTS and span.end >= since:
            since = min(since, span.start)
    faulty = times[times >= since]
    all_times = joined(window.history, window.readings).times
    if since < times[0] or lasts(faulty) or not is_online(all_times):
        return Fault(newest.code, since)
    return None


def flat_line(screened: Screened, window: Window) -> Fault | None:
    """For the only sensor that shows standstill. A live one scatters a little even then."""
    stops = screened.stops()
    times, values = window.readings
    if not stops or stops[-1].end != END or not scatters(window.history.values):
        return None
    since = stops[-1].start
    longest_before = max((stop.end - stop.start for stop in stops[:-1]), default=0)
    standing = values[times >= since][-24:]
    if times[-1] - since < max(_LONG_STOP, 3 * longest_before) or len(standing) < 3 or np.ptp(standing) > 0:
        return None
    return Fault(FLAT, since)


def _evidence(asset: Asset, status: SeriesStatus, since: datetime) -> str:
    parameter = asset.parameter(status.parameter)
    unit = parameter.unit if parameter else ""
    value = words.quantity(status.fault_value, unit)
    began = words.date_time(since)
    if status.fault == Reason.ERROR_CODE.code:
        return _(
            'It has sent no real value since {began}. {fault_value:.10g} is a usual code for "no value".',
            began=began,
            fault_value=status.fault_value,
        )
    if status.fault == Reason.OUT_OF_RANGE.code:
        sensor = sensor_of(asset, status.parameter)
        above = (status.fault_value or 0) > sensor.high
        if above:
            bound = _("No real value lies above {high}.", high=words.quantity(sensor.high, unit))
        else:
            bound = _("No real value lies below {low}.", low=words.quantity(sensor.low, unit))
        return _(
            "It reads {value}, and has sent no plausible value since {began}. {bound}",
            value=value,
            began=began,
            bound=bound,
        )
    if status.fault == Reason.DROPOUT.code:
        return _(
            "It fell to about {value} on {began}, and nothing shows that the machine stopped.", value=value, began=began
        )
    if status.parameter == HOUR_METER:
        return _("It has read {value} since {began}, although the machine has run.", value=value, began=began)
    return _(
        "It has read exactly {value} since {began}. Before that, its readings scattered.", value=value, began=began
    )
