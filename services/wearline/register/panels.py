"""This feature's section of the asset page."""

from wearline.assets import Asset, area_names, read_nameplate, site_names
from wearline.core.backend import Backend
from wearline.core.texts import _
from wearline.readings import series_of
from wearline.register.fields import NAMEPLATE, Field, as_text, field_named, known_fields, values_of
from wearline.register.listing import Filters, find_tags
from wearline.web.panel import Panel

_TAGS_OFFERED = 2000
# Entries that only one analysis reads, and checks. In a sheet they are further columns, under their own names.
_READ_BY_ANALYSES = (
    Field(NAMEPLATE + "winding", _("Winding"), choices=("form_wound", "random_wound", "before_1970"), kind="motor"),
    Field(NAMEPLATE + "standstill_mm_s", _("It stands still below"), "number", "mm/s", kind="motor"),
    # A transformer's own forms enter these, so they are shown only once they have a value.
    Field(NAMEPLATE + "paper", _("Paper"), choices=("kraft", "upgraded")),
    Field(NAMEPLATE + "paper_used_pct", _("Paper life used before the first load reading"), "number", "%"),
    Field(NAMEPLATE + "tap_changer", _("Tap changer"), choices=("oil", "vacuum", "none")),
)


def nameplate_panel(backend: Backend, asset: Asset) -> Panel:
    """The nameplate, and the forms that edit, rename, swap, retire and delete the machine."""
    values = values_of(asset.spec)
    offered = [f for f in known_fields().values() if f.kind in (None, asset.spec.kind) or f.name in values]
    offered += [f for f in _READ_BY_ANALYSES if f.kind == asset.spec.kind or f.name in values]
    named = {field.name for field in offered}
    further = [field_named(name) for name in values if name.startswith(NAMEPLATE) and name not in named]
    with backend.state.read() as session:
        alike = find_tags(session, Filters(kind=asset.spec.kind))
        shown = {
            "fields": [field for field in (*offered, *further) if field.name not in ("kind", "retired")],
            "filled": values,
            "as_text": as_text,
            "problems": read_nameplate(asset.spec.nameplate)[1],
            "others": [tag for tag in alike[:_TAGS_OFFERED] if tag != asset.id],
            "sites": site_names(session),
            "areas": area_names(session),
            "agents": sorted({row.agent for row in series_of(session, asset.id).values() if row.agent}),
            "in_config": asset.id in backend.settings.assets,
        }
    return Panel("register/nameplate_panel.html", shown)


PANELS = {85: nameplate_panel}  # by place on the page
