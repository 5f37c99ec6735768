"""Changes to the register. Each is noted, field by field, so that it can be undone."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from wearline.assets import Asset, get_asset, put_asset, read_nameplate, repairs_of
from wearline.core.backend import Backend
from wearline.core.errors import InputError, NotFound
from wearline.core.kinds import Kinds
from wearline.core.specs import AssetSpec
from wearline.core.texts import _, ngettext
from wearline.readings import series_of
from wearline.register.fields import LEVELS, NAMEPLATE, Values, field_named, values_of, with_values
from wearline.register.moves import forget_asset
from wearline.register.schemas import AssetChange, Done, EditAnswer, Edited
from wearline.register.tables import Edit, EditedAsset


@dataclass(frozen=True)
class Change:
    """Of one asset. `before` and `after` hold only the fields that differ."""

    asset_id: str
    created: bool
    before: Values
    after: Values
    spec: AssetSpec


def change_of(asset_id: str, asset: Asset | None, values: Values) -> Change:
    present = values_of(asset.spec) if asset else {}
    after = {name: value for name, value in values.items() if value != present.get(name)}
    before = {name: present.get(name) for name in after}
    return Change(asset_id, asset is None, before, after, with_values(asset_id, asset.spec if asset else None, after))


def edit_by_hand(session: Session, backend: Backend, asset_ids: list[str], values: Values, by: str) -> Edited:
    """Gives each of these assets the same values."""
    entries = {name.removeprefix(NAMEPLATE): value for name, value in values.items() if name.startswith(NAMEPLATE)}
    if problems := read_nameplate(entries)[1]:
        raise InputError(_("The nameplate's {problems}", problems=problems[0]))
    changes = []
    for asset_id in dict.fromkeys(asset_ids):
        asset = get_asset(session, backend.kinds, asset_id)
        for group, _unused, series in (name.partition(".") for name in values):
            if group in LEVELS and asset.parameter(series) is None:
                raise InputError(
                    _("{asset_id} has no parameter {series!r}. Nothing was changed.", asset_id=asset_id, series=series)
                )
        changes.append(change_of(asset_id, asset, values))
    changes = [change for change in changes if change.after]
    labels = dict.fromkeys(field_named(name).label for change in changes for name in change.after)
    whose = changes[0].asset_id if len(changes) == 1 else ngettext("{n:,} machine", "{n:,} machines", len(changes))
    title = _("Changed {labels} of {whose}", labels=_some(list(labels)), whose=whose)
    return Edited(id=apply(session, backend.kinds, changes, title, by, backend.clock()), updated=len(changes))


def apply(session: Session, kinds: Kinds, changes: list[Change], title: str, by: str, now: datetime) -> int | None:
    """Stores the changes. Returns the number of the edit, or None if there was nothing to change."""
    if not changes:
        return None
    edit = Edit(time=now, by=by, title=title)
    session.add(edit)
    session.flush()
    for change in changes:
        put_asset(session, kinds, change.asset_id, change.spec)
    session.add_all(
        EditedAsset(edit_id=edit.id, asset_id=c.asset_id, created=c.created, before=c.before, after=c.after)
        for c in changes
    )
    return edit.id


def undo(session: Session, kinds: Kinds, number: int, now: datetime) -> Done:
    """Puts back each field that nobody has changed since, and removes what the edit added."""
    edit = session.get(Edit, number, with_for_update=True)
    if edit is None:
        raise NotFound(_("The register has no edit number {number}.", number=number))
    if edit.undone:
        return Done(summary=_("Edit {number} was undone before.", number=number), notes=[])
    edit.undone = now
    with_history = []
    changed_since = []
    for row in _edited_assets(session, number):
        if row.created and (series_of(session, row.asset_id) or repairs_of(session, row.asset_id)):
            with_history.append(row.asset_id)
        elif row.created:
            forget_asset(session, row.asset_id)
        else:
            spec = get_asset(session, kinds, row.asset_id).spec
            present = values_of(spec)
            back = {name: value for name, value in row.before.items() if present.get(name) == row.after[name]}
            put_asset(session, kinds, row.asset_id, with_values(row.asset_id, spec, back))
            if len(back) < len(row.before):
                changed_since.append(row.asset_id)
    notes = {
        _("These stay, because they have readings or repairs. Delete each by itself if it must go"): with_history,
        _("These keep the fields that were changed again later"): changed_since,
    }
    return Done(
        summary=_("Edit {number} is undone.", number=number),
        notes=[f"{note}: {_some(tags)}." for note, tags in notes.items() if tags],
    )


def changes_in(session: Session, number: int) -> list[AssetChange]:
    if session.get(Edit, number) is None:
        raise NotFound(_("The register has no edit number {number}.", number=number))
    return [AssetChange.of(row.asset_id, row.created, row.before, row.after) for row in _edited_assets(session, number)]


def describe_edit(edit: Edit, created: int, updated: int) -> EditAnswer:
    return EditAnswer(
        id=edit.id, time=edit.time, by=edit.by, title=edit.title, created=created, updated=updated, undone=edit.undone
    )


def _edited_assets(session: Session, number: int) -> list[EditedAsset]:
    return list(session.scalars(select(EditedAsset).filter_by(edit_id=number).order_by(EditedAsset.asset_id)))


def edits_query() -> Select[Edit, int, int]:
    """Newest first, each with the number of assets that it added and that it changed."""
    created = func.count().filter(EditedAsset.created)
    updated = func.count().filter(~EditedAsset.created)
    return select(Edit, created, updated).join(EditedAsset).group_by(Edit.id).order_by(Edit.id.desc())


def _some(names: list[str]) -> str:
    listed = ", ".join(names[:5])
    if len(names) > 5:
        return ngettext("{listed} and {n:,} other", "{listed} and {n:,} others", len(names) - 5, listed=listed)
    return listed
