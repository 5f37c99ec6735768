"""Logs of stops, of supply interruptions, and tables of failure modes."""

import math

import numpy as np

from wearline.core.texts import _
from wearline.reliability.life_file import amounts, flags, refuse
from wearline.tabular.table import Table
from wearline_models.arrays import Floats
from wearline_models.reliability.indicators import FailureMode, Interruption, Stop


def texts(table: Table, *names: str) -> list[str]:
    column = table.find(*names)
    return [""] * len(table.rows) if column is None else table.texts(column)


def planned(table: Table) -> list[bool]:
    column = table.find("planned")
    if column is None:
        return [False] * len(table.rows)
    return [bool(flag) for flag in flags(table, column, {"1", "yes", "true"}, {"", "0", "no", "false"}, _("yes or no"))]


def optional(table: Table, *names: str, most: float = 1e9) -> list[float | None]:
    values = amounts(table, *names, default=math.nan, most=most).tolist()
    return [None if math.isnan(value) else value for value in values]


def read_stops(table: Table) -> list[Stop]:
    if table.find("element", "part") is None:
        table.need("down_hours")
    columns = texts(table, "element", "part"), optional(table, "down_hours", most=1e6), planned(table)
    return [Stop(*cells) for cells in zip(*columns, strict=True)]


def read_interruptions(table: Table) -> list[Interruption]:
    customers = amounts(
        table, "customers", default=0 if table.find("customers") is None else None, whole=True, most=1e9
    )
    columns = _minutes(table).tolist(), customers.tolist(), optional(table, "demand_kw"), planned(table)
    return [Interruption(*cells) for cells in zip(texts(table, "place", "feeder", "asset"), *columns, strict=True)]


def read_failure_modes(table: Table) -> list[FailureMode]:
    scores = []
    for name in ("severity", "occurrence", "detection"):
        values = amounts(table, name, whole=True)
        refuse(table, (values < 1) | (values > 10), _("{name!r} is a score from 1 to 10.", name=name))
        scores.append(values.astype(int).tolist())
    names = texts(table, "element", "part"), table.texts(table.need("mode", "failure_mode"))
    effects = amounts(table, "effect_probability", default=1, most=1).tolist()
    return [FailureMode(*cells) for cells in zip(*names, *scores, optional(table, "rate"), effects, strict=True)]


def _minutes(table: Table) -> Floats:
    if table.find("minutes") is not None or table.find("end") is None:
        return amounts(table, "minutes", most=1e7)
    start, end = (np.array(table.moments(table.need(*names)), float) for names in (("time", "start"), ("end",)))
    refuse(table, ~(end >= start), _("an interruption needs a start, and an end that is not before it."))
    return np.asarray((end - start) / 60e6)
