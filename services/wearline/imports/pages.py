"""The list of imports, one import with its progress, and the preview in which a user corrects a file's reading."""

import re
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from wearline.assets import asset_ids
from wearline.core.backend import Backend
from wearline.core.texts import _
from wearline.imports import drafts, importing, mappings, sites
from wearline.imports.charts import preview_charts
from wearline.imports.importing import Understood
from wearline.tabular.large import LARGE_BYTES
from wearline.tabular.options import advice_for_a_form
from wearline.tabular.units import equivalents
from wearline.web.inputs import Number
from wearline.web.render import MenuEntry, render
from wearline.web.roles import Engineer, Stores, Viewer

router = APIRouter()
MENU = [MenuEntry(78, _("Imports"), "/imports")]

_IMPORTS_PER_PAGE = 100
_ROLES = {
    "ignore": _("Leave it out"),
    "time": _("The time"),
    "asset": _("The machine"),
    "point": _("The measuring point"),
    "parameter": _("Each row's parameter or tag"),
    "value": _("Each row's value"),
    "uom": _("Each row's unit"),
    "quality": _("Each row's quality"),
}


@router.get("/imports")
def imports_page(
    request: Request, backend: Stores, user: Viewer, offset: Annotated[int, Query(ge=0, le=10**9)] = 0
) -> Response:
    with backend.state.read() as session:
        rows = session.scalars(sites.imports_query(user.name).offset(offset).limit(_IMPORTS_PER_PAGE + 1)).all()
        return render(
            request,
            "imports/list.html",
            entries=[importing.entry_of(row) for row in rows[:_IMPORTS_PER_PAGE]],
            older=offset + _IMPORTS_PER_PAGE if len(rows) > _IMPORTS_PER_PAGE else None,
            drafts=drafts.drafts_of(session, user.name),
            mappings=[] if user.sites else mappings.all_mappings(session),
        )


@router.get("/imports/{number}")
def import_page(request: Request, backend: Stores, user: Viewer, number: Number) -> Response:
    with backend.state.read() as session:
        entry = importing.details_of(sites.visible_import(session, number, user.name))
    return render(
        request, "imports/import.html", entry=entry, undone=importing.undone_in_words(entry), plain=advice_for_a_form
    )


@router.get("/imports/preview/{draft_id}")
def preview_page(
    request: Request, backend: Stores, user: Engineer, draft_id: str, chart: str = "", read: bool = False
) -> Response:
    with backend.state.read() as session:
        draft, size = drafts.draft_and_size(session, draft_id, user.name)
    if size > LARGE_BYTES and not read:  # This page stays on the screen while the preview is made.
        return render(request, "imports/reading.html", draft=draft, megabytes=size / 1e6)
    draft, understood = drafts.understand_draft(backend, draft_id, user.name)
    plan = understood.plan
    with backend.state.read() as session:
        tags = asset_ids(session)
    question = understood.question or ""
    return render(
        request,
        "imports/preview.html",
        draft=draft,
        choices=understood.choices,
        mapping=understood.mapping,
        question=question,
        asked={flag.replace("-", "_") for flag in re.findall(r"--([a-z-]+)", question)},
        may_be_a_register=understood.lacks_times,
        report=understood.report,
        columns=understood.columns,
        sheets=understood.sheets,
        roles=_ROLES,
        parameters=_parameters_to_choose(backend, understood),
        tags=tags,
        charts=preview_charts(plan, chart or None) if plan else [],
        charted=chart,
        equivalents=equivalents,
        plain=advice_for_a_form,
    )


def _parameters_to_choose(backend: Backend, understood: Understood) -> dict[str, Any]:
    """By kind: those of the file's machines, or of every kind where some machine is not set up."""
    plan = understood.plan
    assets = (
        [plan.plant.assets.get(machine.asset) for machine in plan.machines.values() if machine.asset] if plan else []
    )
    if not assets or None in assets:
        return {kind.title: kind.parameters for kind in backend.kinds.all.values()}
    by_kind: dict[str, Any] = {}
    for asset in filter(None, assets):
        own = {name: parameter for name, parameter in asset.parameters.items() if "/" not in name}
        by_kind[asset.kind.title] = by_kind.get(asset.kind.title, {}) | own
    return by_kind
