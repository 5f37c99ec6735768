"""The register as a workbook, which `import-assets` reads back without a change."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from wearline.assets import Asset
from wearline.core.specs import Entry
from wearline.core.texts import _
from wearline.register.fields import LEVELS, Field, field_named, known_fields, values_of
from wearline.tabular.writing import as_workbook


def as_xlsx(assets: Sequence[Asset]) -> bytes:
    """Without assets, it is an empty form with every known column."""
    return as_workbook(_("Register"), _rows(assets))


def _rows(assets: Sequence[Asset]) -> list[list[Any]]:
    values = {asset.id: values_of(asset.spec) for asset in assets}
    kinds = {asset.spec.kind for asset in assets}
    used = {name for row in values.values() for name in row}
    known = [f for f in known_fields().values() if not assets or f.kind in (None, *kinds) or f.name in used]
    others = sorted(used - known_fields().keys(), key=_entries_then_levels)
    fields = [*known, *map(field_named, others)]
    header = [_("Tag"), *(field.header for field in fields)]
    return [header, *([tag, *(_cell(field, row.get(field.name)) for field in fields)] for tag, row in values.items())]


def _entries_then_levels(name: str) -> tuple[bool, str, int]:
    group, _, rest = name.partition(".")
    return group in LEVELS, rest, list(LEVELS).index(group) if group in LEVELS else 0


def _cell(field: Field, value: Entry | None) -> Entry | date | None:
    return date.fromisoformat(str(value)) if value and field.type == "date" else value
