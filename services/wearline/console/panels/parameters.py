"""Each measured parameter: its readings, levels, repairs and forecast."""

from typing import Any

from wearline.charts.backtest import moved_chart
from wearline.charts.wear import FAN_GAMMAS, wear_chart
from wearline.console.panels import Panel
from wearline.kinds.spec import Parameter
from wearline.store.assets import Asset
from wearline.store.backend import Backend
from wearline.store.episodes import repairs_of
from wearline.store.forecasts import forecasts_of, past_forecasts
from wearline.store.paths import fleet_key
from wearline.store.series import series_of
from wearline.store.summaries import summarise
from wearline.times import from_micros

ORDER = 50


def panel(backend: Backend, asset: Asset) -> Panel:
    with backend.state.read() as session:
        series, forecasts = series_of(session, asset.id), forecasts_of(session, asset.id)
        repairs = repairs_of(session, asset.id)
        past = {
            name: session.scalars(past_forecasts(asset.id, name).filter_by(episode_start=forecast.episode_start)).all()
            for name, forecast in forecasts.items()
        }
    wearing: list[dict[str, Any]] = []
    others: list[dict[str, Any]] = []
    for name, row in series.items():
        parameter, forecast = asset.parameters.get(name, Parameter()), forecasts.get(name)
        summary = summarise(backend, asset.id, name, points=800 if forecast else 300)
        chart = wear_chart(
            parameter,
            ([from_micros(time) for time in summary.times], summary.values.tolist()),
            forecast.curve if forecast else (),
            forecast.fan(FAN_GAMMAS) if forecast else ((), {}),
            [repair.time for repair in repairs if forecast and repair.parameter in (None, name)],
        )
        if not forecast:
            chart["layout"] |= {"height": 180, "showlegend": False}
        card: dict[str, Any] = {
            "name": name,
            "parameter": parameter,
            "series": row,
            "forecast": forecast,
            "chart": chart,
        }
        if forecast:
            card["moved"] = moved_chart(past[name]) if forecast.date(90) else None
            card["replayed"] = any(row.replayed for row in past[name])
            card["fleet"] = fleet_key(asset, name) if name in asset.parameters else ""
        (wearing if forecast else others).append(card)
    wearing.sort(key=lambda card: card["forecast"].days_left(backend.clock()).gamma_life(90))
    return Panel(
        "panels/parameters.html",
        {
            "wearing": [card for card in wearing if card["parameter"].ends_life],
            "signs": [card for card in wearing if not card["parameter"].ends_life],
            "others": others,
        },
    )
