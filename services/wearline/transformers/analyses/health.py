"""`wearline.health`."""

from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Unpack

from wearline.core.calls import PathLike, analysis, as_path
from wearline.core.results import Charts, ListResult
from wearline.core.times import wall_clock
from wearline.tabular.given import Column, Reading, TableLike, renames_only, table_of
from wearline.transformers.analyses.shared import check_kv
from wearline.transformers.health_charts import fleet_charts
from wearline.transformers.health_file import HealthSheet
from wearline.transformers.health_report import describe_fleet, describe_units
from wearline.transformers.schemas.health import OutlookYear, UnitHealth
from wearline.transformers.standards import gas_tables, health_tables, kinds_in


class HealthRanking(ListResult[UnitHealth]):
    """The health of each transformer, in the order of the table. `rank` 1 is the worst."""

    @property
    def outlook(self) -> list[OutlookYear]:
        """The fleet now and in each of the next ten years: its bands, its failures, and what falls due."""
        return describe_fleet(self).outlook

    def _shown(self) -> Sequence[UnitHealth]:
        return describe_fleet(self).units

    def _line(self, item: UnitHealth) -> str:
        if item.health_score is None or item.pof is None:
            return f"{item.unit or 'Transformer'}: not assessed"
        chance = f"probability of failure {100 * item.pof:.2f} % a year"
        return f"{item.unit or 'Transformer'}: score {item.health_score:.2f}, {item.band}, {chance}"


@analysis
def health(
    table: "TableLike | None" = None,
    *,
    kv: float | None = None,
    furfural_unit: str | None = None,
    data: PathLike | None = None,
    column: Column = None,
    **reading: Unpack[Reading],
) -> HealthRanking:
    """Rank transformers by health and probability of failure.

    A `health_score` of 0.5 is new, and 5.5 is the end of the expected life. `pof` is in failures a year.

    - `table`: unit, `rated_kv`, `age_years`, and any tests and inspections. Default: the transformers in `data`.
    - `kv`: the rated voltage in kV. Default: the table's `rated_kv`.
    - `furfural_unit`: "ppb" or "mg/kg", where the header does not say.
    - `data`: a server's data folder.

    >>> import wearline
    >>> wearline.health(wearline.example("transformer_health.csv"))["T-1"].band
    'HI1'
    """
    check_kv(kv)
    folder = as_path(data, "data")
    if table is None:
        units = _stored_units(folder)
    else:
        kinds = kinds_in(folder)
        read = table_of(table, renames_only(reading, column))
        sheet = HealthSheet.of(read, health_tables(kinds), gas_tables(kinds), furfural_unit)
        units = describe_units([(unit, sheet.tables) for unit in sheet.units(wall_clock(), kv)])
    return HealthRanking(units, partial(_charts, units))


def _stored_units(folder: Path | None) -> list[UnitHealth]:
    from wearline.core.flags import open_backend
    from wearline.transformers.health_live import fleet_health

    with closing(open_backend(folder)) as backend:
        return fleet_health(backend).units


def _charts(units: list[UnitHealth]) -> Charts:
    return fleet_charts(describe_fleet(units), wall_clock().year)
