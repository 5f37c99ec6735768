"""Work orders for spreadsheets and calendars."""

import csv
import io
import secrets
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from wearline.access import get_person, user_of_person
from wearline.core.errors import NotFound
from wearline.core.secrets import digest
from wearline.core.texts import _
from wearline.planning.orders import orders_query
from wearline.planning.schemas import OrderAnswer
from wearline.planning.tables import CalendarFeed, WorkOrder
from wearline.tabular.writing import FORMULA_STARTS, as_workbook
from wearline.web.users import User

# Programs read these files, so the headers are the API's names, and new columns go at the end.
_COLUMNS = (
    *("id", "date", "state", "asset", "site", "title", "hours", "skill", "planned_cost", "default_costs"),
    *("safe_until", "failure_chance", "why", "delay", "unsafe", "approved_by", "found", "note"),
    *("priority", "assignee", "description", "outside_number", "actual_hours", "actual_cost", "currency"),
)


def as_csv(orders: Iterable[OrderAnswer]) -> bytes:
    """Text that a spreadsheet would take for a formula gets an apostrophe before it."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    for row in _rows(orders):
        writer.writerow(f"'{c}" if isinstance(c, str) and c.startswith(FORMULA_STARTS) else c for c in row)
    return text.getvalue().encode("utf-8-sig")


def as_xlsx(orders: Iterable[OrderAnswer]) -> bytes:
    return as_workbook(_("Work orders"), list(_rows(orders)))


def _rows(orders: Iterable[OrderAnswer]) -> Iterator[list[Any]]:
    yield list(_COLUMNS)
    for order in orders:
        cells = (getattr(order, name) for name in _COLUMNS)
        yield [_printable(cell) if isinstance(cell, str) else cell for cell in cells]


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()


def add_feed(session: Session, name: str, site: str, now: datetime, by: User) -> tuple[CalendarFeed, str]:
    """The feed, and the secret in its address. Only a hash of that is kept."""
    secret = secrets.token_urlsafe(24)
    feed = CalendarFeed(
        name=name, site=site, digest=digest(secret), created=now, created_by=by.name, person_id=by.person_id
    )
    session.add(feed)
    session.flush()
    return feed, secret


def calendar_of(session: Session, secret: str, now: datetime, console_url: str) -> bytes:
    """Open orders, and those done in the last 90 days. A proposed one is tentative."""
    from icalendar import Calendar, Event

    feed = session.scalar(select(CalendarFeed).filter_by(digest=digest(secret)))
    # An address shows no more than its maker may see today.
    if feed is None or (feed.person_id and not user_of_person(get_person(session, feed.person_id)).sees(feed.site)):
        raise NotFound(_("There is no such calendar. Its address may have been revoked; ask for a new one."))
    calendar = Calendar()
    for name, text in (("prodid", "-//Wearline//Plan//EN"), ("version", "2.0"), ("x-wr-calname", feed.name)):
        calendar.add(name, _printable(text))
    recent = WorkOrder.closed.is_(None) | (WorkOrder.closed > now - timedelta(days=90))
    for order, asset in session.execute(orders_query(site=feed.site).where(recent, WorkOrder.state != "cancelled")):
        lead = {"proposed": _("Proposed:") + " ", "done": _("Done:") + " "}.get(order.state, "")
        details = _(
            "Work order {order}, {hours:g} h. {why} {unsafe}",
            order=order.id,
            hours=order.hours,
            why=order.why,
            unsafe=order.unsafe or order.delay,
        )
        fields = {
            "uid": f"work-order-{order.id}-{feed.digest[:12]}@wearline",
            "dtstamp": order.updated,
            "sequence": order.revision,
            "dtstart": order.date,
            "dtend": order.date + timedelta(days=1),
            "status": "TENTATIVE" if order.state == "proposed" else "CONFIRMED",
            "summary": _printable(f"{lead}{asset.id}: {order.title}"),
            "location": _printable(asset.site),
            "description": _printable(details),
            "url": f"{console_url}/work/{order.id}",
        }
        event = Event()
        for name, value in fields.items():
            event.add(name, value)
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def feeds_query() -> Select[CalendarFeed]:
    return select(CalendarFeed).order_by(CalendarFeed.id)
