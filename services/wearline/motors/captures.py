"""Keeps each measuring point's spectra and waveforms, within a fixed budget of disk."""

import logging
from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from wearline.core.backend import Backend
from wearline.core.errors import InputError, NotFound
from wearline.core.names import series_name
from wearline.core.texts import _
from wearline.core.times import from_micros
from wearline.diagnosis import Deriver
from wearline.motors.baselines import life_starts
from wearline.motors.schemas import CaptureAnswer
from wearline.motors.tables import Capture
from wearline.readings import Attached, ask_agent, attached_bodies, remove_attached, waiting_attachments
from wearline_edge.waveforms import SignalError
from wearline_edge.waveforms.packing import (
    SPECTRA,
    WAVEFORM,
    from_pieces,
    pack_spectra,
    unpack_spectra,
    unpack_waveform,
)
from wearline_models.motor.baseline import is_like_speed

log = logging.getLogger(__name__)

# For each point: 300 × 5.3 kB and 12 × 262 kB, which is under 5 MB.
MOST_SPECTRA = 300
MOST_WAVEFORMS = 12

_WAIT_FOR_PIECES = timedelta(days=2)
_MOST_AT_ONCE = 20


def keep_arrivals(backend: Backend) -> bool:
    """Moves what has arrived whole into the captures. True if there was any."""
    with backend.state.read() as session:
        waiting = waiting_attachments(session)
    too_old = backend.clock() - _WAIT_FOR_PIECES
    due = [each for each in waiting if _is_whole(each) or each.received < too_old][:_MOST_AT_ONCE]
    for each in due:
        stored = Deriver.of(backend, each.asset)
        with backend.state.read() as session:
            bodies = attached_bodies(session, each)
            life_start = life_starts(session, stored, each.point)[-1]
        with backend.state.write() as session:
            try:
                _keep(session, each, bodies)
            except SignalError as error:
                log.warning("Dropped a spectrum or waveform of %s: %s", each.asset, error)
            remove_attached(session, each)
            _thin(session, captures_of(session, each.asset, each.point), life_start)
    return bool(due)


def captures_query(asset_id: str, point: str | None = None) -> Select[Capture]:
    """Newest first."""
    query = select(Capture).filter_by(asset_id=asset_id).order_by(Capture.time.desc(), Capture.point)
    return query if point is None else query.filter_by(point=point)


def captures_of(session: Session, asset_id: str, point: str | None = None) -> list[Capture]:
    """Oldest first."""
    return list(session.scalars(captures_query(asset_id, point)))[::-1]


def points_with_spectra(session: Session, asset_id: str) -> set[str]:
    return set(session.scalars(select(Capture.point).filter_by(asset_id=asset_id).distinct()))


def get_capture(session: Session, asset_id: str, number: int) -> Capture:
    capture = session.get(Capture, number)
    if capture is None or capture.asset_id != asset_id:
        raise NotFound(
            _("{asset_id} has no spectrum {number}. It may have been thinned out.", asset_id=asset_id, number=number)
        )
    return capture


def describe_capture(capture: Capture) -> CaptureAnswer:
    return CaptureAnswer(
        id=capture.id,
        point=capture.point,
        time=from_micros(capture.time),
        rpm=capture.rpm,
        has_waveform=capture.has_waveform,
    )


def baseline_for(shown: Capture, running: Sequence[Capture], starts: Sequence[int]) -> Capture | None:
    """The earliest of the same bearing, at a like speed. `running` are the point's, oldest first."""
    life_start = max(start for start in starts if start <= shown.time)
    earlier = (each for each in running if life_start <= each.time < shown.time)
    return next((each for each in earlier if is_like_speed(each.rpm or 1, shown.rpm or 1)), None)


def ask_for_waveform(stored: Deriver, point: str, time: datetime | None) -> str:
    """Gives the name of the agent that is asked."""
    row = stored.series.get(series_name(point, "kurtosis"))
    if row is None or row.agent is None:
        raise InputError(
            _("No agent sends the features of waveforms for {asset} at {point}.", asset=stored.asset, point=point)
            if point
            else _("No agent sends the features of waveforms for {asset} without a point.", asset=stored.asset)
        )
    with stored.backend.state.write() as session:
        ask_agent(session, row.agent, stored.asset, point, WAVEFORM, time, stored.backend.clock())
    return row.agent


def ask_if_missing(stored: Deriver, point: str, time: int) -> None:
    """Only an agent that has sent spectra is asked: an older one would not understand."""
    with stored.backend.state.read() as session:
        kept = captures_of(session, stored.asset, point)
    row = stored.series.get(series_name(point, "kurtosis"))
    if kept and row and row.agent and not any(each.time == time and each.has_waveform for each in kept):
        ask_for_waveform(stored, point, from_micros(time))


def _is_whole(attached: Attached) -> bool:
    has_pieces = any(name.startswith(WAVEFORM) for name in attached.names)
    return not has_pieces or from_pieces(dict.fromkeys(attached.names, b"")) is not None


def _keep(session: Session, attached: Attached, bodies: dict[str, bytes]) -> None:
    waveform = from_pieces(bodies)
    key = {"asset_id": attached.asset, "point": attached.point, "time": attached.time}
    capture = session.scalar(select(Capture).filter_by(**key))
    spectra = bodies.get(SPECTRA) or (capture.spectra if capture else None)
    if waveform is not None:
        unpacked = unpack_waveform(waveform)
        if spectra is None:
            from wearline_edge.waveforms.views import spectra_of  # scipy would slow the server's start

            spectra = pack_spectra(spectra_of(unpacked))
    if spectra is None:
        return
    shaft_hz = unpack_spectra(spectra).shaft_hz
    capture = capture or Capture(**key)
    capture.spectra = spectra
    capture.rpm = 60 * shaft_hz if shaft_hz else None
    if waveform is not None:
        capture.waveform = waveform
        capture.has_waveform = True
    session.add(capture)


def _thin(session: Session, captures: list[Capture], life_start: int) -> None:
    with_waveform = [each for each in captures if each.has_waveform]
    if len(with_waveform) > MOST_WAVEFORMS:
        least = _least_missed(with_waveform, life_start, keep_waveforms=False)
        least.waveform = None
        least.has_waveform = False
    if len(captures) > MOST_SPECTRA:
        session.delete(_least_missed(captures, life_start, keep_waveforms=True))


def _least_missed(captures: list[Capture], life_start: int, *, keep_waveforms: bool) -> Capture:
    """The one that leaves the smallest gap for its age, so recent ones stay dense and old ones grow sparse.

    The oldest, the newest, and the first of the present bearing are never chosen.
    """
    first_of_life = next((each for each in captures if each.time >= life_start), None)
    gaps = {
        each: (after.time - before.time) / (captures[-1].time - before.time)
        for before, each, after in zip(captures, captures[1:], captures[2:], strict=False)
        if each is not first_of_life and not (keep_waveforms and each.has_waveform)
    }
    return min(gaps, key=gaps.__getitem__)
