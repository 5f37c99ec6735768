"""How fast each store grows, and when its disk will be full."""

import logging
import math
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from wearline.core.backend import Backend
from wearline.core.bulk import fetch_in_one
from wearline.core.errors import Unavailable
from wearline.core.tables import Fact
from wearline.core.texts import _, ngettext
from wearline.storage.places import Place, measure_stores
from wearline.storage.schemas import DiskUse, StoreUse
from wearline.storage.tables import DiskSample

log = logging.getLogger(__name__)

_WINDOW = timedelta(days=7)
_LEAST_WATCHED_DAYS = 0.25
_LEAST_SAMPLES = 6
_MOST_SAMPLES = 200  # that go into a slope
_WARN_DAYS = 30
_WARN_BYTES = 10**9
_NOT_FILLING_DAYS = 100 * 365
_LAST_USE = "disk_use"  # the name of a fact

Samples = Sequence[tuple[float, int]]  # days, and bytes


def disk_use(backend: Backend) -> DiskUse:
    return _use_of(backend, measure_stores(backend))


def sample_disk(backend: Backend) -> None:
    """Notes the sizes, and the answer that the banner and the metrics give."""
    now = backend.clock()
    places = measure_stores(backend)
    use = _use_of(backend, places)
    if use.warning and not disk_warning(backend):
        log.warning("%s", use.warning)
    with backend.state.write() as session:
        for place in places:
            free = place.disk.free if place.disk else None
            session.merge(DiskSample(store=place.store, time=now, place=place.name, size=place.size, free=free))
        session.execute(delete(DiskSample).where(DiskSample.time < now - _WINDOW))
        session.merge(Fact(name=_LAST_USE, value=use.model_dump_json()))


def last_disk_use(backend: Backend) -> DiskUse | None:
    """As of the last sample. It asks no store of readings, and raises nothing, so every page may call it."""
    try:
        with backend.state.read() as session:
            fact = session.get(Fact, _LAST_USE)
    except Unavailable:
        return None
    return DiskUse.model_validate_json(fact.value) if fact else None


def disk_warning(backend: Backend) -> str | None:
    use = last_disk_use(backend)
    return use.warning if use else None


def size_in_words(size: float) -> str:
    """In powers of 1000, as disks are sold."""
    power = min(max(int(math.log10(max(abs(size), 1)) // 3), 1), 4)
    amount = size / 1000**power
    return f"{amount:.{1 if abs(amount) < 10 and power > 1 else 0}f} {('kB', 'MB', 'GB', 'TB')[power - 1]}"


def growth_per_day(samples: Samples) -> float | None:
    """The median of the slopes between all pairs (Theil and Sen), so that one large import does not set the pace."""
    if len(samples) < _LEAST_SAMPLES or samples[-1][0] - samples[0][0] < _LEAST_WATCHED_DAYS:
        return None
    days, sizes = np.array(samples[:: -math.ceil(len(samples) / _MOST_SAMPLES)], float).T
    one, other = np.triu_indices(len(days), 1)
    return float(np.median((sizes[other] - sizes[one]) / (days[other] - days[one]))) + 0.0


def _use_of(backend: Backend, places: Sequence[Place]) -> DiskUse:
    now = backend.clock()
    with backend.state.read() as session:
        histories = [_history(session, place, now) for place in places]
    growths = [growth_per_day(sizes) for sizes, _free in histories]
    stores = []
    for place, growth, (_sizes, free) in zip(places, growths, histories, strict=True):
        neighbours = [g or 0 for other, g in zip(places, growths, strict=True) if _share_a_disk(place, other)]
        stores.append(_store_use(place, growth, sum(neighbours), growth_per_day(free)))
    return DiskUse(measured=now, stores=stores, warning=_warning(stores))


def _history(session: Session, place: Place, now: datetime) -> tuple[Samples, Samples]:
    """Of its size and of the free space, oldest first, up to the present."""
    query = select(DiskSample.time, DiskSample.size, DiskSample.free).filter_by(store=place.store, place=place.name)
    stored = fetch_in_one(
        session, query.where(DiskSample.time >= now - _WINDOW, DiskSample.time < now).order_by(DiskSample.time)
    )
    present = now.replace(tzinfo=None) - (now.utcoffset() or timedelta())
    rows = [((datetime.fromisoformat(time) - present) / timedelta(days=1), size, free) for time, size, free in stored]
    rows.append((0.0, place.size, place.disk.free if place.disk else None))
    sizes = [(day, size) for day, size, _free in rows if size is not None]
    return sizes, [(day, free) for day, _size, free in rows if free is not None]


def _share_a_disk(one: Place, other: Place) -> bool:
    return one.disk is not None and other.disk is not None and one.disk.device == other.disk.device


def _store_use(place: Place, growth: float | None, growth_on_disk: float, change_of_free: float | None) -> StoreUse:
    """Other programs may fill the disk faster than the stores do. What they free is not counted on."""
    use = StoreUse(
        store=place.store,
        program=place.program,
        place=place.name,
        size_bytes=place.size,
        growth_bytes_per_day=growth,
        free_bytes=place.disk.free if place.disk else None,
        days_until_full=None,
        outlook="not_visible",
        note=place.note,
    )
    if place.disk is None:
        return use
    if change_of_free is None:
        return use.model_copy(update={"outlook": "not_known_yet"})
    filling = max(growth_on_disk, -change_of_free)
    if filling * _NOT_FILLING_DAYS <= place.disk.free:
        return use.model_copy(update={"outlook": "not_filling"})
    return use.model_copy(update={"outlook": "filling", "days_until_full": place.disk.free / filling})


def _warning(stores: Sequence[StoreUse]) -> str | None:
    soonest = min((use.days_until_full for use in stores if use.days_until_full is not None), default=math.inf)
    least_free = min((use.free_bytes for use in stores if use.free_bytes is not None), default=math.inf)
    if soonest < 1:
        return _("A disk will be full within a day. No reading can be stored then.")
    if soonest <= _WARN_DAYS:
        return ngettext(
            "A disk will be full in about {n:,} day. No reading can be stored then.",
            "A disk will be full in about {n:,} days. No reading can be stored then.",
            round(soonest),
        )
    if least_free < _WARN_BYTES:
        return _(
            "A disk has only {free} free. When it is full, no reading can be stored.", free=size_in_words(least_free)
        )
    return None
