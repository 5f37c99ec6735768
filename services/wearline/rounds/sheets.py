"""Routes and readings in Excel."""

from collections.abc import Sequence
from typing import NamedTuple

from wearline.assets import Asset
from wearline.core.backend import Backend
from wearline.core.texts import _
from wearline.rounds.schemas import RouteSummary, TableRow
from wearline.screening import TITLES
from wearline.web.sheets import Rows

_LEVELS = {"normal": _("Normal"), "warning": _("Warning"), "limit": _("At the limit")}
_SET_ASIDE = {reason.code: title for reason, title in TITLES.items()}


class SheetReading(NamedTuple):
    asset: Asset
    series: str
    reading: TableRow


def _routes(_backend: Backend, routes: Sequence[RouteSummary]) -> Rows:
    for route in routes:
        yield {
            _("Route"): route.name,
            _("Days between rounds"): route.every_days,
            _("Machines"): route.machines,
            _("Machines due"): route.machines_due,
            _("Due from"): route.next_due,
        }


def _readings(_backend: Backend, readings: Sequence[SheetReading]) -> Rows:
    for asset, series, reading in readings:
        parameter = asset.parameter(series)
        yield {
            _("Machine"): asset.id,
            _("Parameter"): asset.label(series),
            _("Time"): reading.time,
            _("Value"): reading.value,
            _("Unit"): parameter and parameter.unit,
            _("Level"): _LEVELS[reading.level],
            _("Set aside"): _SET_ASIDE.get(reading.set_aside or ""),
            _("Typed by"): reading.entered_by,
            _("Note"): reading.note,
            _("Earlier values"): [old.value for old in reading.earlier],
        }


SHEETS = {RouteSummary: _routes, SheetReading: _readings}
