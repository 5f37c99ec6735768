"""The fleet's parts, each with the life that it has left by the best evidence there is."""

import functools
import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, Literal

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from wearline.assets import Asset, AssetRow, Repair, asset_from_row, time_at
from wearline.condition import Need, calls_for_work, needs_by_asset, part_of
from wearline.core.kinds import Kinds
from wearline.core.names import split_series
from wearline.core.times import day_of, from_micros
from wearline.forecasts import Forecast, forecasts_of, life_ending, limiting
from wearline.planning.costs import KindCosts, PartSpec, kind_costs
from wearline.planning.deadlines import Deadline, LastMeasured, assumed_life, assumption_of, deadline_of
from wearline.planning.tables import PartRow, WorkOrder
from wearline.readings import series_of
from wearline.screening import SeriesStatus
from wearline_models.life import LEVELS, FirstFailure, LifeDistribution, TabulatedLife
from wearline_models.maintenance.lives import Due, Possible, Unwatched
from wearline_models.maintenance.problem import Job
from wearline_models.wear.result import Status

Basis = Literal[
    "forecast",
    "age",
    "interval",
    "inspection",
    "too_few_readings",
    "no_date",
    "none",
    "weak_trend",
    "finding",
    "limit",
    "alert",
    "sample",
    "check",
]

_BY_RULE = ("age", "interval", "inspection")
_DAY = timedelta(days=1)
_WEEKLY = timedelta(days=6)  # Of readings that come more often than this, no single one is worth waiting for.
_NOT_WEARING = TabulatedLife(())
_SPENT = TabulatedLife((0.0,) * len(LEVELS))


@dataclass(frozen=True)
class Part:
    asset: Asset
    name: str
    spec: PartSpec
    own: dict[str, Any]  # what the user set
    outage_cost: float
    basis: Basis
    life: LifeDistribution  # in days from now
    worn: float  # the share of the way from new to the limit; 1 where that is not known
    seen: datetime | None  # the last reading or inspection
    last_orders: dict[str, WorkOrder]  # the last one that was closed as each of: renew, inspect, cancelled
    now: datetime  # on its site's clock
    need: Need | None = None  # the work that the condition calls for
    deadline: Deadline | None = None  # With one, its work goes by this and not by its life.
    assumption: str | None = None  # what `life` takes for granted, where a finding shortens it
    covered: bool = False  # Work on another part deals with the fault that makes this one look worn.
    next_reading: float = 0.0  # days until the next routine reading of its wear is in; zero if none is awaited

    @property
    def key(self) -> str:
        return f"{self.asset.id}/{self.name}"

    @property
    def default_costs(self) -> bool:
        return "planned_cost" not in self.own or ("failure_cost" not in self.own and self.basis != "interval")

    @property
    def today(self) -> date:
        return self.now.date()

    def safe_days(self, gamma: float, today: date) -> float:
        """Until its deadline, or else until the end of its γ-percent life."""
        if self.deadline:
            return float(max((self.deadline.by - today).days, 0))
        return math.inf if self.basis == "weak_trend" else self.life.gamma_life(gamma)

    @property
    def renewal(self) -> Job:
        spec = self.spec
        failure_cost = spec.planned_cost if self.basis == "interval" else spec.failure_cost
        costs = spec.planned_cost, failure_cost, spec.typical_life
        job = Job(self.key, self.life, spec.hours, *costs, skill=spec.skill, machine=self.asset.id)
        return replace(job, next_reading=self.next_reading)


class PartAnswer(PartSpec):
    """A part's settings, with what its work goes by."""

    part: str
    basis: Basis
    default_costs: bool


def describe_part(part: Part) -> PartAnswer:
    return PartAnswer(**dict(part.spec), part=part.name, basis=part.basis, default_costs=part.default_costs)


