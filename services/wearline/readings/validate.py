"""Checks a message reading by reading, so that a bad one never takes its batch down with it."""

import base64
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from pydantic_core import from_json

from wearline.core.names import name_problem, series_name, tag_problem
from wearline.core.reading_store import Reading
from wearline.core.texts import _
from wearline.core.times import CLOCK_TOLERANCE, EPOCH, from_micros, to_micros

# A clock that was never set starts in 1970. One that runs ahead would hide every later reading.
EARLIEST = to_micros(datetime(1975, 1, 1, tzinfo=UTC))
LARGEST_MESSAGE = 4_000_000  # bytes
LARGEST = 1e30  # beyond any measurement; the largest float32 is many devices' "no value"
LARGEST_ATTACHMENT = 100_000  # bytes
MOST_ATTACHMENTS = 10  # of one reading

_MICROSECOND = timedelta(microseconds=1)
_NAMES_REMEMBERED = 100_000
_good_names: set[str] = set()
_good_tags: set[str] = set()


@dataclass(frozen=True)
class Rejected:
    index: int | None  # in the message's list of readings; None where no one place is at fault
    asset: str | None
    parameter: str | None
    reason: str
    content: str


class Attachment(NamedTuple):
    asset: str
    point: str
    time: int
    name: str
    body: bytes


@dataclass
class Checked:
    batch: str | int | None = None
    readings: list[Reading] = field(default_factory=list)
    rejected: list[Rejected] = field(default_factory=list)
    attachments: list[Attachment] = field(default_factory=list)

    def ack(self) -> dict[str, Any]:
        rejected = [
            {"index": r.index, "asset": r.asset, "parameter": r.parameter, "reason": r.reason} for r in self.rejected
        ]
        return {"batch": self.batch, "stored": len(self.readings), "rejected": rejected}


def check_message(payload: bytes, now: datetime) -> Checked:
    if len(payload) > LARGEST_MESSAGE:
        return _unreadable(
            None,
            _(
                "The message is larger than {largest_message} MB. Send smaller batches.",
                largest_message=LARGEST_MESSAGE // 10**6,
            ),
            payload,
        )
    try:
        message = _parsed(payload)
    except (ValueError, RecursionError):
        return _unreadable(None, _("The message is not JSON."), payload)
    batch = message.get("batch") if isinstance(message, dict) else None
    batch = batch if type(batch) is int or (isinstance(batch, str) and batch.isprintable()) else None
    if not isinstance(message, dict) or not isinstance(message.get("readings"), list):
        return _unreadable(batch, _('The message needs a list called "readings".'), payload)
    checked = Checked(batch)
    _check_entries(checked, message["readings"], to_micros(now + CLOCK_TOLERANCE))
    return checked


def _check_entries(checked: Checked, entries: list[Any], latest: int) -> None:
    readings = checked.readings
    times = dict[str, int]()
    good_names = _good_names
    good_tags = _good_tags
    for index, entry in enumerate(entries):
        # The quick way, for the usual reading: known names, a good time, floats. Any other is looked at closely.
        before = len(readings)
        try:
            asset = entry["asset"]
            written = entry["time"]
            time = times.get(written) or times.setdefault(
                written, (datetime.fromisoformat(written) - EPOCH) // _MICROSECOND
            )
            point = entry.get("point")
            is_known = asset in good_tags and (point is None or point in good_tags)
            if is_known and EARLIEST <= time <= latest and "attachments" not in entry:
                for parameter, value in entry["values"].items():
                    if not (parameter in good_names and type(value) is float and -LARGEST < value < LARGEST):
                        break
                    readings.append((asset, series_name(point, parameter) if point else parameter, time, value))
                else:
                    continue
        except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
            pass
        del readings[before:]
        _check_entry(checked, index, entry, latest)


def time_problem(time: int, latest: int) -> str | None:
    if time < EARLIEST:
        return _("The time is before 1975. Check the device's clock, and the unit of its time stamps.")
    if time > latest:
        return _("The time is in the future. Check the device's clock and time zone.")
    return None


