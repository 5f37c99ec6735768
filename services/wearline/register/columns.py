"""Which field each column of a register's sheet holds. A column that is not known goes onto the nameplate."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from wearline.core.errors import InputError
from wearline.core.kinds import Kinds
from wearline.core.names import LONGEST, name_problem, series_problem
from wearline.core.texts import _, spellings_of
from wearline.register.fields import LEVEL_HEADERS, NAMEPLATE, field_named, known_fields
from wearline.register.vocabulary import vocabulary
from wearline.tabular.layout import name_and_unit
from wearline.tabular.spelling import key, nearest
from wearline.tabular.table import Table

# What a column can be, besides a field.
TAG = "tag"
FURTHER = "further"
IGNORE = "ignore"

_LEVEL_OF = re.compile(r"(nominal|warning|limit)(?: level)? of (.+)", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    field: str  # or TAG, or IGNORE
    unit: str
    hint: str = ""

    @property
    def choice(self) -> str:
        """What a user would choose to get this column."""
        is_further = self.field.startswith(NAMEPLATE) and self.field not in known_fields()
        return FURTHER if is_further else self.field

    @property
    def meaning(self) -> str:
        return choices().get(self.choice) or field_named(self.field).label


def choices() -> dict[str, str]:
    """What a user can choose for a column, each with its label."""
    fields = {name: field.label for name, field in known_fields().items()}
    return {TAG: _("Tag"), **fields, FURTHER: _("A further entry of the nameplate"), IGNORE: _("Left out")}


def read_columns(table: Table, kinds: Kinds, chosen: Mapping[str, str], entries: Collection[str]) -> list[Column]:
    """`chosen` gives the user's own choice for some headers. `entries` are those that nameplates have already."""
    fields = _chosen_fields(table, chosen)
    for index, header in enumerate(table.headers):
        if level := _level(header, kinds):
            fields.setdefault(index, level)
    for field, spellings in _spellings().items():
        if field not in fields.values() and (found := _find(table, kinds, field, spellings, fields)) is not None:
            fields[found] = field
    if TAG not in fields.values():
        fields[_tag_by_content(table, fields)] = TAG
    columns = [_column(table, index, fields.get(index), entries) for index in range(len(table.headers))]
    _check_each_field_once(table, columns)
    return columns


def further_field(header: str, entries: Collection[str] = ()) -> str:
    """The header as the name of a nameplate's entry: one that is in use, if it differs only in its spelling."""
    name = " ".join(re.sub(r"[/\\]", "-", header).split())[:LONGEST].strip()
    if name not in entries:
        name = next((entry for entry in sorted(entries) if key(entry) == key(name)), name)
    return NAMEPLATE + (f"{name} (2)" if NAMEPLATE + name in known_fields() else name)


def _spellings() -> dict[str, list[str]]:
    listed = vocabulary().headers
    own = {name: [name.removeprefix(NAMEPLATE), *spellings_of(field.label)] for name, field in known_fields().items()}
    own = {TAG: [choices()[TAG]], **own}
    return {name: [*own[name], *listed.get(name, ())] for name in own}


def _chosen_fields(table: Table, chosen: Mapping[str, str]) -> dict[int, str]:
    fields = {}
    # `--column HEADER=NAME` has renamed its column already. A name that is no field is a further entry.
    for index in table.named:
        name = name_and_unit(table.headers[index])[0]
        fields[index] = _field_called(name) or FURTHER
    for header, choice in chosen.items():
        if header not in table.headers:
            raise InputError(
                _(
                    "{source} has no column {header!r}. It has: {headers}.",
                    source=table.source,
                    header=header,
                    headers=", ".join(table.headers),
                )
            )
        field = _field_called(choice)
        if field is None:
            names = ", ".join(name.removeprefix(NAMEPLATE) for name in choices())
            raise InputError(_("A column cannot be {choice!r}. Choose one of: {names}.", choice=choice, names=names))
        fields[table.headers.index(header)] = field
    return fields


def _field_called(name: str) -> str | None:
    names = (TAG if name == "asset" else name, NAMEPLATE + name)
    return next((field for field in names if field in choices()), None)


