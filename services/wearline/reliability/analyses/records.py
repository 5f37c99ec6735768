"""`wearline.life` and `indicators`: what failure records say."""

from functools import partial
from typing import Unpack

from wearline.core.calls import PathLike, analysis
from wearline.core.errors import InputError
from wearline.core.results import OneResult, Row
from wearline.core.texts import _
from wearline.forecasts import GammaLike
from wearline.reliability.analyses.shared import checked, first_table, gamma_text, in_short, own_records
from wearline.reliability.charts.life_data import indicator_charts, life_charts
from wearline.reliability.life import life_from_file
from wearline.reliability.options import OwnIndicatorOptions, OwnLifeOptions
from wearline.reliability.result_rows import indicator_tables, life_tables
from wearline.reliability.schemas.indicators import Indicators
from wearline.reliability.schemas.life import LifeResult, TrendResult
from wearline.reliability.summaries.indicators import summarise_indicators
from wearline.reliability.summaries.life import summarise_life
from wearline.tabular.given import Column, Reading, TableLike, renames_only, table_of


class LifeLaws(OneResult, LifeResult):
    """`fits` holds each law by its name, and `best` names the best. The frame has a row for each law, best first."""

    def _rows(self) -> list[Row]:
        return first_table(life_tables(self))

    def _summary(self) -> str:
        return in_short(summarise_life(self))


class FailureTrend(OneResult, TrendResult):
    """Whether repairable units fail more often as they age. The frame has one row."""

    def _rows(self) -> list[Row]:
        return first_table(life_tables(self))

    def _summary(self) -> str:
        return in_short(summarise_life(self))


class IndicatorsResult(OneResult, Indicators):
    """Has `equipment`, `supply` or `failure_modes`. The frame has one row, or a row for each failure mode."""

    def _rows(self) -> list[Row]:
        return first_table(indicator_tables(self))

    def _summary(self) -> str:
        return in_short(summarise_indicators(self))


@analysis
def life(
    table: "TableLike | None" = None,
    *,
    law: str | None = None,
    age: float | None = None,
    shape: float = 1,
    repairable: bool = False,
    gamma: GammaLike = (90, 50),
    confidence: float = 0.9,
    kind: str | None = None,
    site: str | None = None,
    asset: str | None = None,
    part: str | None = None,
    data: PathLike | None = None,
    column: Column = None,
    **reading: Unpack[Reading],
) -> LifeLaws | FailureTrend:
    """Fit laws of life to failure records, and give the γ-percent lives with their bounds.

    Lives are in the unit of the times. In the frame, `life_90` is the life that 90 % of the units outlive, and
    `life_90_lower` is its lower bound. With fewer than three failures there is no law, and only the lower bounds.

    - `table`: time; and any of event (1 failed, 0 still running), count, entry and unit. It may also be the arrays
      `(times, events)`, or one array of the times of failures. Without it, the server's own records are used.
    - `law`: fit this law alone, such as "weibull".
    - `age`: also give the residual life of a unit of this age.
    - `shape`: the Weibull shape to assume if the failures are too few to fit a law.
    - `repairable`: the units run on after repair, so find the trend of their failures.
    - `gamma`: one or more percentages, for the γ-percent lives.
    - `confidence`: of the bounds, such as 0.9.
    - `kind`, `site`, `asset`, `part`, `data`: which of the own records to use, and the server's data folder.

    >>> import wearline
    >>> result = wearline.life(wearline.example("bearing_lives.csv"), law="weibull")
    >>> result.to_frame()[["law", "life_90", "life_90_lower", "shape"]].round(1)
           law  life_90  life_90_lower  shape
    0  weibull  14081.6        10671.2    2.5
    """
    choice = _choice(table, kind=kind, site=site, asset=asset, part=part)
    asked = {"law": law, "age": age, "shape": shape, "repairable": repairable, "confidence": confidence}
    options = checked(OwnLifeOptions, gamma=gamma_text(gamma), **asked, **choice)
    if table is None:
        from wearline.reliability.own_life import life_from_records

        found = life_from_records(own_records(data), options)
    else:
        lives = table_of(_with_times_named(table), renames_only(reading, column), unnamed=("time", "event"))
        found = life_from_file(lives, options)
    result_class = FailureTrend if isinstance(found.result, TrendResult) else LifeLaws
    return result_class._of(found.result, partial(life_charts, found))


@analysis
def indicators(
    table: "TableLike | None" = None,
    *,
    hours: float | None = None,
    units: int | None = None,
    customers: int | None = None,
    threshold: float = 3,
    demand_kw: float | None = None,
    confidence: float = 0.9,
    kind: str | None = None,
    site: str | None = None,
    asset: str | None = None,
    days: float | None = None,
    data: PathLike | None = None,
    column: Column = None,
    **reading: Unpack[Reading],
) -> IndicatorsResult:
    """Calculate MTBF and availability from stops, SAIDI from interruptions, or the ranks of failure modes.

    - `table`: stops (asset, element, down_hours, planned), interruptions (minutes, customers, demand_kw, place), or
      failure modes (mode, severity, occurrence, detection, rate). Without it, the server's own records are used.
    - `hours`: how long each unit was observed; for failure modes, the mission.
    - `units`: how many units were observed. Default: those in the log.
    - `customers`: the number of all customers served.
    - `threshold`: the minutes up to which an interruption is momentary.
    - `demand_kw`: one customer's mean demand, where the log has none.
    - `confidence`: of the bounds on the MTBF, such as 0.9.
    - `kind`, `site`, `asset`, `days`, `data`: which of the own records to use, and the server's data folder.

    >>> import wearline
    >>> result = wearline.indicators(wearline.example("stops.csv"), hours=8760)
    >>> result.to_frame()[["failures", "mtbf", "mttr", "availability"]].round(3)
       failures    mtbf  mttr  availability
    0         6  4335.0  21.0         0.995
    """
    from wearline.reliability.indicators import indicators_from_file, indicators_from_records

    choice = _choice(table, kind=kind, site=site, asset=asset, days=days)
    supply = {"customers": customers, "threshold": threshold, "demand_kw": demand_kw}
    options = checked(OwnIndicatorOptions, hours=hours, units=units, confidence=confidence, **supply, **choice)
    if table is None:
        found = indicators_from_records(own_records(data), options)
    else:
        found = indicators_from_file(table_of(table, renames_only(reading, column)), options)
    return IndicatorsResult._of(found, partial(indicator_charts, found))


def _choice(table: object, **options: object) -> dict[str, object]:
    if table is not None and (given := [name for name, value in options.items() if value is not None]):
        raise InputError(
            _("--{name} chooses among the service's own records. Leave out either it or the file.", name=given[0])
        )
    return options


def _with_times_named(table: TableLike) -> TableLike:
    """One flat list, array or Series holds the times of failures."""
    is_flat_array = getattr(table, "ndim", None) == 1 and not getattr(getattr(table, "dtype", None), "names", None)
    is_flat_list = isinstance(table, list | tuple) and not any(hasattr(cell, "__len__") for cell in table)
    return {"time": table if is_flat_array else list(table)} if is_flat_array or is_flat_list else table  # type: ignore[arg-type]
