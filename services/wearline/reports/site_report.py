"""The condition of a site: what needs a decision, what has changed, the work, and what could not be assessed."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import Row, Select, func, select
from sqlalchemy.orm import Session

from wearline.alerts import Alert
from wearline.assets import AssetRow
from wearline.condition import STATES, URGENT_STATES, Outlook, fleet_query, stored_reasons
from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.bulk import fetch_in_one
from wearline.core.caller import current_caller
from wearline.core.glossary import label
from wearline.core.texts import _, ngettext, plural
from wearline.planning import ORDER_STATES, WorkOrder, currency_of, money, orders_query
from wearline.reports.document import Cell, Document, Markup, shortened, state_mark, with_detail
from wearline.reports.states import states_at
from wearline.reports.wording import footer, outcome_of, standing_of

_AHEAD = timedelta(days=30)
_MOST_ALERTS = 20
_LONGEST_NAME = 42  # letters; the tag beside it says which machine it is
_LONGEST_WHY = 170
_MOST_ROWS = 300  # of one table
_MACHINES_A_QUERY = 500

Machine = tuple[AssetRow, Outlook]
Order = tuple[WorkOrder, AssetRow]


def site_title(site: str) -> str:
    return _("Condition of {site}", site=site or ", ".join(current_caller().sites) or _("all sites"))


def site_report(backend: Backend, site: str, since: datetime) -> bytes:
    now = backend.clock()
    with backend.state.snapshot() as session:
        states = _states_of_fleet(session, site)
        before = states_at(session, since)
        fleet = _worth_a_line(session, site, states, before)
        open_orders = [(order, asset) for order, asset in session.execute(orders_query("open", site=site))]
        closed = orders_query("done", site=site).where(WorkOrder.closed > since)
        done = [(order, asset) for order, asset in session.execute(closed)]
        alerts = _count_alerts(session, site, since)
        raised = session.execute(_raised_query(site, since)).all()
        currency = currency_of(session)
    period = ngettext(
        "{n:,} machine in service, as of {time}",
        "{n:,} machines in service, as of {time}",
        len(states),
        time=words.date_time(now),
    )
    document = Document(site_title(site), period, footer(backend, now))
    counts = Counter(states.values())
    document.counts({state: counts[state] for state in STATES if counts[state] or state != "no_readings"})
    _decisions(document, fleet, open_orders)
    _changes(document, fleet, states, before, since, alerts)
    _new_alerts(document, raised)
    _work_done(document, done, since, currency)
    _work_due(document, open_orders, now)
    document.heading(_("Could not be assessed"))
    blind: list[list[Cell]] = [
        [_machine(asset), " ".join(gaps)] for asset, outlook in fleet if (gaps := _gaps(outlook))
    ]
    _table(document, {_("Machine"): 1.5, _("What is missing"): 3}, blind, _("Every machine could be assessed."))
    document.heading(_("To watch"))
    watched: list[list[Cell]] = [
        [_machine(asset), outlook.reason] for asset, outlook in fleet if outlook.state == "warning"
    ]
    _table(document, {_("Machine"): 1.5, _("Why"): 3}, watched, _("No other machine needs watching."))
    return document.pdf()


def _states_of_fleet(session: Session, site: str) -> dict[str, str]:
    """Most urgent first."""
    rows = fetch_in_one(session, fleet_query(site).with_only_columns(AssetRow.id, Outlook.state))
    return {tag: state or "not_assessed" for tag, state in rows}


def _worth_a_line(session: Session, site: str, states: dict[str, str], before: dict[str, str]) -> list[Machine]:
    """A machine that is good, and was good, is only counted. In a large fleet that is most of them."""
    tags = [tag for tag, state in states.items() if state != "good" or before.get(tag, state) != state]
    machines = []
    for start in range(0, len(tags), _MACHINES_A_QUERY):
        query = fleet_query(site).where(AssetRow.id.in_(tags[start : start + _MACHINES_A_QUERY]))
        machines += [(asset, outlook or _undecided()) for asset, outlook in session.execute(query)]
    return machines


def _decisions(document: Document, fleet: Sequence[Machine], open_orders: Sequence[Order]) -> None:
    document.heading(_("Needs a decision"))
    first_order = {asset.id: order for order, asset in reversed(open_orders)}
    undecided: list[list[Cell]] = []
    in_hand: list[list[Cell]] = []
    for asset, outlook in fleet:
        if outlook.state in URGENT_STATES:
            order = first_order.get(asset.id)
            work = with_detail(order.title, order.unsafe or standing_of(order), bold=False) if order else _("None yet")
            reasons = " ".join(reason.text for reason in stored_reasons(outlook)[:3])
            rows = in_hand if order and order.state != "proposed" and not order.unsafe else undecided
            rows.append([_machine(asset), state_mark(outlook.state), reasons, work])
    columns = {_("Machine"): 1.6, _("State"): 1, _("Why"): 1.8, _("Work"): 1.5}
    nothing = (
        _("Nothing. The urgent work is approved.") if in_hand else _("No machine is at its limit or needs work now.")
    )
    _table(document, columns, undecided, nothing)
    if in_hand:
        document.heading(_("Urgent, and its work is approved"))
        _table(document, columns, in_hand, "")


def _changes(
    document: Document,
    fleet: Sequence[Machine],
    states: dict[str, str],
    before: dict[str, str],
    since: datetime,
    alerts: tuple[int, int],
) -> None:
    document.heading(_("What has changed since {date}", date=words.date(since)))
    raised, cleared = alerts
    document.text(_("Alerts raised: {raised:,}. Alerts cleared: {cleared:,}.", raised=raised, cleared=cleared))
    rows: list[list[Cell]] = [
        [_machine(asset), state_mark(before[asset.id]), state_mark(outlook.state), outlook.reason]
        for asset, outlook in fleet
        if before.get(asset.id, outlook.state) != outlook.state
    ]
    unknown = len(states.keys() - before.keys())
    unchanged = "" if unknown == len(states) else _("No machine is in another state than it was then.")
    _table(document, {_("Machine"): 1.6, _("Then"): 1, _("Now"): 1, _("Why"): 2.4}, rows, unchanged)
    if unknown:
        document.text(
            ngettext(
                "No state is on record from that day for {n:,} machine.",
                "No state is on record from that day for {n:,} machines.",
                unknown,
            ),
            muted=True,
        )


def _new_alerts(document: Document, raised: Sequence[Row[Alert, AssetRow]]) -> None:
    rows: list[list[Cell]] = [
        [
            words.date(alert.raised),
            _machine(asset),
            f"{label(alert.severity)}: {alert.title}",
            _("Cleared on {date}.", date=words.date(alert.cleared)) if alert.cleared else _("Still open."),
        ]
        for alert, asset in raised
    ]
    title = _("The {n} worst alerts", n=_MOST_ALERTS) if len(rows) == _MOST_ALERTS else _("Alert")
    document.table({_("Raised"): 0.75, _("Machine"): 1.6, title: 2.4, _("Now"): 1}, rows)


def _work_done(document: Document, done: Sequence[Order], since: datetime, currency: str) -> None:
    document.heading(_("Work done since {date}", date=words.date(since)))
    hours = sum(order.actual_hours or 0 for order, _asset in done)
    cost = sum(order.actual_cost or 0 for order, _asset in done)
    if hours or cost:
        spent = {"hours": words.number(hours), "cost": money(cost, currency)}
        document.text(
            ngettext(
                "{n:,} order was closed. {hours} h and {cost} are recorded for it.",
                "{n:,} orders were closed. {hours} h and {cost} are recorded for them.",
                len(done),
                **spent,
            )
        )
    rows: list[list[Cell]] = [
        [
            words.date(order.closed),
            _machine(asset),
            _work_cell(order, _("Order {order}, {closed_by}", order=order.id, closed_by=order.closed_by)),
            outcome_of(order, currency),
        ]
        for order, asset in done
    ]
    columns = {_("Done"): 0.75, _("Machine"): 1.6, _("Work"): 1.5, _("Result"): 1.9}
    _table(document, columns, rows, _("No work order was closed."))


def _work_due(document: Document, open_orders: Sequence[Order], now: datetime) -> None:
    document.heading(plural("Work due in the next {n} days", _AHEAD.days))
    today = words.local(now).date()
    rows: list[list[Cell]] = [
        [
            with_detail(words.date(order.date), _("Overdue") if order.date < today else "", bold=order.date < today),
            _machine(asset),
            _work_cell(order, " · ".join(filter(None, (_numbered(order), order.assignee)))),
            shortened(order.unsafe or order.description or order.why, _LONGEST_WHY),
        ]
        for order, asset in open_orders
        if order.date <= today + _AHEAD
    ]
    _table(document, {_("Date"): 0.75, _("Machine"): 1.6, _("Work"): 1.5, _("Why"): 1.9}, rows, _("No work is due."))


def _numbered(order: WorkOrder) -> str:
    return _("Order {order}: {state}", order=order.id, state=ORDER_STATES[order.state].lower())


def _work_cell(order: WorkOrder, detail: str) -> Markup:
    return with_detail(order.title, detail, bold=False)


def _gaps(outlook: Outlook) -> list[str]:
    """A machine in a worse state may have a gap too."""
    return [reason.text for reason in stored_reasons(outlook) if reason.state in ("not_assessed", "no_readings")]


def _undecided() -> Outlook:
    return Outlook(state="not_assessed", reason=_("It was added a moment ago."))


def _machine(asset: AssetRow) -> Markup:
    place = ", ".join(filter(None, (asset.site, asset.area)))
    details = (shortened(asset.name, _LONGEST_NAME), shortened(place, _LONGEST_NAME))
    return with_detail(asset.id, " · ".join(filter(None, details)))


def _table(document: Document, columns: dict[str, float], rows: Sequence[Sequence[Cell]], if_empty: str) -> None:
    document.table(columns, rows[:_MOST_ROWS], if_empty)
    if len(rows) > _MOST_ROWS:
        document.text(_("And {count:,} more, which the console lists.", count=len(rows) - _MOST_ROWS), muted=True)


def _raised_query(site: str, since: datetime) -> Select[Alert, AssetRow]:
    """Critical ones first, and of those the ones that are still open."""
    query = select(Alert, AssetRow).join(AssetRow).where(Alert.raised > since, Alert.severity != "info")
    query = query.where(AssetRow.site == site) if site else query
    return query.order_by(Alert.severity != "critical", Alert.cleared.is_not(None), Alert.id.desc()).limit(_MOST_ALERTS)


def _count_alerts(session: Session, site: str, since: datetime) -> tuple[int, int]:
    """How many were raised, and how many cleared."""
    query = select(func.count(Alert.id)).join(AssetRow)
    query = query.where(AssetRow.site == site) if site else query
    raised, cleared = (session.scalar(query.where(time > since)) or 0 for time in (Alert.raised, Alert.cleared))
    return raised, cleared
