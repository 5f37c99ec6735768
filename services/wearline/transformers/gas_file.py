"""Dissolved-gas samples, as laboratories and online monitors write them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.core.times import DAY_US, from_micros, to_micros
from wearline.tabular.compartments import MAIN_TANK, TAP_CHANGER_COMPARTMENTS, compartment_of
from wearline.tabular.gases import gas_name
from wearline.tabular.table import Table
from wearline.transformers import gas_words
from wearline.transformers.gas_record import YEAR_US, GasFacts, GasRecord
from wearline.transformers.sample_file import Group, SampleSheet, concentrations
from wearline.transformers.schemas.gas import GasResult, GasSample
from wearline_models.arrays import Floats
from wearline_models.transformer.gas import sealed_by_history
from wearline_models.transformer.gas_checks import doubts
from wearline_models.transformer.gas_history import GasHistory, from_monitor, gas_history
from wearline_models.transformer.gas_tables import CO, GASES, JUDGED, OIL_GASES, GasTables


@dataclass(frozen=True)
class Samples:
    """The rows of a table that have a gas, in the order of the file."""

    sheet: SampleSheet
    ppm: Floats
    blank: NDArray[np.bool_]  # the empty cells that `ppm` has as zero
    absent: list[str]  # the gases of the oil that have no column
    unused: list[str]  # the headers that are no gas
    compartment: str = MAIN_TANK  # of all rows, where the headers or the user say so

    @property
    def lines(self) -> Sequence[int]:
        return self.sheet.table.lines

    @property
    def times(self) -> list[int | None]:
        return self.sheet.times


@dataclass(frozen=True)
class Options:
    """What the user says of every unit. It comes before the file's own columns."""

    age_years: float | None = None  # at each unit's last sample
    sealed: bool | None = None
    fluid: str | None = None
    vacuum: bool = False


def read_samples(table: Table, compartment: str | None = None) -> Samples:
    """`compartment` chooses among columns such as `MAIN: Hydrogen` and `OLTC: Hydrogen`, or else among the rows."""
    sheet = SampleSheet.of(table)
    table = sheet.table
    in_headers = any(gas_name(header) and _has(header, compartment) for header in table.headers)
    columns = _gas_columns(table, compartment if in_headers else None)
    ppm = np.full((len(table.lines), len(GASES)), np.nan)
    for gas, column in columns.items():
        ppm[:, GASES.index(gas)] = concentrations(table, column)
    given = ~np.isnan(ppm)
    # Reports leave out what they did not find. Where a row has other gases of the oil, its blanks may mean that.
    listed = np.array([gas in columns for gas in OIL_GASES])
    blank = ~given[:, :CO] & listed & (given[:, :CO].sum(axis=1, keepdims=True) >= 2)
    ppm[:, :CO][blank] = 0
    kept = given[:, : len(JUDGED)].any(axis=1)
    of_all = _compartment_in_headers([table.headers[column] for column in columns.values()], compartment, in_headers)
    if compartment and not in_headers and table.point_columns():
        kept &= np.array(sheet.compartments) == of_all
    rows = np.flatnonzero(kept).tolist()
    if not rows:
        raise InputError(
            _(
                "{source} has gas columns, but no row of {compartment!r} has a value in them.",
                source=table.source,
                compartment=compartment,
            )
            if compartment
            else _("{source} has gas columns, but no row has a value in them.", source=table.source)
        )
    absent = [gas for gas in OIL_GASES if gas not in columns]
    unused = [header for column, header in enumerate(table.headers) if column not in columns.values()]
    return Samples(sheet.only(rows), ppm[rows], blank[rows], absent, unused, of_all)


def assess_file(
    samples: Samples, tables: GasTables, options: Options
) -> tuple[list[GasSample], dict[Group, GasRecord]]:
    """Every sample, in the order of the file; and the record of each compartment that has dates.

    A sample without a date is judged by its levels alone.
    """
    results: dict[int, GasResult] = {}
    records = {}
    for (unit, compartment), rows in samples.sheet.groups().items():
        facts = _facts(samples, rows, samples.compartment or compartment, options, tables)
        doubted = _doubted(samples, rows, facts)
        results |= doubted
        dated = [row for row in rows if row not in doubted and samples.times[row] is not None]
        undated = [row for row in rows if row not in doubted and samples.times[row] is None]
        if dated:
            records[unit, facts.compartment] = _dated_record(samples, dated, tables, facts)
            results |= _results(records[unit, facts.compartment], samples, dated)
        if undated:
            times = np.full(len(undated), _newest_time(samples, rows))
            singles = GasHistory.of_single_samples(samples.ppm[undated])
            results |= _results(GasRecord(times, singles, tables, facts, dated=False), samples, undated)
    places = enumerate(zip(samples.lines, samples.sheet.units, strict=True))
    return [GasSample(line=line, unit=unit, **dict(results[row])) for row, (line, unit) in places], records


