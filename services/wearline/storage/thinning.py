"""Thins old readings through the journal, and says beforehand what would go."""

import random
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.assets import find_asset
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.reading_store import Series
from wearline.core.tables import ChangeRow, Fact
from wearline.imports import has_unfinished_import, imported_since, was_imported_after
from wearline.readings import SeriesRow, check_removal_works, note_thinning, open_journal, thin_again_from
from wearline.storage.evidence import Mask, evidence_in, sources_of
from wearline.storage.policy import Stretch, is_protected, rules_of, stretches_of
from wearline.storage.schemas import ParameterPreview, Rule, ThinningPreview

_READINGS_A_STEP = 50_000
_LEFT_WHOLE = 4  # readings of one source in one step
_SAMPLED_SERIES = 25  # of each parameter, in a preview
_SAMPLED_READINGS = 60_000
_IMPORT_LEFT_WHOLE = timedelta(days=1)
_LAST_IMPORT = "thinning_last_import"  # the name of a fact


class Choice(NamedTuple):
    found: Series
    goes: Mask
    end: int  # Every reading of the stretch before this time is in `found`.


def thin(backend: Backend, stretch: Stretch) -> Stretch | None:
    """Thins the first part of the stretch, and gives the rest. One that must wait is left for the next round."""
    with open_journal(backend, wait_s=0):
        with backend.state.read() as session:
            if has_unfinished_import(session) or _is_yet_to_be_judged(session, stretch, backend.clock()):
                return None
        choice = _choose(backend, stretch)
        if choice is None:
            return None
        if choice.goes.any():
            check_removal_works(backend)
        with backend.state.write() as session:
            note_thinning(session, stretch.asset, stretch.series, *choice)
    return stretch._replace(start=choice.end) if choice.end < stretch.end else None


def take_in_new_imports(backend: Backend) -> None:
    """An import may have put readings into a time that has been thinned already."""
    with backend.state.read() as session:
        seen = session.get(Fact, _LAST_IMPORT)
        if has_unfinished_import(session):
            return
        last, starts = imported_since(session, int(seen.value) if seen else 0)
    if starts:
        with backend.state.write() as session:
            thin_again_from(session, starts)
            session.merge(Fact(name=_LAST_IMPORT, value=str(last)))


def preview(backend: Backend, kind: str, *, exact: bool = False) -> ThinningPreview:
    """What the rules in the kind's file would remove now. Nothing is changed."""
    rules = rules_of(backend.kinds, kind)
    parameters = [_preview_of(backend, kind, name, rule, exact) for name, rule in rules.items()]
    return ThinningPreview(
        kind=kind,
        parameters=parameters,
        removed=sum(each.removed for each in parameters),
        exact=all(each.exact for each in parameters),
    )


def _preview_of(backend: Backend, kind: str, name: str, rule: Rule, exact: bool) -> ParameterPreview:
    """A sample stands for the rest by the time that it covers."""
    with backend.state.read() as session:
        stretches = stretches_of(session, kind, name, rule, backend.clock())
    whole_time = sum(stretch.end - stretch.start for stretch in stretches)
    waiting = random.Random(0).sample(stretches, len(stretches) if exact else min(len(stretches), _SAMPLED_SERIES))
    most = _READINGS_A_STEP if exact else _SAMPLED_READINGS // max(len(waiting), 1)
    readings = 0
    removed = 0
    time = 0
    while waiting:
        stretch = waiting.pop()
        choice = _choose(backend, stretch, most)
        time += (choice.end if choice else stretch.end) - stretch.start
        if choice:
            readings += len(choice.goes)
            removed += int(choice.goes.sum())
            if exact and choice.end < stretch.end:
                waiting.append(stretch._replace(start=choice.end))
    scale = whole_time / time if time else 1
    parameter = backend.kinds[kind].parameters.get(name)
    return ParameterPreview(
        parameter=name,
        label=parameter.label if parameter and parameter.label else name,
        **rule.model_dump(),
        series=len(stretches),
        readings=round(readings * scale),
        removed=round(removed * scale),
        exact=time == whole_time,
    )


def _is_yet_to_be_judged(session: Session, stretch: Stretch, now: datetime) -> bool:
    """Every service must have seen the readings whole. On a large site, an import may take an hour to reach them."""
    if was_imported_after(session, stretch.asset, stretch.series, now - _IMPORT_LEFT_WHOLE):
        return True
    waiting = select(ChangeRow.service).where(
        ChangeRow.service.in_((*changes.READINGS, *changes.SCREENED)),
        ChangeRow.asset_id == stretch.asset,
        ChangeRow.since < stretch.end,
    )
    return stretch.by_kind and session.scalar(waiting.limit(1)) is not None


def _choose(backend: Backend, stretch: Stretch, most: int = _READINGS_A_STEP) -> Choice | None:
    """None if the series must stay whole."""
    with backend.state.read() as session:
        asset = find_asset(session, backend.kinds, stretch.asset)
        if stretch.by_kind and (asset is None or is_protected(session, asset, stretch.series)):
            return None
        found, end = _first_whole_steps(backend, stretch, most)
        if not len(found.times):
            return Choice(found, np.zeros(0, bool), end)
        goes = ~evidence_in(session, stretch.asset, asset, stretch.series, found)
        sources = sources_of(session, stretch.asset, stretch.series, found)
        row = session.get(SeriesRow, (stretch.asset, stretch.series))
        ends = [row.first_time, row.last_time] if row else []
    groups = found.times // stretch.step * (int(sources.max()) + 1) + sources
    others = np.flatnonzero(goes)
    goes[others[_keepers(groups[others], found.values[others], with_first=stretch.by_kind)]] = False
    goes &= ~np.isin(found.times, ends)
    return Choice(found, goes, end)


def _first_whole_steps(backend: Backend, stretch: Stretch, most: int) -> tuple[Series, int]:
    found = backend.readings.read(stretch.asset, stretch.series, stretch.start, stretch.end, most)
    if len(found.times) < most:
        return found, stretch.end
    last = int(found.times[-1])
    end = last // stretch.step * stretch.step
    end = end if end > found.times[0] else last + 1
    return Series(found.times[found.times < end], found.values[found.times < end]), end


def _keepers(groups: NDArray[np.int64], values: NDArray[np.float64], *, with_first: bool) -> NDArray[np.intp]:
    """The lowest, the median and the highest of each group.

    The first is kept for the sake of other parameters: those that were measured together can still be compared.
    """
    by_value = np.lexsort((values, groups))
    _groups, earliest, group_of, counts = np.unique(groups, return_index=True, return_inverse=True, return_counts=True)
    lowest = np.cumsum(counts) - counts
    extremes = by_value[np.concatenate([lowest, lowest + counts // 2, lowest + counts - 1])]
    few = np.flatnonzero(counts[group_of] <= _LEFT_WHOLE)
    return np.concatenate([extremes, few, earliest if with_first else earliest[:0]])
