"""Work orders, their export, and calendar feeds."""

from functools import partial
from typing import Literal

from fastapi import APIRouter, Response
from pydantic import Field

from wearline.assets import Found
from wearline.core.errors import InputError, NotFound
from wearline.core.fields import Line
from wearline.core.names import Name, SeriesName, Tag
from wearline.core.texts import _
from wearline.core.times import CLOCK_TOLERANCE
from wearline.core.tomlfile import Strict
from wearline.planning import exports, inspections, orders
from wearline.planning.moves import price_move
from wearline.planning.orders import order_with_asset
from wearline.planning.plan_file import Hours, Money
from wearline.planning.rules import Date, currency_of
from wearline.planning.schemas import FeedAnswer, MoveAnswer, NewFeedAnswer, OrderAnswer
from wearline.planning.tables import CalendarFeed
from wearline.planning.timeline import narrowed
from wearline.tabular.writing import XLSX_TYPE
from wearline.web.downloads import download
from wearline.web.inputs import Moment, Number
from wearline.web.paging import Page, Paging
from wearline.web.roles import Engineer, Stores, Technician, Viewer

router = APIRouter(tags=["Work orders"])

_MEDIA_TYPES = {"csv": "text/csv", "xlsx": XLSX_TYPE}


class Approval(Strict):
    date: Date | None = Field(default=None, description="Default: the proposed date.")


class NewOrder(Approval):
    asset: Tag
    part: str = Field(max_length=200)
    action: orders.Action = "renew"


class Remark(Strict):
    note: str = Field(default="", max_length=2000)


class Closing(Remark):
    found: Found
    time: Moment | None = Field(default=None, description="Default: the current time.")
    readings: dict[SeriesName, float] = Field(default={}, max_length=200, description="What was measured, by series.")
    confirmed: bool = Field(default=False, description="Store the readings even if they look mistyped.")
    actual_hours: Hours | None = None
    actual_cost: Money | None = None


class NewFeed(Strict):
    name: Name
    site: str = Field(default="", max_length=200, description="Default: all sites.")


@router.get("/work-orders")
def list_orders(
    backend: Stores, paging: Paging, _: Viewer, state: str = "", asset: str = "", site: str = "", show: str = ""
) -> Page[OrderAnswer]:
    """By date. `state` may also be `open` or `closed`. `show` is a filter of the plan's page, such as `late`."""
    with backend.state.read() as session:
        describe = partial(orders.describe_order, currency=currency_of(session))
        return paging.of_query(session, narrowed(orders.orders_query(state, asset, site), show), describe)


@router.get("/work-orders.{format}", response_class=Response)
def export_orders(
    backend: Stores, _: Viewer, format: Literal["csv", "xlsx"], state: str = "", asset: str = "", site: str = ""
) -> Response:
    with backend.state.read() as session:
        currency = currency_of(session)
        rows = [
            orders.describe_order(order, machine, currency)
            for order, machine in session.execute(orders.orders_query(state, asset, site))
        ]
    content = exports.as_csv(rows) if format == "csv" else exports.as_xlsx(rows)
    return download(content, f"work-orders.{format}", _MEDIA_TYPES[format])


@router.post("/work-orders", status_code=201)
def add_order(backend: Stores, user: Engineer, new: NewOrder) -> OrderAnswer:
    """Adds work that the plan has not proposed, as approved."""
    with backend.state.write() as session:
        order = orders.add_order(session, backend.kinds, backend.clock(), new.asset, new.part, new.action)
        orders.approve(session, backend.kinds, backend.clock(), order, new.date, user.name)
        return order_with_asset(session, order)


@router.get("/work-orders/{number}")
def read_order(backend: Stores, _: Viewer, number: Number) -> OrderAnswer:
    with backend.state.read() as session:
        return order_with_asset(session, orders.get_order(session, number))