def _parsed(payload: bytes) -> Any:
    try:
        return from_json(payload)
    except ValueError:  # the slower parser also takes a byte-order mark, and half a character in one name
        return json.loads(payload)


def _check_entry(checked: Checked, index: int, entry: Any, latest: int) -> None:
    def reject(reason: str, asset: str | None = None, parameter: str | None = None) -> None:
        checked.rejected.append(Rejected(index, asset, parameter, reason, json.dumps(entry)[:1000]))

    if not isinstance(entry, dict):
        return reject(_("A reading must be an object with asset, time and values."))
    asset = entry.get("asset")
    values = entry.get("values")
    if problem := _problem(asset, tag_problem, _good_tags):
        return reject(_("The asset's name {problem}.", problem=problem))
    assert isinstance(asset, str)
    point = "" if entry.get("point") is None else entry["point"]
    if point != "" and (problem := _problem(point, tag_problem, _good_tags)):
        return reject(_("The point's name {problem}.", problem=problem), asset)
    time = _micros(entry.get("time"))
    if problem := time if isinstance(time, str) else time_problem(time, latest):
        return reject(problem, asset)
    assert isinstance(time, int)
    if not isinstance(values, dict):
        return reject(_('A reading needs "values", such as {"brush_mm": 21.4}.'), asset)
    for parameter, value in values.items():
        series = series_name(point, parameter)
        if problem := _problem(parameter, name_problem, _good_names):
            reject(_("The parameter's name {problem}.", problem=problem), asset)
        elif type(value) not in (float, int):
            reject(_("The value {dumps} is not a number.", dumps=json.dumps(value)[:40]), asset, series)
        elif not -LARGEST < value < LARGEST:
            reject(_("The value is NaN, infinite or too large to be a measurement."), asset, series)
        else:
            checked.readings.append((asset, series, time, float(value)))
    if (attachments := _attachments(entry.get("attachments") or {})) is None:
        most = _(
            "at most {most_attachments} names, each with at most {largest_attachment} kB in base 64",
            most_attachments=MOST_ATTACHMENTS,
            largest_attachment=LARGEST_ATTACHMENT // 1000,
        )
        return reject(_('"attachments" must hold {most}.', most=most), asset)
    checked.attachments += [Attachment(asset, point, time, name, body) for name, body in attachments.items()]
    return None


def _attachments(sent: object) -> dict[str, bytes] | None:
    """None if they are malformed."""
    if not isinstance(sent, dict) or len(sent) > MOST_ATTACHMENTS or any(map(name_problem, sent)):
        return None
    try:
        bodies = {name: base64.b64decode(text, validate=True) for name, text in sent.items()}
    except (TypeError, ValueError):
        return None
    return bodies if all(len(body) <= LARGEST_ATTACHMENT for body in bodies.values()) else None


def _problem(name: object, problem_of: Callable[[object], str | None], known_good: set[str]) -> str | None:
    if isinstance(name, str) and name in known_good:
        return None
    problem = problem_of(name)
    if problem is None and len(known_good) < _NAMES_REMEMBERED:
        known_good.add(str(name))
    return problem


def _micros(time: Any) -> int | str:
    """The time, or why it cannot be read."""
    if time is None:
        return _("The reading has no time. Send the time of measurement.")
    try:
        if type(time) in (int, float):
            # Since 1975, seconds and milliseconds lie in ranges that do not overlap.
            return to_micros(from_micros(round(time * (1e3 if time > 1e11 else 1e6))))
        moment = datetime.fromisoformat(time)
    except (TypeError, ValueError, OverflowError):
        return _("The time cannot be read. Write it like 2026-03-01T08:00:00Z.")
    return to_micros(moment) if moment.tzinfo else _("The time has no zone. End it with Z, or an offset like +01:00.")


def _unreadable(batch: str | int | None, reason: str, payload: bytes) -> Checked:
    content = payload[:10_000].decode(errors="replace").replace("\0", "\ufffd")
    return Checked(batch, rejected=[Rejected(None, None, None, reason, content)])
