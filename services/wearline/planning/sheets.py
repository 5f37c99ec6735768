"""Work orders, spares, risk and calendar addresses in Excel."""

from collections.abc import Sequence

from wearline.core.backend import Backend
from wearline.core.glossary import label
from wearline.core.texts import _
from wearline.planning.explain import money, percent
from wearline.planning.order_states import ORDER_STATES
from wearline.planning.rules import currency_of
from wearline.planning.schemas import AssetRisk, FeedAnswer, OrderAnswer, SpareAnswer
from wearline.web.sheets import Rows, with_currency


def _orders(_backend: Backend, orders: Sequence[OrderAnswer]) -> Rows:
    for order in orders:
        yield {
            _("Work order"): order.id,
            _("Date"): order.date,
            _("Machine"): order.asset,
            _("Site"): order.site,
            _("Work"): order.title,
            _("State"): ORDER_STATES[order.state],
            _("Priority"): label(order.priority),
            _("Assigned to"): order.assignee,
            _("Safe until"): order.safe_until,
            _("Why then"): order.unsafe or order.why,
            _("Description"): order.description,
            _("Skill"): order.skill,
            _("Planned hours"): order.hours,
            with_currency(_("Planned cost"), order.currency): order.planned_cost,
            _("Hours taken"): order.actual_hours,
            with_currency(_("Actual cost"), order.currency): order.actual_cost,
            _("Approved by"): order.approved_by,
            _("Closed"): order.closed,
            _("Closed by"): order.closed_by,
            _("Found"): label(order.found or ""),
            _("Note"): order.note,
            _("Outside number"): order.outside_number,
        }


def _spares(_backend: Backend, spares: Sequence[SpareAnswer]) -> Rows:
    for spare in spares:
        yield {
            _("Spare"): spare.name,
            _("Item number"): spare.item_number,
            _("Where it is kept"): spare.location,
            _("In stock"): spare.stock,
            _("On order"): spare.on_order,
            _("Which arrive on"): spare.due,
            _("Lead time, days"): spare.lead_time_days,
            _("Needed in that time"): spare.needed,
            _("How many to order"): spare.order,
            _("Order by"): spare.order_by,
            _("Runs short on"): spare.short_from,
            _("Machines that take it"): spare.machines,
        }


def _risks(backend: Backend, machines: Sequence[AssetRisk]) -> Rows:
    with backend.state.read() as session:
        currency = currency_of(session)
    for machine in machines:
        yield {
            _("Machine"): machine.asset,
            _("Name"): machine.name,
            _("Site"): machine.site,
            with_currency(_("Expected loss if nothing is done"), currency): round(machine.risk),
            with_currency(_("With the plan"), currency): round(machine.risk_with_plan),
            _("Chance × cost of failure"): [
                f"{each.part}: {percent(each.probability)} × {money(each.consequence)}" for each in machine.parts
            ],
            _("Some costs are defaults"): any(each.default_costs for each in machine.parts),
        }


def _calendars(_backend: Backend, feeds: Sequence[FeedAnswer]) -> Rows:
    for feed in feeds:
        yield {
            _("Name"): feed.name,
            _("Site"): feed.site or _("All sites"),
            _("Made"): feed.created,
            _("Made by"): feed.created_by,
        }


SHEETS = {OrderAnswer: _orders, SpareAnswer: _spares, AssetRisk: _risks, FeedAnswer: _calendars}
