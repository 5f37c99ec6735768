"""`wearline.gas`."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

from wearline.core import words
from wearline.core.calls import PathLike, analysis, as_path, remark
from wearline.core.errors import InputError
from wearline.core.results import Charts, ListResult, Row, flat
from wearline.tabular.given import Column, Reading, TableLike, renames_only, table_of
from wearline.transformers.analyses.shared import most_urgent_first, place_of
from wearline.transformers.gas_file import Options, Samples, assess_file, read_samples
from wearline.transformers.gas_record import GasRecord
from wearline.transformers.gas_words import NAMES
from wearline.transformers.sample_file import Group
from wearline.transformers.schemas.gas import GasSample
from wearline.transformers.standards import gas_tables, kinds_in
from wearline_models.transformer.gas_tables import GasTables

if TYPE_CHECKING:
    import pandas

_CHARTED_UNITS = 20


class GasDiagnosis(ListResult[GasSample]):
    """A verdict on each sample, in the order of the table. `result["T-2"]` is that unit's newest sample."""

    _noun = "sample"
    _index: Any = None  # of the samples' rows, where they came in a DataFrame

    def to_frame(self) -> "pandas.DataFrame":
        """One row for each sample. It keeps the index of a DataFrame that was given, so the two can be joined."""
        frame = super().to_frame()
        if self._index is None:
            return frame
        names = [None if name in frame.columns else name for name in self._index.names]
        return frame.set_axis(self._index.set_names(names))

    def _rows(self) -> Iterable[Row]:
        for sample in self:
            verdict = flat(sample, without=("gases", "ratios"))
            yield {"unit": sample.unit} | verdict | flat(sample.ratios) | flat(sample.gases)

    def _shown(self) -> Sequence[GasSample]:
        nameless = [sample for sample in self if not (sample.time or sample.unit)]
        return most_urgent_first(newest_samples(self) or nameless)

    def _line(self, item: GasSample) -> str:
        where = ", ".join(filter(None, (place_of(item), words.date(item.time) if item.time else "")))
        return f"{where or f'Row {item.line}'}: {item.title}" + (f" ({item.code})" if item.fault else "")


@analysis
def gas(
    table: TableLike,
    *,
    age: float | None = None,
    sealed: bool | None = None,
    compartment: str | None = None,
    fluid: str | None = None,
    vacuum: bool = False,
    data: PathLike | None = None,
    column: Column = None,
    **reading: Unpack[Reading],
) -> GasDiagnosis:
    """Diagnose a transformer from the gases dissolved in its oil.

    `status` runs from 1, no sign of a fault, to 3. `fault` is a zone such as T3 or D2, and is empty at status 1.

    - `table`: a column for each gas, in ppm; and, if you have them, unit and time. One sample may be a dictionary.
    - `age`: the transformer's age in years, at its last sample.
    - `sealed`: False for a breathing transformer. Default: as the samples' O2 and N2 show.
    - `compartment`: read only this compartment's columns or rows, such as "OLTC".
    - `fluid`: such as "ester". Default: the table's fluid column, or mineral oil.
    - `vacuum`: the tap changers are of the vacuum type.
    - `data`: a server's data folder, to use your own copies of the standards' tables.

    >>> import wearline
    >>> wearline.gas(wearline.example("gas_samples.csv"))["T-2"].fault
    'T3'
    >>> wearline.gas({"H2": 310, "CH4": 74, "C2H6": 11, "C2H4": 96, "C2H2": 142}).title
    'Arcing'
    """
    if age is not None and not 0 <= age <= 150:
        raise InputError("--age is in years, from 0 to 150.")
    tables = gas_tables(kinds_in(as_path(data, "data")))
    samples = read_samples(table_of(table, renames_only(reading, column)), compartment)
    results, records = assess_file(samples, tables, Options(age, sealed, fluid, vacuum))
    _remark_on_what_is_missing(samples, records)
    diagnosis = GasDiagnosis(results, partial(_charts, results, samples, records, tables))
    if hasattr(table, "iloc") and samples.sheet.table.row_word != "column":
        diagnosis._index = table.index[list(samples.lines)]  # type: ignore[union-attr, index]
    return diagnosis


def oldest_first(samples: Iterable[GasSample]) -> list[GasSample]:
    """Those that have a date."""
    return sorted((sample for sample in samples if sample.time), key=lambda sample: sample.time or 0)


def newest_samples(samples: Sequence[GasSample]) -> list[GasSample]:
    """Of each compartment. Samples with neither unit nor date belong to no compartment, unless there is only one."""
    undated = [sample for sample in samples if not sample.time and (sample.unit or len(samples) == 1)]
    return list({(sample.unit, sample.compartment): sample for sample in undated + oldest_first(samples)}.values())


def _remark_on_what_is_missing(samples: Samples, records: dict[Group, GasRecord]) -> None:
    if samples.absent:
        unused = f" These columns were not read as gases: {', '.join(samples.unused[:20])}." if samples.unused else ""
        names = ", ".join(NAMES[name] for name in samples.absent)
        remark(f"No column was found for: {names}.{unused} Name one with --column HEADER={samples.absent[-1]}.")
    if undated := samples.times.count(None):
        remark(f"No date for {words.count(undated, 'sample')}: judged by levels alone, without rises or rates.")
    nameless = [record.times for (unit, _), record in records.items() if unit is None]
    if any(len(set(times.tolist())) < 0.9 * len(times) for times in nameless):
        remark("Samples share their dates, and are read as one transformer's. If they are not, name a column 'unit'.")


def _charts(results: list[GasSample], samples: Samples, records: dict[Group, GasRecord], tables: GasTables) -> Charts:
    from wearline.transformers.charts import gas_charts, scatter_charts

    charts = []
    if None in samples.times or len(records) > _CHARTED_UNITS:
        charts += scatter_charts(tables, samples.ppm, results)
    if len(records) <= _CHARTED_UNITS:
        for group, record in records.items():
            place = ", ".join(filter(None, group))
            charts += [(f"{place}: {name}" if place else name, chart) for name, chart in gas_charts(record)]
    return charts
