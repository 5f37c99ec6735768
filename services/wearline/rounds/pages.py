"""The routes, walking one on a phone, and the table of a machine's readings."""

from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse

from wearline.assets import area_names, get_asset, site_names
from wearline.core.errors import InputError
from wearline.core.names import series_name, series_problem, split_series
from wearline.core.texts import _
from wearline.readings import series_of
from wearline.rounds import corrections, routes, table
from wearline.rounds.fields import parameter_of, series_by_hand, stop_of
from wearline.screening import TITLES, derived_spans
from wearline.web.inputs import Moment, Number
from wearline.web.render import MenuEntry, render
from wearline.web.roles import Engineer, Stores, Technician, Viewer

router = APIRouter()
MENU = [MenuEntry(25, _("Rounds"), "/rounds")]

_ROWS_PER_PAGE = 50
_CORRECTIONS_SHOWN = 50


@router.get("/rounds")
def routes_page(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.read() as session:
        return render(request, "rounds/routes.html", routes=routes.route_summaries(session, backend.clock()))


@router.get("/rounds/offline.js")
def offline_script(_: Viewer) -> Response:
    """A service worker must be served from among the pages that it keeps."""
    headers = {"Cache-Control": "no-cache", "Service-Worker-Allowed": "/rounds"}
    return FileResponse(Path(__file__).parent / "static" / "rounds-offline.js", headers=headers)


@router.get("/rounds/machines/{asset_id}")
def machine_page(
    request: Request, backend: Stores, _unused: Technician, asset_id: str, parameter: str = "", point: str = ""
) -> Response:
    """Readings for one machine, off any route. `parameter` and `point` add a field."""
    with backend.state.read() as session:
        asset = get_asset(session, backend.kinds, asset_id)
        names = series_by_hand(session, asset)
        calculated = derived_spans(session, asset.id).keys()
    if parameter:
        added = series_name(point.strip(), parameter)
        if problem := series_problem(added):
            raise InputError(_("The name of a point {problem}.", problem=problem))
        parameter_of(asset, added)
        names = list(dict.fromkeys([added, *names]))
    offered = [name for name in asset.parameters if name not in calculated and not split_series(name)[0]]
    return render(request, "rounds/machine.html", asset=asset, stop=stop_of(backend, asset, names), offered=offered)


@router.get("/rounds/{number}")
def walk_page(request: Request, backend: Stores, _: Viewer, number: Number) -> Response:
    return render(request, "rounds/walk.html", route=routes.describe_route(backend, number))


@router.get("/rounds/{number}/edit")
def edit_route_page(request: Request, backend: Stores, _: Engineer, number: Number) -> Response:
    with backend.state.read() as session:
        return render(
            request,
            "rounds/edit.html",
            route=routes.get_route(session, number),
            stops=routes.stops_of(session, backend.kinds, number),
            sites=site_names(session),
            areas=area_names(session),
            kinds=backend.kinds.all,
        )


@router.get("/assets/{asset_id}/readings")
def readings_page(
    request: Request, backend: Stores, _: Viewer, asset_id: str, parameter: str = "", to: Moment | None = None
) -> Response:
    with backend.state.read() as session:
        asset = get_asset(session, backend.kinds, asset_id)
        names = sorted(series_of(session, asset_id), key=asset.label)
        name = parameter or next(iter(names), "")
        made = session.scalars(corrections.corrections_query(asset_id, name).limit(_CORRECTIONS_SHOWN))
        corrected = [corrections.describe_correction(row) for row in made]
        is_calculated = name in derived_spans(session, asset.id)
    rows = table.newest_rows(backend, asset, name, corrections.time_range(None, to), _ROWS_PER_PAGE + 1)
    withdrawn = corrections.withdrawn_spans(backend, asset_id, name)[::-1][:_CORRECTIONS_SHOWN]
    return render(
        request,
        "rounds/readings.html",
        asset=asset,
        names=names,
        name=name,
        rows=rows[:_ROWS_PER_PAGE],
        older=rows[_ROWS_PER_PAGE].time if len(rows) > _ROWS_PER_PAGE else None,
        to=to,
        is_calculated=is_calculated,
        corrections=corrected,
        withdrawals=[corrections.describe_withdrawal(backend, asset_id, name, span) for span in withdrawn],
        titles={reason.code: title for reason, title in TITLES.items()},
    )
