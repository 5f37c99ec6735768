"""An asset's settings as a flat row of fields, which is how sheets, forms and the list of edits see them.

A field is named `site`, `nameplate.power_kw` or `limit.DE H/vibration_mm_s`. None stands for an empty field.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from pydantic import TypeAdapter, ValidationError

from wearline.assets import SHOWN, Nameplate
from wearline.core import tomlfile
from wearline.core.errors import InputError, explain
from wearline.core.specs import AssetSpec, Entry
from wearline.core.texts import _

Values = dict[str, Entry | None]  # by field; a date is ISO text
FieldType = Literal["string", "number", "integer", "boolean", "date"]

NAMEPLATE = "nameplate."
LEVELS = {"nominal": _("Nominal"), "warning": _("Warning level"), "limit": _("Limit")}
# The header of a level's column. Each is filled, and read back, with the name of a series.
LEVEL_HEADERS = {
    "nominal": _("Nominal of {series}"),
    "warning": _("Warning level of {series}"),
    "limit": _("Limit of {series}"),
}
_PYTHON_TYPES: dict[str, type[Entry]] = {"number": float, "integer": float, "boolean": bool}


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    type: FieldType = "string"
    unit: str = ""
    choices: tuple[str, ...] = ()
    kind: str | None = None  # the one kind of asset whose form offers it

    @property
    def header(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


@cache
def known_fields() -> dict[str, Field]:
    """In the order of a sheet's columns."""
    fields = [
        Field("kind", _("Kind")),
        Field("name", _("Name")),
        Field("site", _("Site")),
        Field("area", _("Area")),
        Field("installed", _("In service since"), "date"),
        Field("retired", _("Retired"), "date"),
    ]
    for name, schema in Nameplate.model_json_schema()["properties"].items():
        when_given = schema["anyOf"][0]
        shown = SHOWN[name]
        choices = tuple(when_given.get("enum", ()))
        fields.append(Field(NAMEPLATE + name, shown.label, when_given["type"], shown.unit, choices, shown.kind))
    return {field.name: field for field in fields}


def field_named(name: str) -> Field:
    """Also a further entry of a nameplate, or a level."""
    group, _, rest = name.partition(".")
    if group in LEVELS:
        return Field(name, LEVEL_HEADERS[group].format(series=rest), "number")
    return known_fields().get(name) or Field(name, rest)


def values_of(spec: AssetSpec) -> Values:
    """The fields that the user has filled in."""
    written = spec.model_dump(mode="json", exclude={"nameplate", "parameters"})
    values: Values = {name: value for name, value in written.items() if value}
    values |= {NAMEPLATE + name: entry for name, entry in spec.nameplate.items()}
    for series, parameter in spec.parameters.items():
        levels = parameter.model_dump(include=set(LEVELS), exclude_none=True)
        values |= {f"{level}.{series}": value for level, value in levels.items()}
    return values


def with_values(asset_id: str, spec: AssetSpec | None, values: Mapping[str, Entry | None]) -> AssetSpec:
    """The settings with these fields changed. All else stays as it is."""
    written = spec.model_dump(mode="json", exclude_unset=True) if spec else {}
    for name, value in values.items():
        group, _, rest = name.partition(".")
        if group in LEVELS:
            parameters = written.setdefault("parameters", {})
            _set(parameters.setdefault(rest, {}), group, value)
            if not parameters[rest]:
                del parameters[rest]
        elif rest:
            _set(written.setdefault("nameplate", {}), rest, value)
        else:
            _set(written, name, value)
    return tomlfile.check(written, AssetSpec, asset_id)


def values_from_pairs(pairs: list[str]) -> Values:
    """From texts such as `site=North`, `power_kw=160` or `limit.brush_mm=12`. Any other name is a further entry."""
    values: Values = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not (name and equals) or name == "kind":
            raise InputError(
                _("{pair!r} should be a field, an equals sign and a value, such as site=North.", pair=pair)
            )
        is_whole = name in known_fields() or name.partition(".")[0] in (*LEVELS, "nameplate")
        field = field_named(name if is_whole else NAMEPLATE + name)
        try:
            values[field.name] = TypeAdapter(_PYTHON_TYPES.get(field.type, str)).validate_python(text) if text else None
        except ValidationError as error:
            raise InputError(f"{name}: {explain(error.errors())}") from error
    return values


def as_text(value: Entry | None) -> str:
    """
    >>> as_text(160.0), as_text(0.4), as_text(True), as_text(None)
    ('160', '0.4', 'yes', '')
    """
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


def _set(holder: dict[str, Any], name: str, value: Entry | None) -> None:
    if value is None:
        holder.pop(name, None)
    else:
        holder[name] = value
