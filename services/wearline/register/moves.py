"""Renames, swaps and deletes machines.

Each changes the state in one transaction, which also notes what must happen to the readings. So after a crash either
nothing has happened, or the rest is done when the server next runs (see readings/journal.py).
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from sqlalchemy.orm import Session

from wearline import alerts, fault_search, planning, reliability
from wearline.assets import Asset, find_asset, get_asset, store_spec
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.caller import all_sites
from wearline.core.errors import InputError, NotFound
from wearline.core.names import tag_problem
from wearline.core.specs import AssetSpec
from wearline.core.texts import _
from wearline.core.times import to_micros
from wearline.readings import (
    check_removal_works,
    delete_readings_of,
    delete_series_of,
    move_readings_of,
    open_journal,
    series_of,
    swap_readings_of,
)
from wearline.register import rows
from wearline.register.schemas import Done, Moved
from wearline.screening import derived_spans

# In a swap these stay with the tag. The rest of the settings, and of the nameplate, goes with the machine.
_OF_POSITION = {"name", "site", "area", "retired"}
_ENTRIES_OF_POSITION = {"criticality", "mounting", "indoors", "coast_km", "altitude_m", "corrosion_category"}


def delete_asset(backend: Backend, tag: str) -> Done:
    """With its readings and all that was recorded of it. The tag may also be one that has only readings."""
    with _changing(backend, tag) as session:
        notes = [*_config_notes(backend, tag), *_agent_notes(session, tag, _("Take it out of that agent's config."))]
        delete_readings_of(session, tag, to_micros(backend.clock()))
        forget_asset(session, tag)
    return Done(summary=_("{tag} is deleted.", tag=tag), notes=notes)


@all_sites()
def forget_asset(session: Session, tag: str) -> None:
    """Deletes the asset from the state."""
    alerts.drop_rules_of(session, tag)
    planning.follow_tag(session, tag, None)
    rows.delete_rows(session, tag)
    changes.mark_asset(session, changes.CONDITION, tag)


def delete_series(backend: Backend, tag: str, name: str) -> Done:
    """With its readings, settings, repairs and alerts. A point is gone once it has no series."""
    with _changing(backend, tag) as session:
        asset = find_asset(session, backend.kinds, tag)
        if name not in series_of(session, tag) and not (asset and name in asset.spec.parameters):
            raise NotFound(_("{tag} has no series {name!r}.", tag=tag, name=name))
        delete_series_of(session, tag, name)
        rows.delete_rows_of_series(session, tag, name)
        if asset:
            others = {other: own for other, own in asset.spec.parameters.items() if other != name}
            store_spec(session, tag, asset.spec.model_copy(update={"parameters": others}))
    return Done(summary=_("{name} of {tag} is deleted.", name=name, tag=tag), notes=[])


def rename(backend: Backend, old: str, new: str) -> Moved:
    """The history goes along, and so do the rules, subscriptions and systems that name the tag.

    `old` may also be a misspelt tag that has only readings. They then join those of the asset `new`.
    """
    if problem := tag_problem(new):
        raise InputError(_("A tag {problem}.", problem=problem))
    with _changing(backend, old) as session:
        if _has_only_readings(session, old):
            get_asset(session, backend.kinds, new)
            notes = _agent_notes(session, old, _("Change it to {new} in that agent's config.", new=new))
            move_readings_of(session, old, new)
            return Moved(id=new, summary=_("The readings of {old} now belong to {new}.", old=old, new=new), notes=notes)
        spec = get_asset(session, backend.kinds, old).spec
        if rows.tag_is_taken(session, new):
            raise InputError(_("There is already an asset {new!r}. Choose another tag, or swap the two.", new=new))
        notes = [
            *_config_notes(backend, old),
            *_agent_notes(session, old, _("Change it to {new} in that agent's config.", new=new)),
        ]
        _follow_machines(session, {old: new})
        rows.rename_rows(session, old, new)
        for feature in (alerts, planning, reliability):
            feature.follow_tag(session, old, new)
        move_readings_of(session, old, new)
        session.expunge_all()
        store_spec(session, new, spec)
        changes.mark_asset(session, changes.CONDITION, old)
    return Moved(id=new, summary=_("{old} is now {new}.", old=old, new=new), notes=notes)


def swap(backend: Backend, one: str, other: str, time: datetime | None) -> Moved:
    """Two machines change places. Each tag keeps its place, and each machine takes its nameplate and history along.

    `time` is when the work was done. Readings measured since then are already under the right tags.
    """
    if time is not None and time > backend.clock():
        raise InputError(_("time: a swap is recorded once it is done, so its time cannot be in the future."))
    before = time or backend.clock() + timedelta(microseconds=1)
    with _changing(backend, one, other) as session:
        first = get_asset(session, backend.kinds, one)
        second = get_asset(session, backend.kinds, other)
        if one == other or first.spec.kind != second.spec.kind:
            raise InputError(
                _("{one} can be swapped only with another {title}.", one=one, title=first.kind.title.lower())
            )
        _follow_machines(session, {one: other, other: one})
        derived = _only_derived(session, one, other)
        rows.swap_rows(session, one, other, before)
        swap_readings_of(session, one, other, to_micros(before), derived)
        store_spec(session, one, _placed(second, first))
        store_spec(session, other, _placed(first, second))
    summary = _("The machine that was at {one} is now at {other}, and the other is at {one}.", one=one, other=other)
    return Moved(id=other, summary=summary, notes=[*_config_notes(backend, one), *_config_notes(backend, other)])


@contextmanager
def _changing(backend: Backend, *tags: str) -> Iterator[Session]:
    """Checks that the user may see these tags. What follows them, such as the plan's rules, belongs to all sites."""
    with open_journal(backend):
        check_removal_works(backend)
        with backend.state.write() as session:
            for tag in tags:
                if not _has_only_readings(session, tag):
                    get_asset(session, backend.kinds, tag)
            with all_sites():
                yield session
                session.flush()


