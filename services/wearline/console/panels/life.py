"""How long the asset as a whole has got."""

from wearline.charts.wear import survival_chart
from wearline.console.panels import Panel
from wearline.store.assets import Asset
from wearline.store.backend import Backend
from wearline.store.episodes import repairs_of
from wearline.store.findings import open_findings
from wearline.store.forecasts import asset_life, forecasts_of, limiting
from wearline.times import days_after

ORDER = 10


def panel(backend: Backend, asset: Asset) -> Panel | None:
    with backend.state.read() as session:
        forecasts = forecasts_of(session, asset.id).values()
        critical = [finding.title for finding in open_findings(session, asset.id) if finding.severity == "critical"]
        detected = [repair for repair in repairs_of(session, asset.id) if repair.detected]
    first = limiting(asset, forecasts)
    if first is None:
        return None
    life = asset_life(asset, forecasts, first.as_of)
    dates = {gamma: days_after(first.as_of, life.gamma_life(gamma)) for gamma in (95, 90, 50, 5)}
    values = {"first": first, "dates": dates, "chart": survival_chart(life, first.as_of), "critical": critical}
    return Panel("panels/life.html", values | {"detected": [r for r in detected if r.time == first.episode_start]})
