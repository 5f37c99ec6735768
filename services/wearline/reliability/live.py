"""The present forecasts of the assets in a system."""

from collections.abc import Sequence
from datetime import datetime

from wearline.assets import find_asset
from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.forecasts import asset_life, forecasts_of, life_ending
from wearline_models.life import FirstFailure, LifeDistribution, TabulatedLife

_STALE_DAYS = 30


def asset_lives(
    backend: Backend, asset_ids: Sequence[str], now: datetime, days_per_unit: float
) -> tuple[dict[str, LifeDistribution], list[str]]:
    """Each one's residual life in the system's unit of time, and what the reader should know about them."""
    lives: dict[str, LifeDistribution] = {}
    notes = []
    with backend.state.read() as session:
        for asset_id in asset_ids:
            if (asset := find_asset(session, backend.kinds, asset_id)) is None:
                raise InputError(
                    _("The model names the asset {asset_id!r}, and there is none. Check the name.", asset_id=asset_id)
                )
            forecasts = life_ending(asset, forecasts_of(session, asset_id).values())
            days = asset_life(asset, forecasts, now)
            each = days.parts if isinstance(days, FirstFailure) else (days,)
            tables = [life if isinstance(life, TabulatedLife) else TabulatedLife.of(life) for life in each]
            lives[asset_id] = FirstFailure(tuple(life.rescaled(1 / days_per_unit) for life in tables))
            if not tables:
                notes.append(_("{asset_id} has no forecast of wear, so its wear counts as none.", asset_id=asset_id))
            elif (now - (last := max(forecast.as_of for forecast in forecasts))).days > _STALE_DAYS:
                notes.append(_("{asset_id} was last measured on {date}.", asset_id=asset_id, date=words.date(last)))
    return lives, notes
