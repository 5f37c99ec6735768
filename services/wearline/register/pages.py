"""The register, the import of its sheet, and the list of its edits."""

from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from wearline.assets import area_names, site_names
from wearline.core.texts import _
from wearline.register import edits, importing
from wearline.register.columns import choices as column_choices
from wearline.register.fields import as_text, known_fields
from wearline.register.inputs import Chosen, SheetChoices, UploadedSheet
from wearline.register.listing import find_assets, find_tags
from wearline.web.inputs import Number
from wearline.web.render import MenuEntry, render
from wearline.web.roles import ALL_SITES, Engineer, Stores, Viewer

router = APIRouter()
MENU = [MenuEntry(75, _("Register"), "/register")]

_PER_PAGE = 100
_EDITS_SHOWN = 100


@router.get("/register")
def register_page(
    request: Request,
    backend: Stores,
    _: Viewer,
    chosen: Chosen,
    page: Annotated[int, Query(ge=1, le=10**6)] = 1,
    edit: str = "",
) -> Response:
    """`edit` is the number of an edit that has just been made."""
    with backend.state.read() as session:
        tags = find_tags(session, chosen)
        recent = [edits.describe_edit(*row) for row in session.execute(edits.edits_query().limit(10))] if edit else []
        return render(
            request,
            "register/list.html",
            assets=find_assets(session, backend.kinds, chosen, (page - 1) * _PER_PAGE, _PER_PAGE),
            tags=tags,
            page=page,
            more=len(tags) > page * _PER_PAGE,
            chosen={name: value for name, value in asdict(chosen).items() if value},
            sites=site_names(session),
            areas=area_names(session, chosen.site),
            kinds=backend.kinds.all,
            fields=known_fields(),
            just_done=next((done for done in recent if str(done.id) == edit and not done.undone), None),
        )


@router.get("/register/import")
def import_page(request: Request, backend: Stores, _: Engineer) -> Response:
    return render(request, "register/import.html", kinds=backend.kinds.all)


@router.post("/register/preview")
def preview_register(
    request: Request, backend: Stores, _: Viewer, table: UploadedSheet, choices: SheetChoices
) -> Response:
    result = importing.preview(backend, table, choices)
    return render(
        request,
        "register/preview.html",
        result=result,
        choices=column_choices(),
        chosen=choices.columns,
        as_text=as_text,
    )


@router.get("/register/edits", dependencies=[ALL_SITES])
def edits_page(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.read() as session:
        listed = [edits.describe_edit(*row) for row in session.execute(edits.edits_query().limit(_EDITS_SHOWN))]
    return render(request, "register/edits.html", edits=listed)


@router.get("/register/edits/{number}", dependencies=[ALL_SITES])
def edit_page(request: Request, backend: Stores, _: Viewer, number: Number) -> Response:
    with backend.state.read() as session:
        changes = edits.changes_in(session, number)
    return render(request, "register/edit.html", number=number, changes=changes, as_text=as_text)
