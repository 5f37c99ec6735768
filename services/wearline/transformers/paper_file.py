"""Tables of a transformer's load and temperatures, and of the furfural in its oil."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from wearline.core.errors import InputError
from wearline.core.texts import _, plural
from wearline.core.times import from_micros
from wearline.tabular.compartments import MAIN_TANK
from wearline.tabular.table import Table
from wearline.tabular.units import conversion
from wearline.transformers.sample_file import SampleSheet
from wearline_models.arrays import Floats
from wearline_models.transformer.thermal import forward_fill, load_from_power

_MINUTE_US = 60e6


@dataclass(frozen=True)
class LoadRecord:
    """The rows that have a load, oldest first."""

    times: list[datetime] | list[float]  # as the file gives them
    minutes: Floats
    inputs: tuple[Floats, Floats, Floats]  # load per unit, ambient and top oil


def read_loading(table: Table, rated: float | None) -> LoadRecord:
    """The readings are screened as the server's are."""
    if rated is not None and not 1e-9 < rated < math.inf:
        raise InputError(_("--rated must be a number above zero."))
    sheet = SampleSheet.of(table)
    table = sheet.table
    owner = table.asset_column()
    if owner is not None and len(units := set(table.texts(owner)) - {""}) > 1:
        raise InputError(
            plural(
                "{source} has {n} machines under {owner!r}. Give it one.",
                len(units),
                source=table.source,
                owner=table.headers[owner],
            )
        )
    times, dated = _times(table)
    order = np.argsort(times, kind="stable")
    minutes = times[order] / _MINUTE_US if dated else times[order]
    temperatures = {name: _temperature(sheet, name) for name in ("ambient_c", "top_oil_c")}
    if all(np.isnan(values).all() for values in temperatures.values()):
        raise InputError(
            _(
                "{source} needs a column ambient_c or top_oil_c. It has: {headers}. Name one with --column "
                "HEADER=top_oil_c.",
                source=table.source,
                headers=", ".join(table.headers),
            )
        )
    load = _load(sheet, rated)[order]
    loaded = ~np.isnan(load)
    load, ambient, top_oil = (
        sheet.believed(name, minutes * _MINUTE_US, values)
        for name, values in (("load_pu", load), *((name, values[order]) for name, values in temperatures.items()))
    )
    kept = times[order][loaded].tolist()
    inputs = (load[loaded], *forward_fill(minutes[loaded], (minutes, ambient), (minutes, top_oil)))
    return LoadRecord([from_micros(time) for time in kept] if dated else kept, minutes[loaded], inputs)


def _times(table: Table) -> tuple[Floats, bool]:
    """Microseconds and true, or minutes and false."""
    in_minutes = table.find("minute", "minutes")
    clock = in_minutes if in_minutes is not None and table.find("time") is None else table.need_time()
    dated = not table.is_numeric(clock)
    has_unit_of_time = bool(table.units[clock] and conversion(table.units[clock], "min"))
    if not dated and in_minutes != clock and not has_unit_of_time:
        raise InputError(
            _(
                "{source}: {clock!r} holds numbers. If they are minutes, name it minute. If they are a "
                "spreadsheet's dates, add --times dates.",
                source=table.source,
                clock=table.headers[clock],
            )
        )
    times = (
        np.array(table.moments(clock), dtype=float)
        if dated
        else table.numbers(clock, "min" if has_unit_of_time else None)
    )
    if len(bad := np.flatnonzero(~(np.abs(times) < 1e12 * (1e5 if dated else 1e-2)))):
        raise table.error(int(bad[0]), _("this row needs a time."))
    return times, dated


def _temperature(sheet: SampleSheet, name: str) -> Floats:
    column = sheet.table.find(name, name.removesuffix("_c"))
    return sheet.results(name) if column is None else sheet.table.numbers(column, "°C")


def _load(sheet: SampleSheet, rated: float | None) -> Floats:
    table = sheet.table
    column = table.find("load_pu", "load_factor", "load")
    if column is None:
        column = sheet.vocabulary.find(table, "load_pu")
    if column is not None:
        return table.numbers(column, "p.u." if table.units[column] == "%" and rated in (None, 1) else None) / (
            rated or 1
        )
    powers = ("active_power_mw", "reactive_power_mvar")
    if any(sheet.vocabulary.find(table, name) is None for name in powers):
        raise InputError(
            _(
                "{source} has no column 'load_pu', and not both active and reactive power. It has: {headers}. Name "
                "the load with --column HEADER=load_pu, or the two powers with --column HEADER={powers} --column "
                "HEADER={other_power}.",
                source=table.source,
                headers=", ".join(table.headers[:30]),
                powers=powers[0],
                other_power=powers[1],
            )
        )
    if rated is None:
        raise InputError(_("To work out the load from the power, give the transformer's MVA with --rated."))
    active, reactive = map(sheet.results, powers)
    return load_from_power(active, reactive, rated)


def read_furfural(table: Table, unit: str | None) -> list[tuple[str | None, list[int | None], Floats]]:
    """Each main tank with its times and mg/kg, oldest first."""
    sheet = SampleSheet.of(table)
    values = sheet.furfural(unit)
    rows = np.flatnonzero(~np.isnan(values)).tolist()
    sheet = sheet.only(rows)
    histories = (
        [(name, own) for (name, place), own in sheet.histories(keep_undated=True) if place == MAIN_TANK] if rows else []
    )
    if not histories:
        raise InputError(
            _(
                "{source} has no furfural results of a main tank. Name the column furan_mg_kg or 2-FAL, or use "
                "--column. It has: {headers}.",
                source=table.source,
                headers=", ".join(table.headers[:30]),
            )
        )
    return [(name, [sheet.times[row] for row in own], values[rows][own]) for name, own in histories]