def _level(header: str, kinds: Kinds) -> str | None:
    """For a header such as "Limit of vibration_mm_s" or "Warning level of Vibration velocity (mm/s)"."""
    found = _level_and_series(name_and_unit(header)[0])
    if found is None or series_problem(found[1]):
        return None
    level, series = found
    parameters = [item for kind in kinds.all.values() for item in kind.parameters.items()]
    by_label = {key(label): name for name, parameter in parameters for label in spellings_of(parameter.label)}
    return f"{level}.{by_label.get(key(series), series)}"


def _level_and_series(header: str) -> tuple[str, str] | None:
    """In English, or as an export in the installation's language has it."""
    if match := _LEVEL_OF.fullmatch(header):
        return match[1].lower(), match[2]
    for level, text in LEVEL_HEADERS.items():
        if match := re.fullmatch("(.+)".join(map(re.escape, text.split("{series}"))), header, re.IGNORECASE):
            return level, match[1]
    return None


def _find(table: Table, kinds: Kinds, field: str, spellings: list[str], taken: Collection[int]) -> int | None:
    for spelling in map(key, spellings):
        for index, header in enumerate(table.headers):
            if index in taken or spelling not in (key(header), key(_without_unit(header, field))):
                continue
            # Under "Type", one register has Motor and Transformer, and another has the makers' models.
            if field != "kind" or spelling == "kind" or _names_kinds(table, index, kinds):
                return index
    return None


def _without_unit(header: str, field: str) -> str:
    """Also without a unit that stands there with no brackets, as in "Power kW"."""
    name = name_and_unit(header)[0]
    unit = "" if field == TAG else field_named(field).unit
    rest, _, last = name.replace("_", " ").rpartition(" ")
    is_power = unit == "kW" and vocabulary().size(last, "MVA")
    return rest if unit and rest and (vocabulary().size(last, unit) or is_power) else name


def _names_kinds(table: Table, index: int, kinds: Kinds) -> bool:
    return any(vocabulary().kind(cell, kinds) for cell in set(table.texts(index)))


def _tag_by_content(table: Table, taken: Mapping[int, str]) -> int:
    """The first column whose cells all differ and are not a mere count of the rows. It may be headed "Name"."""
    for index in range(len(table.headers)):
        cells = table.texts(index)
        if taken.get(index, "name") == "name" and len(set(cells)) == len(cells) and not all(map(str.isdigit, cells)):
            return index
    if (column := table.asset_column()) is not None:  # Some utilities know a machine only by its serial number.
        return column
    raise InputError(
        _('{source} has no column of tags. Head the column that names each machine "Tag".', source=table.source)
    )


def _column(table: Table, index: int, field: str | None, entries: Collection[str]) -> Column:
    header = table.headers[index]
    if field not in (None, FURTHER):
        return Column(index, header, field, table.units[index] or _unit_in(header, field))
    further = further_field(header or f"Column {index + 1}", entries)
    if name_problem(further.removeprefix(NAMEPLATE)):
        further = further_field(f"Column {index + 1}")
    return Column(index, header, further, "", "" if field else _hint(header))


def _unit_in(header: str, field: str) -> str:
    """The unit that a header such as "kVA" or "power_kw" ends with, or that "mva_ratings" begins with."""
    last = key(header).removesuffix("_ratings").rpartition("_")[2]
    is_unit = field in known_fields() and any(vocabulary().size(last, unit) for unit in vocabulary().units)
    return last if is_unit and known_fields()[field].unit else ""


def _hint(header: str) -> str:
    labels = {spelling: choices()[name] for name, spellings in _spellings().items() for spelling in spellings}
    written = name_and_unit(header)[0]
    near = nearest(written, labels)
    return _("Did you mean {near}?", near=labels[near]) if near and key(near) != key(written) else ""


def _check_each_field_once(table: Table, columns: list[Column]) -> None:
    seen: dict[str, Column] = {}
    for column in columns:
        first = seen.setdefault(column.field, column)
        if first is not column and column.field != IGNORE:
            raise InputError(
                _(
                    "{source}: the columns {header!r} and {other_header!r} hold the same thing. Rename one, or "
                    "leave it out.",
                    source=table.source,
                    header=first.header,
                    other_header=column.header,
                )
            )
