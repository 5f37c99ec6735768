"""The requests and answers of the register."""

from datetime import date, datetime
from typing import TYPE_CHECKING

from pydantic import Field

from wearline.core.answers import Answer
from wearline.core.names import Name, SeriesName, Tag
from wearline.core.specs import Entry
from wearline.core.texts import _, ngettext
from wearline.core.tomlfile import Strict
from wearline.register.fields import NAMEPLATE, Values, field_named

if TYPE_CHECKING:
    from wearline.register.sheet import Sheet
    from wearline.tabular.table import Table


class Levels(Strict):
    nominal: float | None = None
    warning: float | None = None
    limit: float | None = None


class AssetPatch(Strict):
    """What is left out stays as it is. Null empties a field, an entry of the nameplate or a level."""

    name: str | None = Field(default=None, max_length=200)
    site: str | None = Field(default=None, max_length=200)
    area: str | None = Field(default=None, max_length=200)
    installed: date | None = None
    retired: date | None = None
    nameplate: dict[Name, Entry | None] = {}
    parameters: dict[SeriesName, Levels] = {}

    def values(self) -> Values:
        given = self.model_dump(
            mode="json", exclude_unset=True, include={"name", "site", "area", "installed", "retired"}
        )
        values: Values = {name: value or None for name, value in given.items()}
        values |= {NAMEPLATE + name: entry for name, entry in self.nameplate.items()}
        for series, levels in self.parameters.items():
            values |= {f"{level}.{series}": value for level, value in levels.model_dump(exclude_unset=True).items()}
        return values


class ManyAssetsPatch(AssetPatch):
    assets: list[Tag] = Field(min_length=1, max_length=100_000)


class FieldChange(Answer):
    field: str
    """Such as `site`, `nameplate.power_kw` or `limit.vibration_mm_s`."""
    label: str
    before: Entry | None
    after: Entry | None


class AssetChange(Answer):
    asset: str
    created: bool
    fields: list[FieldChange]

    @classmethod
    def of(cls, asset: str, created: bool, before: Values, after: Values) -> "AssetChange":
        fields = [
            FieldChange(field=name, label=field_named(name).header, before=before[name], after=value)
            for name, value in after.items()
        ]
        return cls(asset=asset, created=created, fields=fields)


class ColumnAnswer(Answer):
    header: str
    field: str
    """`tag`, a field, `further` for a further entry of the nameplate, or `ignore`."""
    meaning: str
    unit: str
    example: str
    hint: str


class RegisterImport(Answer):
    id: int | None
    """The number of the edit, for undoing it. Null if nothing was stored."""
    dry_run: bool
    created: int
    updated: int
    unchanged: int
    skipped: int
    summary: str
    read_as: str
    columns: list[ColumnAnswer]
    changes: list[AssetChange]
    problems: list[str]
    """One for each row that cannot be imported."""
    notes: list[str]


class Edited(Answer):
    id: int | None
    """The number of the edit, for undoing it. Null if nothing changed."""
    updated: int


class EditAnswer(Answer):
    id: int
    time: datetime
    by: str
    title: str
    created: int
    updated: int
    undone: datetime | None


class Done(Answer):
    summary: str
    notes: list[str]
    """What the user still has to see to."""


class Moved(Done):
    id: str
    """The tag that the machine has now."""


def describe_import(sheet: "Sheet", table: "Table", number: int | None, *, dry_run: bool) -> RegisterImport:
    created = sum(change.created for change in sheet.changes)
    updated = len(sheet.changes) - created
    summary = ngettext(
        "{n:,} new machine, {updated:,} changed, {unchanged:,} unchanged",
        "{n:,} new machines, {updated:,} changed, {unchanged:,} unchanged",
        created,
        updated=updated,
        unchanged=sheet.unchanged,
    )
    if sheet.problems:
        summary += ", " + ngettext("{n:,} row left out", "{n:,} rows left out", len(sheet.problems))
    columns = [
        ColumnAnswer(
            header=column.header,
            field=column.choice,
            meaning=column.meaning,
            unit=column.unit,
            example=next(filter(None, table.texts(column.index)), "").removesuffix("T00:00:00"),
            hint=column.hint,
        )
        for column in sheet.columns
    ]
    return RegisterImport(
        id=number,
        dry_run=dry_run,
        created=created,
        updated=updated,
        unchanged=sheet.unchanged,
        skipped=len(sheet.problems),
        summary=_("{summary}. Nothing is stored yet.", summary=summary) if dry_run else f"{summary}.",
        read_as=table.form,
        columns=columns,
        changes=[AssetChange.of(c.asset_id, c.created, c.before, c.after) for c in sheet.changes],
        problems=sheet.problems,
        notes=sheet.notes,
    )
