"""The fields that a technician fills in for a machine: the last value, the levels, and whether it is due."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy.orm import Session

from wearline.assets import Asset
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.names import split_series
from wearline.core.reading_store import END
from wearline.core.specs import Parameter
from wearline.core.texts import _
from wearline.core.times import from_micros
from wearline.readings import series_of
from wearline.rounds.checks import checks_for
from wearline.rounds.schemas import FieldAnswer, StopAnswer
from wearline.screening import Screened, derived_spans, sensor_of
from wearline.tabular.spelling import nearest

_RECENT = 5  # readings
_EARLY_SHARE = 0.1  # of the interval. A monthly reading is due three days early, so that the walk stays monthly.


def stop_of(backend: Backend, asset: Asset, names: Sequence[str], every_days: float | None = None) -> StopAnswer:
    """Without an interval, every field is due."""
    screened = Screened.of(backend, asset)
    fields = [field_of(screened, name, every_days) for name in names if asset.parameter(name)]
    place = " · ".join(filter(None, (asset.spec.site, asset.spec.area)))
    return StopAnswer(asset=asset.id, name=asset.spec.name, place=place, due=any(f.due for f in fields), fields=fields)


def field_of(screened: Screened, name: str, every_days: float | None = None, before: int = END) -> FieldAnswer:
    asset = screened.asset
    parameter = parameter_of(asset, name)
    # Not `screened.last`: a reading that was typed a moment ago counts, although screening has not seen it yet.
    times, values = screened.last_outside(screened.hiding(name, trend=False), name, _RECENT, before)
    last_value = float(values[-1]) if len(values) else None
    last_time = from_micros(times[-1]) if len(times) else None
    return FieldAnswer(
        series=name,
        point=split_series(name)[0],
        label=asset.label(name),
        unit=parameter.unit,
        last_value=last_value,
        last_time=last_time,
        last_level=None if last_value is None else parameter.level_of(last_value),
        warning=parameter.warning,
        limit=parameter.limit,
        falls=parameter.falls,
        due=every_days is None or is_due(last_time, every_days, screened.backend.clock()),
        checks=checks_for(parameter, sensor_of(asset, name), values.tolist()),
    )


def is_due(last: datetime | None, every_days: float, now: datetime) -> bool:
    return last is None or now >= due_from(last, every_days)


def due_from(last: datetime, every_days: float) -> datetime:
    return last + timedelta(days=every_days * (1 - _EARLY_SHARE))


def parameter_of(asset: Asset, name: str) -> Parameter:
    parameter = asset.parameter(name)
    if parameter is None:
        bare = split_series(name)[1]
        near = nearest(bare, asset.parameters)
        advice = _("Did you mean {near!r}?", near=near) if near else _("Add it on the machine's page first.")
        raise InputError(_("{asset} has no parameter {bare!r}. {advice}", asset=asset.id, bare=bare, advice=advice))
    return parameter


def series_by_hand(session: Session, asset: Asset) -> list[str]:
    """Those that have readings or settings of their own, and that no agent sends and Wearline does not calculate."""
    measured = series_of(session, asset.id)
    automatic = {name for name, row in measured.items() if row.agent} | derived_spans(session, asset.id).keys()
    # Levels that were set for all points are no reason to measure without a point.
    set_up = {name for name in asset.spec.parameters if split_series(name)[0] or asset.series_of(name) == [name]}
    return [name for name in asset.parameters if name in {*measured, *set_up} - automatic]
