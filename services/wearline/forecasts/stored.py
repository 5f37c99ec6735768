"""Each parameter's present forecast, tied to the calendar."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from pydantic import TypeAdapter
from sqlalchemy import Select, Text, cast, select
from sqlalchemy.orm import Session

from wearline.assets import Asset, AssetRow
from wearline.core.database import ASSET, upsert
from wearline.core.times import days_after
from wearline.forecasts.tables import ForecastRow, PastForecast
from wearline_models.arrays import Floats
from wearline_models.life import FirstFailure, LifeDistribution, TabulatedLife
from wearline_models.wear.fan import path_to_limit
from wearline_models.wear.result import Status, WearForecast


@dataclass(frozen=True)
class Forecast:
    asset: str
    parameter: str
    limit: float
    episode_start: datetime
    as_of: datetime  # the last reading, from which `wear.life` counts
    time_unit: str  # "days", "running days", or the unit of the counter that is the wear clock
    days_per_unit: float | None  # at the present duty; None while the machine stands
    wear: WearForecast
    curve: tuple[tuple[datetime, float], ...] = ()  # the fitted law over the episode so far
    onset: datetime | None = None  # where wear set in after a quiet start
    steps: tuple[tuple[datetime, float], ...] = ()  # the time and size of each flat step that is not counted as wear

    def days_left(self, moment: datetime) -> TabulatedLife:
        """The residual life in days from `moment`. The life keeps running down while no reading comes."""
        if self.wear.status is Status.STABLE:
            return TabulatedLife(())  # Without a trend there is no date.
        if self.days_per_unit is None:
            return TabulatedLife(tuple(time for time in self.wear.life.times if time == 0))
        return self.wear.life.rescaled(self.days_per_unit, (self.as_of - moment) / timedelta(days=1))

    def date(self, gamma: float) -> datetime | None:
        """The end of the γ-percent life."""
        return days_after(self.as_of, self.days_left(self.as_of).gamma_life(gamma))

    def fan(self, gammas: Iterable[float], steps: int = 60) -> tuple[list[datetime], dict[float, Floats]]:
        """Dates ahead, and on them the path that meets the limit at each γ-percent life."""
        life = self.wear.life
        pace = self.days_per_unit
        if self.wear.law is None or not pace or not self.date(50):
            return [], {}
        reach = min(life.gamma_life(5), 2.5 * life.gamma_life(50))
        ahead = np.linspace(0, reach, steps)
        dates = [self.as_of + timedelta(days=time * pace) for time in ahead]
        return dates, {gamma: path_to_limit(self.wear, self.limit, gamma, ahead) for gamma in gammas}


KEPT_GAMMAS = {"earliest": 95, "sure": 90, "likely": 50, "latest": 5}
_CODEC = TypeAdapter(Forecast)
_FORECASTS = (
    select(ForecastRow.parameter, cast(ForecastRow.content, Text))
    .filter_by(asset_id=ASSET)
    .order_by(ForecastRow.parameter)
)


def save_forecast(session: Session, forecast: Forecast) -> None:
    content = _CODEC.dump_python(forecast, mode="json")
    session.merge(ForecastRow(asset_id=forecast.asset, parameter=forecast.parameter, content=content))


def as_past(forecasts: Iterable[Forecast], *, replayed: bool = False) -> list[dict[str, Any]]:
    """Rows for the record of how the date has moved: one a day at first, then one for each 2 % of the age."""
    return [row | {"replayed": replayed} for row in map(_kept_row, forecasts) if row["sure"]]


def keep_past(session: Session, rows: Sequence[dict[str, Any]]) -> None:
    """A replayed forecast never takes the place of another."""
    if rows:
        insert = upsert(session, PastForecast)
        key = ["asset_id", "parameter", "episode_start", "slot"]
        made = {name: insert.excluded[name] for name in rows[0] if name not in key}
        replacing = insert.on_conflict_do_update(index_elements=key, set_=made, where=~insert.excluded.replayed)
        session.connection().execute(replacing, rows)


def _kept_row(forecast: Forecast) -> dict[str, Any]:
    days = (forecast.as_of - forecast.episode_start) / timedelta(days=1)
    life = forecast.days_left(forecast.as_of)
    return {
        "asset_id": forecast.asset,
        "parameter": forecast.parameter,
        "episode_start": forecast.episode_start,
        "slot": int(50 * math.log1p(max(days, 0) / 50)),
        "as_of": forecast.as_of,
        **{name: days_after(forecast.as_of, life.gamma_life(gamma)) for name, gamma in KEPT_GAMMAS.items()},
    }


def past_forecasts(asset_id: str, parameter: str) -> Select[PastForecast]:
    """Oldest first."""
    return select(PastForecast).filter_by(asset_id=asset_id, parameter=parameter).order_by(PastForecast.as_of)


def forecasts_of(session: Session, asset_id: str) -> dict[str, Forecast]:
    rows = session.execute(_FORECASTS, {"asset": asset_id})
    return {name: _CODEC.validate_json(content) for name, content in rows}


def forecast_in(row: ForecastRow) -> Forecast:
    return _CODEC.validate_python(row.content)


def forecasts_query(asset: str, site: str) -> Select[ForecastRow]:
    """Of the machines in service, and of a retired one that is asked for by its tag."""
    query = select(ForecastRow).join(AssetRow).where(AssetRow.id == asset if asset else ~AssetRow.retired)
    query = query.where(AssetRow.site == site) if site else query
    return query.order_by(ForecastRow.asset_id, ForecastRow.parameter)


def life_ending(asset: Asset, forecasts: Iterable[Forecast]) -> list[Forecast]:
    """Those whose limit is the end of a part."""
    return [f for f in forecasts if f.parameter in asset.parameters and asset.parameters[f.parameter].ends_life]


def asset_life(asset: Asset, forecasts: Iterable[Forecast], moment: datetime) -> LifeDistribution:
    """Days from `moment` until the first of the asset's parameters reaches its limit."""
    parts = tuple(life for f in life_ending(asset, forecasts) if (life := f.days_left(moment)).times)
    return parts[0] if len(parts) == 1 else FirstFailure(parts)


def limiting(asset: Asset, forecasts: Iterable[Forecast]) -> Forecast | None:
    """The forecast whose 90-percent life ends first."""
    dated = {f.parameter: (date, f) for f in life_ending(asset, forecasts) if (date := f.date(90))}
    return min(dated.values(), key=lambda pair: pair[0])[1] if dated else None
