"""Which series may be thinned: each kind's thinning.toml, and the admin's switch."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, delete, or_, select
from sqlalchemy.orm import Session

from wearline.assets import Asset, AssetRow
from wearline.core import tomlfile
from wearline.core.backend import Backend
from wearline.core.bulk import fetch_in_one
from wearline.core.errors import InputError, NotFound
from wearline.core.kinds import Kinds
from wearline.core.names import Name, split_series
from wearline.core.specs import Parameter
from wearline.core.texts import _
from wearline.core.times import DAY_US, to_micros
from wearline.core.tomlfile import Strict
from wearline.readings import RUNNING, SeriesRow
from wearline.screening import derived_spans, rule_for
from wearline.storage.schemas import KindThinning, Rule
from wearline.storage.tables import ThinnedKind

_MINUTE_US = 60_000_000


class _File(Strict):
    parameters: dict[Name, Rule] = {}


class Stretch(NamedTuple):
    """The readings of one series that are old enough, and have not been thinned yet. Times are in microseconds."""

    asset: str
    series: str
    start: int
    end: int  # not included
    step: int
    by_kind: bool  # False where the setting thin_after_days asks for it


def rules_of(kinds: Kinds, kind: str) -> dict[str, Rule]:
    """A rule for a parameter that the kind lacks is idle, unless an asset has that parameter."""
    if kind not in kinds.all:
        raise NotFound(_("There is no kind {name!r}. Choose one of: {kinds}.", name=kind, kinds=", ".join(kinds.all)))
    path = kinds.file(kind, "thinning.toml")
    return tomlfile.load(path, _File).parameters if path else {}


def thinning_of(session: Session, kinds: Kinds, kind: str) -> KindThinning:
    rules = {}
    problem = None
    try:
        rules = rules_of(kinds, kind)
    except NotFound:
        raise
    except InputError as error:
        problem = str(error)
    row = session.get(ThinnedKind, kind)
    return KindThinning(
        kind=kind,
        title=kinds[kind].title,
        rules=rules,
        on=row is not None,
        rules_in_force=_rules_in_force(row) if row else {},
        turned_on=row.turned_on if row else None,
        turned_on_by=row.turned_on_by if row else None,
        problem=problem,
    )


def turn_on(session: Session, kinds: Kinds, kind: str, now: datetime, by: str) -> None:
    rules = {name: rule.model_dump() for name, rule in rules_of(kinds, kind).items()}
    if not rules:
        raise InputError(
            _("Nothing of this kind may be thinned. List its parameters in kinds/{kind}/thinning.toml.", kind=kind)
        )
    session.merge(ThinnedKind(kind=kind, rules=rules, turned_on=now, turned_on_by=by))


def turn_off(session: Session, kind: str) -> None:
    session.execute(delete(ThinnedKind).filter_by(kind=kind))


def rules_in_force(session: Session) -> dict[str, dict[str, Rule]]:
    """By kind and parameter."""
    return {row.kind: _rules_in_force(row) for row in session.scalars(select(ThinnedKind))}


def due_stretches(session: Session, backend: Backend) -> list[Stretch]:
    now = backend.clock()
    due = [
        stretch
        for kind, rules in rules_in_force(session).items()
        for parameter, rule in rules.items()
        for stretch in stretches_of(session, kind, parameter, rule, now)
    ]
    if (days := backend.settings.thin_after_days) is not None:
        due += _stretches(session, _cut_off(now, days), 60 * _MINUTE_US, SeriesRow.parameter != RUNNING, by_kind=False)
    return due


def stretches_of(session: Session, kind: str, parameter: str, rule: Rule, now: datetime) -> list[Stretch]:
    """Of that parameter on the kind's machines, and at their points."""
    of_kind = SeriesRow.asset_id.in_(select(AssetRow.id).filter_by(kind=kind))
    named = or_(SeriesRow.parameter == parameter, SeriesRow.parameter.endswith(f"/{parameter}", autoescape=True))
    step = rule.step_minutes * _MINUTE_US
    found = _stretches(session, _cut_off(now, rule.after_days) // step * step, step, of_kind & named, by_kind=True)
    return [stretch for stretch in found if split_series(stretch.series)[1] == parameter]  # LIKE may ignore case.


def is_protected(session: Session, asset: Asset, name: str) -> bool:
    """No kind's file can have these thinned: forecasts and wear clocks rest on them, or Wearline writes them."""
    parameter = asset.parameter(name)
    if parameter is None or is_needed_whole(name, parameter):
        return True
    clocks = {other.clock for other in asset.parameters.values()}
    return name in clocks or name in derived_spans(session, asset.id)


def is_needed_whole(name: str, parameter: Parameter) -> bool:
    is_forecast = parameter.forecast and parameter.limit is not None
    return is_forecast or split_series(name)[1] == RUNNING or rule_for(name, parameter.unit).counter


def _rules_in_force(row: ThinnedKind) -> dict[str, Rule]:
    return {name: Rule.model_validate(rule) for name, rule in row.rules.items()}


def _cut_off(now: datetime, days: float) -> int:
    """A midnight, so that a series is thinned once a day."""
    return int(to_micros(now) - days * DAY_US) // DAY_US * DAY_US


def _stretches(
    session: Session, cut_off: int, step: int, chosen: ColumnElement[bool], *, by_kind: bool
) -> list[Stretch]:
    series = SeriesRow
    columns = select(series.asset_id, series.parameter, series.first_time, series.thinned_to, series.last_time)
    due = (series.first_time < cut_off, series.thinned_to < cut_off, series.thinned_to <= series.last_time)
    return [
        Stretch(asset, name, max(first, thinned_to), min(cut_off, last + 1), step, by_kind)
        for asset, name, first, thinned_to, last in fetch_in_one(session, columns.where(chosen, *due))
    ]