def parts_of(session: Session, kinds: Kinds, now: datetime, asset_ids: Collection[str] | None = None) -> list[Part]:
    """Of all machines in service, or of these assets."""

    def rows(query: Select[*tuple[Any, ...]], column: Any) -> Any:
        return session.execute(query if asset_ids is None else query.where(column.in_(asset_ids)))

    history: defaultdict[str, _History] = defaultdict(_History)
    repairs = select(Repair.asset_id, Repair.parameter, func.max(Repair.time))
    for asset_id, parameter, last in rows(repairs.group_by(Repair.asset_id, Repair.parameter), Repair.asset_id):
        history[asset_id].repaired[parameter] = last
    for (row,) in rows(select(PartRow), PartRow.asset_id):
        history[row.asset_id].own[row.part] = row.spec
    closed = select(WorkOrder).where(WorkOrder.closed.is_not(None)).order_by(WorkOrder.closed, WorkOrder.id)
    for (order,) in rows(closed, WorkOrder.asset_id):
        history[order.asset_id].orders[order.part][order.action if order.state == "done" else order.state] = order

    for asset_id, part_name in rows(
        select(WorkOrder.asset_id, WorkOrder.part).filter_by(by_hand=True), WorkOrder.asset_id
    ):
        history[asset_id].orders.setdefault(part_name, {})  # A person may order work on a part that nothing watches.
    for asset_id, needs in needs_by_asset(session, asset_ids).items():
        history[asset_id].needs = {need.part: need for need in needs}

    costs = functools.cache(functools.partial(kind_costs, kinds))
    parts = list[Part]()
    for (row,) in rows(select(AssetRow).where(~AssetRow.retired).order_by(AssetRow.id), AssetRow.id).all():
        forecasts = forecasts_of(session, row.id).values()
        measured = functools.partial(_last_measured, session, row.id)
        there = time_at(session, row.site, now)
        for part in _parts(asset_from_row(row, kinds), costs(row.kind), forecasts, history[row.id], there):
            parts.append(_with_next_reading(session, _with_need(part, history[row.id].needs, measured), forecasts))
    return parts


class _History:
    def __init__(self) -> None:
        self.repaired: dict[str | None, datetime] = {}  # last, by parameter; None is the whole machine
        self.own: dict[str, dict[str, Any]] = {}
        self.orders: defaultdict[str, dict[str, WorkOrder]] = defaultdict(dict)
        self.needs: dict[str, Need] = {}  # by part

    def last_repair(self, series: str) -> datetime | None:
        return _latest(*(self.repaired.get(name) for name in (None, series, split_series(series)[1])))

    def repaired_since(self, forecast: Forecast) -> bool:
        last = self.last_repair(forecast.parameter)
        return last is not None and last > forecast.episode_start


def _last_measured(session: Session, asset_id: str, names: list[str]) -> datetime | None:
    return _latest(*(from_micros(row.last_time) for name, row in series_of(session, asset_id).items() if name in names))


def _parts(
    asset: Asset, costs: KindCosts, forecasts: Collection[Forecast], history: _History, now: datetime
) -> Iterator[Part]:
    watching = defaultdict(list)
    for forecast in life_ending(asset, forecasts):
        watching[part_of(asset, forecast.parameter)].append(forecast)
    unwatched = [name for name, spec in costs.parts.items() if spec.life or spec.interval_days]
    for name in sorted({*watching, *unwatched, *history.own, *history.needs, *history.orders}):
        own = history.own.get(name, {})
        orders = history.orders[name]
        spec = costs.spec(name, own, asset.spec.nameplate)
        repaired = [history.repaired.get(None), *(history.last_repair(f.parameter) for f in watching[name])]
        renewed = _latest(*repaired, orders["renew"].closed if "renew" in orders else None)
        # For a moment after a repair, the stored forecast is still that of the old part.
        current = [f for f in watching[name] if not history.repaired_since(f)]
        inspection = orders.get("inspect")
        if inspection and renewed and inspection.closed and inspection.closed <= renewed:
            inspection = None
        basis, life, seen = _by_condition(asset, current, inspection, now)
        if basis != "inspection" and (spec.life or spec.interval_days):
            since = _latest(renewed, _midnight(spec.last_done)) or _midnight(asset.spec.installed)
            basis, life = _by_age(spec, since, now, basis, life)
        worn = max((_worn(asset, forecast) for forecast in current), default=1.0)
        yield Part(asset, name, spec, own, costs.outage_cost, basis, life, worn, seen, orders, now)


def _with_need(part: Part, needs: dict[str, Need], measured: LastMeasured) -> Part:
    """A part has one order, so of its deadline and its own wear, the more pressing one decides."""
    need = needs.get(part.name)
    deadline = deadline_of(need, part.last_orders, measured, part.now.tzinfo or UTC)
    covered = need is None and part.basis not in _BY_RULE and any(part.name in n.covers for n in needs.values())
    part = replace(part, need=need, covered=covered)
    if deadline is None or part.basis == "inspection":
        return part
    has_own_date = part.basis in ("forecast", *_BY_RULE) and not covered
    if has_own_date and not deadline.urgent and part.life.gamma_life(90) < (deadline.by - part.today).days:
        return part
    life = _NOT_WEARING if part.basis == "interval" else part.life
    part = replace(part, basis=deadline.basis, deadline=deadline, life=life, covered=False)
    if need is None or need.basis in ("forecast", "sample"):
        return part
    assumption = assumption_of(need.step, beside_wear=math.isfinite(life.gamma_life(90)))
    return replace(part, life=FirstFailure((life, assumed_life(need.step))), assumption=assumption)