@router.get("/work-orders/{number}/move")
def cost_of_move(backend: Stores, _: Viewer, number: Number, date: Date) -> MoveAnswer:
    """What another date would cost, and which rules it would break. Nothing changes until it is approved."""
    with backend.state.read() as session:
        return price_move(session, backend.kinds, backend.clock(), orders.get_order(session, number), date)


@router.post("/work-orders/{number}/approve")
def approve_order(backend: Stores, user: Engineer, number: Number, approval: Approval | None = None) -> OrderAnswer:
    """Fixes the date. With another date it moves the order."""
    with backend.state.write() as session:
        order = orders.get_order(session, number)
        orders.approve(session, backend.kinds, backend.clock(), order, approval.date if approval else None, user.name)
        return order_with_asset(session, order)


@router.post("/work-orders/{number}/release")
def release_order(backend: Stores, _: Engineer, number: Number) -> OrderAnswer:
    """Takes the approval back, so that the plan may move the order again."""
    with backend.state.write() as session:
        orders.release(session, backend.clock(), order := orders.get_order(session, number))
        return order_with_asset(session, order)


@router.post("/work-orders/{number}/start")
def start_order(backend: Stores, _: Technician, number: Number) -> OrderAnswer:
    with backend.state.write() as session:
        orders.start(session, backend.clock(), order := orders.get_order(session, number))
        return order_with_asset(session, order)


@router.post("/work-orders/{number}/close")
def close_order(backend: Stores, user: Technician, number: Number, closing: Closing) -> OrderAnswer:
    """Records what was found and measured. A renewal restarts the wear clock and takes its spare from stock."""
    now = backend.clock()
    time = closing.time or now
    if time > now + CLOCK_TOLERANCE:
        raise InputError(_("time: an order is closed once the work is done, so its time cannot be in the future."))
    if closing.readings:
        inspections.take_readings(backend, number, closing.readings, time, confirmed=closing.confirmed, by=user.name)
    with backend.state.write() as session:
        order = orders.get_order(session, number)
        order.actual_hours = closing.actual_hours
        order.actual_cost = closing.actual_cost
        orders.close(
            session, backend.kinds, now, order, time=time, found=closing.found, note=closing.note, by=user.name
        )
        return order_with_asset(session, order)


@router.post("/outside-orders/{outside_number}/close")
def close_outside_order(backend: Stores, user: Technician, outside_number: Line, closing: Closing) -> OrderAnswer:
    """The same, for a plant's own maintenance system, which knows the order by its own number."""
    with backend.state.read() as session:
        number = orders.order_with_outside_number(session, outside_number).id
    return close_order(backend, user, number, closing)


@router.post("/work-orders/{number}/cancel")
def cancel_order(backend: Stores, user: Engineer, number: Number, remark: Remark | None = None) -> OrderAnswer:
    with backend.state.write() as session:
        order = orders.get_order(session, number)
        orders.cancel(session, backend.clock(), order, remark.note if remark else "", user.name)
        return order_with_asset(session, order)


@router.get("/calendars")
def list_calendars(backend: Stores, paging: Paging, _: Engineer) -> Page[FeedAnswer]:
    with backend.state.read() as session:
        return paging.of_query(session, exports.feeds_query(), FeedAnswer.model_validate)


@router.post("/calendars", status_code=201)
def add_calendar(backend: Stores, user: Engineer, new: NewFeed) -> NewFeedAnswer:
    """A read-only iCalendar address that needs no token. It is shown only this once."""
    with backend.state.write() as session:
        feed, secret = exports.add_feed(session, new.name, new.site, backend.clock(), user)
        url = f"{backend.settings.console_url}/calendar/{secret}.ics"
        return NewFeedAnswer(**dict(FeedAnswer.model_validate(feed)), url=url)


@router.delete("/calendars/{number}", status_code=204)
def revoke_calendar(backend: Stores, _unused: Engineer, number: Number) -> None:
    with backend.state.write() as session:
        feed = session.get(CalendarFeed, number)
        if feed is None:
            raise NotFound(_("There is no calendar number {number}.", number=number))
        session.delete(feed)