def _has_only_readings(session: Session, tag: str) -> bool:
    return bool(series_of(session, tag)) and not rows.tag_is_taken(session, tag)


def _follow_machines(session: Session, new_tags: dict[str, str]) -> None:
    """These features also write the tag into the keys that keep an alert, an order or a search from opening twice."""
    for feature in (alerts, planning, fault_search):
        feature.follow_machines(session, new_tags)
    session.flush()


def _only_derived(session: Session, *tags: str) -> set[str]:
    """The series that Wearline calculated. They go whole with their machine, and are then calculated anew."""
    derived = {name for tag in tags for name in derived_spans(session, tag)}
    sent = {name for tag in tags for name in series_of(session, tag).keys() - derived_spans(session, tag).keys()}
    return derived - sent


def _placed(machine: Asset, position: Asset) -> AssetSpec:
    settings = machine.spec.model_dump(exclude_unset=True, exclude=_OF_POSITION)
    settings |= position.spec.model_dump(exclude_unset=True, include=_OF_POSITION)
    of_machine = {name: entry for name, entry in machine.spec.nameplate.items() if name not in _ENTRIES_OF_POSITION}
    of_position = {name: entry for name, entry in position.spec.nameplate.items() if name in _ENTRIES_OF_POSITION}
    return AssetSpec.model_validate(settings | {"nameplate": of_machine | of_position})


def _config_notes(backend: Backend, tag: str) -> list[str]:
    note = _(
        "{tag} is set up in the server's config file. Change it there too, or the next start puts it back.", tag=tag
    )
    return [note] if tag in backend.settings.assets else []


def _agent_notes(session: Session, tag: str, advice: str) -> list[str]:
    agents = sorted({row.agent for row in series_of(session, tag).values() if row.agent})
    return [
        _("The agent {agent} sends readings as {tag}. {advice}", agent=agent, tag=tag, advice=advice)
        for agent in agents
    ]
