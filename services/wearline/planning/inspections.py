"""The readings that a technician takes on an order: at an inspection, or of the new part after a renewal."""

from collections.abc import Mapping
from datetime import datetime

from wearline.assets import get_asset
from wearline.condition import part_of
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.planning.orders import get_order
from wearline.planning.tables import WorkOrder
from wearline.readings import series_of
from wearline.rounds import StopAnswer, enter_or_refuse, series_by_hand, stop_of
from wearline.screening import derived_spans

_UNDER_WAY = ("approved", "in_progress")


def fields_to_fill(backend: Backend, order: WorkOrder) -> StopAnswer | None:
    """The part's series that have readings, or else those that it could have, or else all that are taken by hand."""
    if order.state not in _UNDER_WAY:
        return None
    with backend.state.read() as session:
        asset = get_asset(session, backend.kinds, order.asset_id)
        measured = series_of(session, asset.id)
        calculated = derived_spans(session, asset.id)
        by_hand = series_by_hand(session, asset)
    of_part = [name for name in asset.parameters if part_of(asset, name) == order.part and name not in calculated]
    with_levels = [name for name in of_part if asset.parameters[name].limit is not None]
    return stop_of(backend, asset, [name for name in of_part if name in measured] or with_levels or by_hand)


def take_readings(
    backend: Backend, number: int, values: Mapping[str, float], time: datetime, *, confirmed: bool, by: str
) -> None:
    """Before the order is closed, so that a refused reading leaves it open."""
    with backend.state.read() as session:
        order = get_order(session, number)
    if order.state not in _UNDER_WAY:
        raise InputError(
            _("Work order {number} takes readings only while it is approved or in progress.", number=number)
        )
    enter_or_refuse(
        backend, order.asset_id, values, time, confirmed=confirmed, note=_("Work order {number}.", number=number), by=by
    )
