"""A source's cells as values of its parameter: converted, and with what laboratories and loggers write for numbers."""

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wearline.core.texts import _
from wearline.imports.meanings import Meaning
from wearline.imports.sources import Source
from wearline.readings import LARGEST
from wearline.tabular.gases import concentration, gas_name
from wearline.tabular.languages import cell_words
from wearline.tabular.numbers import no_value_codes, split_unit
from wearline.tabular.spelling import squeezed
from wearline.tabular.table import Table
from wearline.tabular.units import conversion
from wearline_models.arrays import Floats

_BOUND = re.compile(r"(?P<sign>[<≤>≥])=? ?(?P<number>.+)")
_CONCENTRATIONS = ("ppm", "mg KOH/g", "%")
_NOT_DETERMINED = ("nd", "nt", "nr")


@dataclass(frozen=True)
class Values:
    values: Floats  # one for each of the source's rows; NaN where it has none
    is_text: NDArray[np.bool_]
    is_code: NDArray[np.bool_]  # for "no value"
    notes: list[str]


def values_of(table: Table, source: Source, meaning: Meaning) -> Values:
    factor, offset = meaning.scale
    is_code = no_value_codes(source.values)
    is_text = np.abs(source.values) >= LARGEST
    values = np.where(is_code | is_text, np.nan, source.values) * factor + offset
    notes: dict[str, None] = {}
    for text, places in source.texts.items():
        value, note = _from_text(table, text, meaning)
        is_usable = value is not None and not abs(value) >= LARGEST
        values[places] = value if is_usable else np.nan
        is_text[places] = not is_usable
        notes[note] = None
    return Values(values, is_text, is_code, list(filter(None, notes)))


def _from_text(table: Table, text: str, meaning: Meaning) -> tuple[float | None, str]:
    """The value, and a note for the user. NaN for a cell that says there is none; None for one that is no number."""
    unit = meaning.settings.unit if meaning.settings else ""
    is_gas = gas_name(meaning.parameter) == meaning.parameter
    if bound := _BOUND.fullmatch(text):
        value = _with_unit(table, bound["number"], meaning)
        if bound["sign"] in "<≤" and (is_gas or (value is not None and unit in _CONCENTRATIONS)):
            return 0.0, _("A value below its detection limit, such as <1, is stored as 0.")
        if bound["sign"] in ">≥" and meaning.settings and value is not None:
            return value, _("A value above its instrument's range, such as >2000, is stored as that bound.")
        return None, ""
    if is_gas and concentration(table, text) == 0:
        return 0.0, _("A gas that was not detected (ND) is stored as 0.")
    if meaning.parameter == "running" and squeezed(text) in (*cell_words("running"), *cell_words("stopped")):
        return float(squeezed(text) in cell_words("running")), ""
    return math.nan if squeezed(text) in _NOT_DETERMINED else _with_unit(table, text, meaning), ""


def _with_unit(table: Table, text: str, meaning: Meaning) -> float | None:
    number, unit = split_unit(text) or (text, "")
    value = table.number(number)
    wanted = (meaning.settings.unit if meaning.settings else "") or meaning.unit
    scale = conversion(unit, wanted) if unit else meaning.scale
    return None if value is None or scale is None else value * scale[0] + scale[1]
