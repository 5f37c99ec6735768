"""How the forecasts would have fared on the plant's own ended lives."""

from fastapi import APIRouter, Request, Response

from wearline.core.texts import _
from wearline.forecasts.backtest_charts import backtest_charts
from wearline.forecasts.backtests import backtest_fleet, part_kinds
from wearline.forecasts.report import describe_backtest
from wearline.web.render import MenuEntry, render
from wearline.web.roles import Stores, Viewer

router = APIRouter()
MENU = [MenuEntry(60, _("Back-tests"), "/backtests")]


@router.get("/backtests")
def backtests_page(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.read() as session:
        return render(request, "forecasts/backtests.html", kinds=part_kinds(session, backend.kinds))


@router.get("/backtests/{part_kind}")
def backtest_page(request: Request, backend: Stores, _: Viewer, part_kind: str) -> Response:
    kind, replays = backtest_fleet(backend, part_kind)
    result = describe_backtest(replays, [90])
    charts = backtest_charts(replays, kind.time_unit)
    return render(request, "forecasts/backtest.html", kind=kind, result=result, charts=charts)
