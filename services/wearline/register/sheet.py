"""Reads a register's sheet, and works out what it would change. Nothing is stored here."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from wearline.assets import Asset, check_asset
from wearline.core.errors import InputError
from wearline.core.kinds import Kinds
from wearline.core.names import split_series, tag_problem
from wearline.core.specs import Entry
from wearline.core.texts import _, ngettext, plural
from wearline.register.cells import Unreadable, read_days, read_entry, read_further
from wearline.register.columns import IGNORE, TAG, Column, further_field, read_columns
from wearline.register.edits import Change, change_of
from wearline.register.fields import LEVELS, NAMEPLATE, Values, as_text, field_named, known_fields, values_of
from wearline.register.vocabulary import vocabulary
from wearline.tabular.languages import is_called
from wearline.tabular.numbers import MISSING
from wearline.tabular.spelling import appearance
from wearline.tabular.table import Table
from wearline.tabular.units import conversion

_CLEARS = ("-", "–", "—")  # An empty cell leaves its field as it is. A dash empties the field.
_POWER = ("nameplate.power_kw", "nameplate.rated_mva")


@dataclass
class Sheet:
    columns: list[Column]
    changes: list[Change] = field(default_factory=list)
    unchanged: int = 0
    problems: list[str] = field(default_factory=list)  # each keeps one row out
    notes: list[str] = field(default_factory=list)


def read_sheet(
    table: Table, kinds: Kinds, assets: Mapping[str, Asset], today: date, kind: str | None, chosen: Mapping[str, str]
) -> Sheet:
    """`kind` is for new machines whose row names none. `chosen` gives the field of some headers."""
    entries = {name for asset in assets.values() for name in asset.spec.nameplate}
    sheet = Sheet(read_columns(table, kinds, chosen, entries))
    table = _without_parts(table, sheet.columns, kinds)
    reader = _RowReader(table, sheet.columns, kinds, today, kind)
    tags = table.texts(next(column.index for column in sheet.columns if column.field == TAG))
    tag_check = _TagCheck(tags, assets)
    for row, tag in enumerate(tags):
        try:
            tag_check.check(tag)
            change = change_of(tag, assets.get(tag), reader.values(row, tag, assets.get(tag)))
            check_asset(kinds, tag, change.spec)
        except InputError as error:
            sheet.problems.append(_("Line {line}: {error}", line=table.lines[row], error=error))
            continue
        if change.after:
            sheet.changes.append(change)
        else:
            sheet.unchanged += 1
    sheet.notes = [*table.notes, *reader.notes(), *_moved_serials(sheet.changes, assets)]
    return sheet


def _without_parts(table: Table, columns: list[Column], kinds: Kinds) -> Table:
    """A laboratory's list has a row for each oil compartment that it samples, under its transformer's tag."""
    column = next((c.index for c in columns if c.field == "kind" and is_called(c.header, "point")), None)
    if column is None:
        return table
    cells = table.texts(column)
    others = Counter(cell for cell in cells if cell and vocabulary().kind(cell, kinds) is None)
    if not others:
        return table
    note = ngettext(
        "Left out, as parts or other equipment: {n:,} row of {others}.",
        "Left out, as parts or other equipment: {n:,} rows of {others}.",
        others.total(),
        others=", ".join(others)[:200],
    )
    machines = table.only([row for row, cell in enumerate(cells) if cell not in others])
    return replace(machines, notes=(*table.notes, note))


class _TagCheck:
    """A tag that only looks like another would make a second machine beside the first."""

    def __init__(self, tags: list[str], assets: Mapping[str, Asset]) -> None:
        self._assets = assets
        self._counts = Counter(tags)
        self._by_look = {appearance(tag): tag for tag in assets}

    def check(self, tag: str) -> None:
        if problem := tag_problem(tag):
            raise InputError(_("The tag {problem}.", problem=problem) if tag else _("The row has no tag."))
        if self._counts[tag] > 1:
            raise InputError(plural("{tag} stands in {n} rows. Keep one.", self._counts[tag], tag=tag))
        alike = self._by_look.setdefault(appearance(tag), tag)
        if alike != tag and tag not in self._assets:
            raise InputError(
                _(
                    "{tag} looks like {alike}, but is written with other letters or marks. Did you mean {alike}? If "
                    "it is another machine, add it by itself first.",
                    tag=tag,
                    alike=alike,
                )
            )


class _RowReader:
    def __init__(self, table: Table, columns: list[Column], kinds: Kinds, today: date, kind: str | None) -> None:
        self._table = table
        self._columns = [column for column in columns if column.field not in (TAG, IGNORE, "kind")]
        self._kind_column = next((column.index for column in columns if column.field == "kind"), None)
        self._kinds = kinds
        self._today = today
        self._default_kind = kind
        self._days = {
            column.field: read_days(table, column.index, dict(enumerate(table.texts(column.index))))
            for column in self._columns
            if field_named(column.field).type == "date"
        }
        self._set_aside: dict[tuple[str, str], list[str]] = defaultdict(list)  # header and reason → cells

    def values(self, row: int, tag: str, asset: Asset | None) -> Values:
        kind = self._kind(row, tag, asset)
        present = values_of(asset.spec) if asset else {}
        values: Values = {"kind": kind}
        for column in self._columns:
            cell = self._table.rows[row][column.index]
            name = self._power_field(row, column, kind, present) if column.field in _POWER else column.field
            if cell in _CLEARS:
                values.setdefault(name, None)
            elif cell and (cell.casefold() not in MISSING or field_named(name).type == "string"):
                try:
                    values[name] = self._value(row, column, name, asset, kind, present.get(name))
                except Unreadable as reason:
                    self._set_aside[column.header, str(reason)].append(cell)
                    values[further_field(_("{header} as written", header=column.header[:80]))] = cell
        return values

    def notes(self) -> list[str]:
        return [
            ngettext(
                "{header}: {n:,} cell such as {cells!r} cannot be used, because {reason}. The text is kept on the "
                "nameplate as written.",
                "{header}: {n:,} cells such as {cells!r} cannot be used, because {reason}. The text is kept on the "
                "nameplate as written.",
                len(cells),
                header=header,
                cells=cells[0],
                reason=reason,
            )
            for (header, reason), cells in self._set_aside.items()
        ]

    def _kind(self, row: int, tag: str, asset: Asset | None) -> str:
        cell = "" if self._kind_column is None else self._table.rows[row][self._kind_column]
        if not cell or (asset and cell == asset.spec.kind):
            kind = asset.spec.kind if asset else self._default_kind
            if kind is None:
                raise InputError(
                    _("{tag} is new, and the sheet does not say its kind. Choose the kind of new machines.", tag=tag)
                )
            return kind
        kind = vocabulary().kind(cell, self._kinds)
        if kind is None:
            raise InputError(
                _(
                    "{tag} is a {cell!r}, which is no kind. The kinds are: {all}.",
                    tag=tag,
                    cell=cell,
                    all=", ".join(self._kinds.all),
                )
            )
        return kind

    def _power_field(self, row: int, column: Column, kind: str, present: Values) -> str:
        """One column often holds both the motors' power and the transformers' ratings."""
        cells = self._table.rows[row]
        of_kind = next((name for name in _POWER if field_named(name).kind == kind), column.field)
        has_own_cell = any(other.field == of_kind and cells[other.index] for other in self._columns)
        return column.field if has_own_cell or column.field in present else of_kind

    def _value(
        self, row: int, column: Column, name: str, asset: Asset | None, kind: str, present: Entry | None
    ) -> Entry | None:
        cell = self._table.rows[row][column.index]
        if name in self._days:
            return self._day(name, row, cell, present)
        if name.partition(".")[0] in LEVELS:
            return self._level(column, cell, asset, kind)
        if name not in known_fields() or (cell == as_text(present) and not column.unit):
            return read_further(cell, present)
        return read_entry(self._table, field_named(name), cell, column.unit, kind) if NAMEPLATE in name else cell

    def _day(self, name: str, row: int, cell: str, present: Entry | None) -> Entry | None:
        if day := self._days[name].get(row):
            is_year_of_present = isinstance(present, str) and present[:4] == cell
            return present if is_year_of_present else day.isoformat()
        is_retired = vocabulary().truth(cell) if name == "retired" else None
        if is_retired is None:
            raise Unreadable(_("it should be a date"))
        return (present or self._today.isoformat()) if is_retired else None

    def _level(self, column: Column, cell: str, asset: Asset | None, kind: str) -> float:
        """A level that cannot be read keeps its row out: the machine would otherwise have a level that nobody chose."""
        series = column.field.partition(".")[2]
        parameter = asset.parameter(series) if asset else self._kinds[kind].parameters.get(split_series(series)[1])
        if parameter is None:
            raise InputError(
                _("{header}: a {kind} has no parameter {series!r}.", header=column.header, kind=kind, series=series)
            )
        number = self._table.number(cell)
        scale = conversion(column.unit, parameter.unit) if column.unit else (1.0, 0.0)
        if number is None or scale is None:
            raise InputError(
                _(
                    "{header}: {cell!r} should be a number in {unit}.",
                    header=column.header,
                    cell=cell,
                    unit=parameter.unit or _("no unit"),
                )
            )
        return number if scale == (1.0, 0.0) else float(f"{number * scale[0] + scale[1]:.12g}")


def _moved_serials(changes: list[Change], assets: Mapping[str, Asset]) -> list[str]:
    tags = {asset.plate.serial: asset.id for asset in assets.values() if asset.plate.serial}
    return [
        _(
            "The serial number {serial} moves from {other_tag} to {asset_id}. If the machine itself has moved, "
            "swap the two first, so that its history goes with it.",
            serial=serial,
            other_tag=tags[serial],
            asset_id=change.asset_id,
        )
        for change in changes
        if change.before.get("nameplate.serial")
        and (serial := str(change.after.get("nameplate.serial"))) in tags
        and tags[serial] != change.asset_id
    ]