def _results(record: GasRecord, samples: Samples, rows: list[int]) -> dict[int, GasResult]:
    blanks = {
        own: [gas for gas, empty in zip(OIL_GASES, samples.blank[rows[own]], strict=True) if empty]
        for own in np.flatnonzero(samples.blank[rows].any(axis=1)).tolist()
    }
    return dict(zip(rows, record.results(range(len(rows)), blanks), strict=True))


def _dated_record(samples: Samples, rows: list[int], tables: GasTables, facts: GasFacts) -> GasRecord:
    times = np.array([samples.times[row] for row in rows], np.int64)
    ppm = samples.ppm[rows]
    # A gas that was found before has not vanished because its cell is empty. It keeps its last level.
    found_before = np.maximum.accumulate(np.nan_to_num(ppm[:, :CO]), axis=0) > 0
    ppm[:, :CO][samples.blank[rows] & found_before] = np.nan
    if from_monitor(times / DAY_US).mean() > 0.5:
        measuring = np.nansum(ppm[:, : len(JUDGED)], axis=1) > 0  # A row of zeros is reported as a dropout.
        for gas, name in enumerate(GASES):
            ppm[measuring, gas] = samples.sheet.believed(name, times[measuring].astype(float), ppm[measuring, gas])
    return GasRecord(times, gas_history(times / DAY_US, ppm, tables), tables, facts)


def _doubted(samples: Samples, rows: list[int], facts: GasFacts) -> dict[int, GasResult]:
    """The samples that must stay out of the history. A monitor's row of zeros stays in, as a dropout."""
    days = np.array([samples.times[row] for row in rows], float) / DAY_US
    doubted = {}
    for row, doubt, monitored in zip(rows, doubts(samples.ppm[rows]), from_monitor(days), strict=True):
        if doubt and not (monitored and doubt == "all_zero"):
            time = samples.times[row]
            moment = None if time is None else from_micros(time)
            doubted[row] = gas_words.not_assessed(gas_words.DOUBTS[doubt], facts.name, moment, samples.ppm[row])
    return doubted


def _facts(samples: Samples, rows: list[int], compartment: str, options: Options, tables: GasTables) -> GasFacts:
    plate = samples.sheet.nameplate(rows)
    facts = GasFacts(compartment, sealed=options.sealed, fluid=options.fluid or plate.fluid, vacuum=options.vacuum)
    if facts.sealed is None:
        facts = replace(facts, sealed=plate.sealed)
    is_one_transformer = samples.sheet.units[rows[0]] is not None or samples.times[rows[0]] is not None
    if facts.sealed is None and is_one_transformer:
        facts = replace(facts, sealed=sealed_by_history(samples.ppm[rows], tables))
    if options.age_years is not None:
        return replace(facts, built=int(_newest_time(samples, rows) - options.age_years * YEAR_US))
    if plate.year_built and samples.times[rows[-1]] is not None:
        return replace(facts, built=to_micros(datetime(plate.year_built, 7, 1, tzinfo=UTC)))
    return facts


def _newest_time(samples: Samples, rows: list[int]) -> int:
    return samples.times[rows[-1]] or 0


def _has(header: str, compartment: str | None) -> bool:
    return (compartment or "").casefold() in header.casefold()


def _compartment_in_headers(headers: list[str], chosen: str | None, in_headers: bool) -> str:
    if chosen and not in_headers:
        return compartment_of(chosen)
    named = compartment_of(headers[0])
    return named if named in TAP_CHANGER_COMPARTMENTS else MAIN_TANK


def _gas_columns(table: Table, compartment: str | None) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, header in enumerate(table.headers):
        gas = gas_name(header)
        if gas and _has(header, compartment):
            if gas in columns:
                both = _("{headers!r} and {header!r}", headers=table.headers[columns[gas]], header=header)
                raise InputError(
                    _(
                        "{source} has one gas twice: {both}. Choose with --compartment, or remove one.",
                        source=table.source,
                        both=both,
                    )
                )
            columns[gas] = column
    if not columns.keys() & set(JUDGED):
        raise InputError(
            _(
                "{source} has no gas columns for {compartment!r}. Name them like H2, CH4 or Hydrogen (ppm). It has: "
                "{headers}.",
                source=table.source,
                compartment=compartment,
                headers=", ".join(table.headers),
            )
            if compartment
            else _(
                "{source} has no gas columns. Name them like H2, CH4 or Hydrogen (ppm). It has: {headers}.",
                source=table.source,
                headers=", ".join(table.headers),
            )
        )
    return columns
