"""Turns a template into a page."""

from dataclasses import dataclass, fields
from typing import Any
from urllib.parse import quote

from fastapi import Request
from fastapi.responses import HTMLResponse
from markupsafe import Markup

from wearline.core import words
from wearline.core.charts.document import figure_json
from wearline.core.fields import time_zones
from wearline.core.templates import new_environment
from wearline.core.texts import _
from wearline.core.times import from_micros
from wearline.tabular.options import ReadOptions
from wearline.web.roles import COOKIE, backend_of, csrf_token
from wearline.web.script_texts import script_texts

# The first `order` of each group. The day's work comes first, and needs no title.
_MENU_GROUPS = ((0, ""), (40, _("Analyses")), (70, _("Plant and data")), (90, _("Admin")))
# The menu entry that is marked on pages whose address begins otherwise.
_SHOWN_UNDER = {"assets": "/", "new-asset": "/", "work": "/plan"}


@dataclass(frozen=True, order=True)
class MenuEntry:
    order: int
    title: str
    path: str
    role: str = "viewer"
    all_sites: bool = False  # It is hidden from those whose role is limited to some sites.

    @property
    def group(self) -> str:
        return next(title for first, title in reversed(_MENU_GROUPS) if self.order >= first)


def _with_own_times(value: object) -> object:
    if not isinstance(value, str) or (own := words.in_own_zone(value)) is value:
        return value
    return Markup(own) if isinstance(value, Markup) else own


_templates = new_environment(trim_blocks=True, lstrip_blocks=True, finalize=_with_own_times)
_templates.globals.update(READ_OPTIONS=fields(ReadOptions), time_zones=time_zones, script_texts=script_texts)
_templates.filters |= {
    "number": words.number,
    "quantity": words.quantity,
    "duration": words.duration,
    "date": words.date,
    "date_time": words.date_time,
    "from_micros": from_micros,
    "segment": lambda name: quote(str(name), safe=""),
    "figure_json": lambda figure: Markup(figure_json(figure)),
}


def render(request: Request, template: str, status: int = 200, **values: Any) -> HTMLResponse:
    backend = backend_of(request)
    menu = request.app.state.menu
    section = request.url.path.split("/")[1]
    page = _templates.get_template(template).render(
        request=request,
        user=getattr(request.state, "user", None),
        menu=menu,
        section=_SHOWN_UNDER.get(section, f"/{section}"),
        csrf=csrf_token(request.cookies.get(COOKIE, "")),
        simulated=backend.settings.simulated,
        now=backend.clock(),
        **values,
    )
    return HTMLResponse(page, status, {"Cache-Control": "no-store"})
