"""`wearline.oil` and `wearline.bushings`."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Unpack

from wearline.core.calls import PathLike, analysis, as_path
from wearline.core.results import ListResult, Row, flat
from wearline.tabular.given import Column, Reading, TableLike, renames_only, table_of
from wearline.transformers.analyses.charts import bushing_charts, oil_charts
from wearline.transformers.analyses.shared import check_kv, most_urgent_first, place_of
from wearline.transformers.oil_file import assess_bushing_file, assess_oil_file
from wearline.transformers.schemas.oil import UnitBushing, UnitOil
from wearline.transformers.standards import kinds_in, oil_tables


class OilGrades(ListResult[UnitOil]):
    """A verdict on the oil of each unit's compartment. The frame has each test's newest value and its grade."""

    _noun = "compartment"

    def _rows(self) -> Iterable[Row]:
        for result in self:
            row = {"unit": result.unit} | flat(result)
            for test in result.tests:
                row |= {test.parameter: test.value, f"{test.parameter}_grade": test.grade}
            yield row

    def _shown(self) -> Sequence[UnitOil]:
        return most_urgent_first(self)

    def _line(self, item: UnitOil) -> str:
        return f"{place_of(item) or 'Verdict'}: {item.title}"


class BushingChecks(ListResult[UnitBushing]):
    """A verdict on each bushing. The frame has a row for each."""

    _noun = "bushing"

    def _rows(self) -> Iterable[Row]:
        return ({"unit": result.unit} | flat(result) for result in self)

    def _shown(self) -> Sequence[UnitBushing]:
        return most_urgent_first(self)

    def _line(self, item: UnitBushing) -> str:
        return f"{', '.join(filter(None, (item.unit, item.bushing))) or 'Verdict'}: {item.title}"


@analysis
def oil(
    table: TableLike,
    *,
    kv: float | None = None,
    fluid: str | None = None,
    data: PathLike | None = None,
    column: Column = None,
    **reading: Unpack[Reading],
) -> OilGrades:
    """Grade oil tests as good, fair or poor, and say what work the oil needs.

    - `table`: unit, time, and tests such as `breakdown_kv`, `moisture_ppm` and `acidity_mg_koh_g`.
    - `kv`: the rated voltage in kV. Default: the table's `rated_kv`.
    - `fluid`: such as "ester". Default: the table's fluid column, or mineral oil.
    - `data`: a server's data folder, to use your own copies of the standards' tables.

    >>> import wearline
    >>> wearline.oil(wearline.example("oil_tests.csv"))["T-1"].grade
    'good'
    """
    check_kv(kv)
    tables = oil_tables(kinds_in(as_path(data, "data")))
    assessed = assess_oil_file(table_of(table, renames_only(reading, column)), tables, kv, fluid)
    return OilGrades((answer for answer, _ in assessed), partial(oil_charts, assessed))


@analysis
def bushings(
    table: TableLike,
    *,
    kv: float | None = None,
    data: PathLike | None = None,
    column: Column = None,
    **reading: Unpack[Reading],
) -> BushingChecks:
    """Compare each bushing's newest test with its first one.

    - `table`: unit, bushing, time, `bushing_capacitance_pf` in pF and `bushing_tan_delta` in percent.
    - `kv`: the rated voltage in kV. Default: the table's `rated_kv`.
    - `data`: a server's data folder, to use your own copies of the standards' tables.

    >>> import wearline
    >>> wearline.bushings(wearline.example("bushing_tests.csv")).to_frame()["bushing"].tolist()
    ['H1', 'H2', 'H3']
    """
    check_kv(kv)
    tables = oil_tables(kinds_in(as_path(data, "data")))
    assessed = assess_bushing_file(table_of(table, renames_only(reading, column)), tables, kv)
    return BushingChecks((answer for answer, _ in assessed), partial(bushing_charts, assessed))
