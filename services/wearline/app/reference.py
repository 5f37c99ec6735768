"""The API reference: a page made from the OpenAPI description, which needs no network."""

from collections import defaultdict
from typing import Any

from fastapi import APIRouter, Request, Response
from markupsafe import Markup, escape

from wearline.core.texts import _
from wearline.web.render import render

router = APIRouter()

_TYPES = {"string": _("text"), "integer": _("whole number"), "boolean": _("true or false")}
_FORMATS = {"date-time": _("date and time"), "date": _("date"), "binary": _("file")}


@router.get("/api/reference")
def reference_page(request: Request) -> Response:
    """It takes no role, because /openapi.json takes none."""
    description = request.app.openapi()
    groups = defaultdict(list)
    for path, methods in description["paths"].items():
        for method, route in methods.items():
            groups[route.get("tags", ["Other"])[0]].append(route | {"method": method.upper(), "path": path})
    return render(
        request,
        "reference.html",
        groups=dict(sorted(groups.items())),
        models=description["components"]["schemas"],
        type_of=_type_of,
        with_code=_with_code,
    )


def _type_of(schema: dict[str, Any]) -> Markup:
    if name := schema.get("$ref", "").rpartition("/")[2]:
        return Markup('<a href="#{0}">{0}</a>').format(name)
    if options := schema.get("anyOf") or schema.get("oneOf"):
        return Markup(" or ").join(map(_type_of, options))
    if values := schema.get("enum") or ([schema["const"]] if "const" in schema else None):
        return Markup(" or ").join(Markup("<code>{}</code>").format(value) for value in values)
    if parts := schema.get("prefixItems"):
        return Markup("[{}]").format(Markup(", ").join(map(_type_of, parts)))
    if schema.get("type") == "array":
        return Markup("list of ({})").format(_type_of(schema.get("items", {})))
    if isinstance(entries := schema.get("additionalProperties"), dict):
        return Markup("by name: ({})").format(_type_of(entries))
    kind = schema.get("type", _("any value"))
    return escape(
        "file" if "contentMediaType" in schema else _FORMATS.get(schema.get("format", ""), _TYPES.get(kind, kind))
    )


def _with_code(text: str) -> Markup:
    """What stands between backticks is shown as code."""
    parts = enumerate(text.split("`"))
    return Markup().join(Markup("<code>{}</code>").format(part) if place % 2 else part for place, part in parts)