def _with_next_reading(session: Session, part: Part, forecasts: Collection[Forecast]) -> Part:
    """Of the series that limits the part, at its usual interval. Nothing waits for a reading that is overdue."""
    if part.basis != "forecast":
        return part
    first = limiting(part.asset, [each for each in forecasts if part_of(part.asset, each.parameter) == part.name])
    if first is None:
        return part
    status = session.get(SeriesStatus, (part.asset.id, first.parameter))
    interval = timedelta(microseconds=status.interval or 0) if status else timedelta()
    if interval < _WEEKLY:
        return part
    due = day_of(first.as_of + interval, part.now.tzinfo or UTC)
    return replace(part, next_reading=max((due - part.today).days + 1, 0))


def _worn(asset: Asset, forecast: Forecast) -> float:
    new = asset.parameters[forecast.parameter].nominal
    return 1.0 if new is None or new == forecast.limit else (forecast.wear.level - new) / (forecast.limit - new)


def _by_condition(
    asset: Asset, forecasts: list[Forecast], inspection: WorkOrder | None, now: datetime
) -> tuple[Basis, LifeDistribution, datetime | None]:
    looked = inspection.closed if inspection else None
    seen = _latest(looked, *(forecast.as_of for forecast in forecasts))
    if inspection and inspection.found != "still_good":
        return "inspection", _SPENT, seen
    dated = [forecast for forecast in forecasts if forecast.days_left(now).times]
    if wearing := [forecast for forecast in dated if calls_for_work(asset.parameters[forecast.parameter], forecast)]:
        return "forecast", _first_of([_life_left(forecast, looked, now) for forecast in wearing]), seen
    if dated:  # It counts for risk and spares, but is no reason for work.
        return (
            "weak_trend",
            _first_of([Possible(_life_left(f, looked, now), _chance_of_wear(asset, f, now)) for f in dated]),
            seen,
        )
    blind = forecasts and all(forecast.wear.status is Status.TOO_FEW_READINGS for forecast in forecasts)
    return "too_few_readings" if blind else "none", _NOT_WEARING, seen


def _life_left(forecast: Forecast, looked: datetime | None, now: datetime) -> LifeDistribution:
    if looked and looked > forecast.as_of and forecast.wear.status is not Status.AT_LIMIT:
        survivor = forecast.days_left(forecast.as_of).after((looked - forecast.as_of) / _DAY)
        return Unwatched(survivor, (now - looked) / _DAY)
    return forecast.days_left(now)


def _chance_of_wear(asset: Asset, forecast: Forecast, now: datetime) -> float:
    """A trend that is steep, and still too small to tell from a change of load, gets even odds at most."""
    chance = 1.0 if forecast.wear.p_wearing is None else forecast.wear.p_wearing
    is_steep = forecast.days_left(now).gamma_life(90) <= asset.kind.lead_time_days
    return min(chance, 0.5) if is_steep else chance


def _first_of(lives: list[LifeDistribution]) -> LifeDistribution:
    return lives[0] if len(lives) == 1 else FirstFailure(tuple(lives))


def _by_age(
    spec: PartSpec, since: datetime | None, now: datetime, basis: Basis, life: LifeDistribution
) -> tuple[Basis, LifeDistribution]:
    """A forecast beats a life distribution. An interval binds unless either of them ends first."""
    if since is None:
        return (basis if basis == "forecast" else "no_date"), life
    if spec.life and basis != "forecast":
        basis = "age"
        life = spec.life.law().after(max((now - since) / _DAY, 0))
    if spec.interval_days:
        due = spec.interval_days - (now.date() - day_of(since, now.tzinfo or UTC)).days
        if life.survival(max(due, 0)) > 0.9:
            return "interval", Due(due)
    return basis, life


def _latest(*moments: datetime | None) -> datetime | None:
    return max(filter(None, moments), default=None)


def _midnight(day: date | None) -> datetime | None:
    return datetime.combine(day, time(), UTC) if day else None
