"""What people add to a work order: who does it, how urgent it is, and where it comes from."""

from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.access import colleague_named
from wearline.assets import AssetRow
from wearline.condition import Step, needs_by_asset, usable_responses
from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.caller import all_sites
from wearline.core.errors import InputError, NotFound
from wearline.core.glossary import term
from wearline.core.texts import _
from wearline.diagnosis import Finding
from wearline.mail import post_letter
from wearline.planning import orders
from wearline.planning.review import work_fields
from wearline.planning.schemas import OrderDetails, Priority
from wearline.planning.tables import WorkOrder
from wearline.web.users import User


def set_details(backend: Backend, session: Session, order: WorkOrder, details: OrderDetails, by: User) -> None:
    now = backend.clock()
    given = details.model_fields_set
    if order.closed and given - {"outside_number"}:
        raise InputError(_("Work order {order} is closed. Add a note to it instead.", order=order.id))
    if "description" in given:
        order.description = details.description
    if "priority" in given:
        order.chosen_priority = details.priority
    if "outside_number" in given:
        _set_outside_number(session, order, details.outside_number.strip())
    if "assignee" in given:
        _assign(backend, session, order, details.assignee, by, now)
    order.by_hand = True
    order.updated = now
    orders.record_event(session, now, order, "changed")


def order_for_finding(
    backend: Backend, session: Session, finding_id: int, by: User, alert_id: int | None = None
) -> WorkOrder:
    finding = session.get(Finding, finding_id)
    if finding is None or finding.cleared:
        raise NotFound(_("There is no open finding number {finding_id}.", finding_id=finding_id))
    kind = session.get_one(AssetRow, finding.asset_id).kind
    response = usable_responses(backend.kinds, kind).to(finding.method, finding.code)
    is_critical = finding.severity == "critical"
    step = response.critical if is_critical else response.step("warning")
    description = f"{finding.title}. {finding.evidence} {finding.advice}"
    priority: Priority = "urgent" if is_critical else "normal"
    return order_for_fault(backend, session, finding.asset_id, response.part, step, description, priority, by, alert_id)


def order_for_fault(
    backend: Backend,
    session: Session,
    asset_id: str,
    part: str,
    step: Step,
    description: str,
    priority: Priority,
    by: User,
    alert_id: int | None,
) -> WorkOrder:
    """Approves the order that the plan has proposed for this fault, or else makes one. A fault never gets two."""
    now = backend.clock()
    needs = needs_by_asset(session, [asset_id]).get(asset_id, [])
    need = next((need for need in needs if part == need.part or part in need.covers), None)
    if need:
        part = need.part
        step = need.step
    order = session.scalar(select(WorkOrder).filter_by(open_key=f"{asset_id}/{part}"))
    if order is None:
        order = orders.insert_order(session, now, asset_id, part, step.action)
        order.work = step.work
        order.why = _("{by} ordered it.", by=by.name)
    elif order.state == "proposed":
        _catch_up_with_the_fault(backend, session, order, now)
    order.by_hand = True
    order.alert_id = alert_id or order.alert_id
    order.description = order.description or description[:2000]
    order.chosen_priority = order.chosen_priority or priority
    if order.state == "proposed":
        orders.approve(session, backend.kinds, now, order, None, by.name)
    return order


def _catch_up_with_the_fault(backend: Backend, session: Session, order: WorkOrder, now: datetime) -> None:
    """The plan runs a while after a finding. Until then, the part's proposal is for other work on another date."""
    part = orders.find_part(session, backend.kinds, now, order.asset_id, order.part)
    if part is None or (deadline := part.deadline) is None:
        return
    is_same_work = (order.action, order.work) == (deadline.action, deadline.work)
    if is_same_work and order.date <= max(deadline.by, part.today):
        return
    for name, value in work_fields(part).items():
        setattr(order, name, value)
    order.action = deadline.action
    order.why = deadline.why
    order.date = part.today
    session.flush()


def _set_outside_number(session: Session, order: WorkOrder, number: str) -> None:
    with all_sites():
        taken = session.scalar(select(WorkOrder.id).filter_by(outside_number=number))
    if taken not in (None, order.id):
        raise InputError(
            _("outside_number: another work order has the number {number!r}. Each needs its own.", number=number)
        )
    order.outside_number = number or None


def _assign(backend: Backend, session: Session, order: WorkOrder, name: str, by: User, now: datetime) -> None:
    asset = session.get_one(AssetRow, order.asset_id)
    person = colleague_named(session, name, asset.site) if name else None
    is_news = person and person.id not in (order.assignee_id, by.person_id)
    order.assignee_id = person.id if person else None
    order.assignee_name = person.name if person else None
    if person and is_news:
        lines = [
            _("{by} has given you work order {order}.", by=by.name, order=order.id),
            "",
            _("Machine: {filter}", filter=", ".join(filter(None, (asset.id, asset.name, asset.site)))),
            _("Work: {title}", title=order.title),
            _("Date: {date}", date=words.date(order.date))
            + (" " + _("(not approved yet)") if order.state == "proposed" else ""),
            _("Priority: {priority}", priority=term(order.priority)),
            order.description or order.why,
            f"{backend.settings.console_url}/work/{order.id}",
        ]
        post_letter(
            session,
            person.email,
            _("[Your work] {asset}: {title}", asset=asset.id, title=order.title),
            "\n".join(lines),
            now,
        )
