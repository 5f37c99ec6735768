"""`wearline.furans`."""

from collections.abc import Sequence
from functools import partial
from typing import Unpack

from wearline.core import words
from wearline.core.calls import PathLike, analysis, as_path
from wearline.core.results import Charts, ListResult
from wearline.core.times import DAY_US, from_micros
from wearline.forecasts import GammaLike, describe_life, gammas_of
from wearline.tabular.given import Column, Reading, TableLike, renames_only, table_of
from wearline.transformers.paper_file import read_furfural
from wearline.transformers.schemas.paper import FuranSample, PaperLife
from wearline.transformers.standards import kinds_in, thermal_tables
from wearline_models.arrays import Floats
from wearline_models.transformer.furans import FuranLaw, life_used_pct, paper_dp, with_removed_furfural
from wearline_models.wear.episode import Readings
from wearline_models.wear.fleet import Fleet
from wearline_models.wear.forecast import forecast_unit
from wearline_models.wear.part import Part


class PaperLives(ListResult[PaperLife]):
    """The paper of each transformer. Lives are in years from its last sample."""

    _spent_dp: float

    def _shown(self) -> Sequence[PaperLife]:
        return sorted(self, key=lambda paper: paper.paper_dp)

    def _line(self, item: PaperLife) -> str:
        parts = [f"{item.unit or 'Paper'}: DP {item.paper_dp}", f"{item.paper_used_pct:.0f} % of its life used"]
        if item.status == "wearing":
            parts += [f"{gamma} % life {words.quantity(life, 'years')}" for gamma, life in item.gamma_life.items()]
        return ", ".join(parts)


@analysis
def furans(
    table: TableLike,
    *,
    gamma: GammaLike = (90, 50),
    furfural_unit: str | None = None,
    data: PathLike | None = None,
    column: Column = None,
    **reading: Unpack[Reading],
) -> PaperLives:
    """Estimate kraft paper's degree of polymerisation (DP) and its life in years, from furfural.

    - `table`: `furan_mg_kg` (2-FAL); and, if you have them, unit and time. One unit may also be a Series with dates
      as its index, or the arrays `(dates, mg_kg)`.
    - `gamma`: one or more percentages, for the γ-percent lives.
    - `furfural_unit`: "ppb" or "mg/kg", where the header does not say.
    - `data`: a server's data folder, to use your own copies of the standards' tables.

    >>> import wearline
    >>> wearline.furans(wearline.example("furans.csv"))["T-2"].status
    'wearing'
    """
    law = thermal_tables(kinds_in(as_path(data, "data"))).furans
    gammas = gammas_of(gamma)
    read = table_of(
        table, renames_only(reading, column), unnamed=("time", "furfural" if furfural_unit else "furan_mg_kg")
    )
    papers = [_paper_life(*history, law, gammas) for history in read_furfural(read, furfural_unit)]
    lives = PaperLives(papers, partial(_charts, papers, law))
    lives._spent_dp = law.spent_dp
    return lives


def _paper_life(
    unit: str | None, times: list[int | None], furfural: Floats, law: FuranLaw, gammas: Sequence[float]
) -> PaperLife:
    dp = paper_dp(with_removed_furfural(furfural), law)
    used = life_used_pct(dp, law)
    years = [((time or 0) - (times[0] or 0)) / DAY_US / 365.25 for time in times]
    wear = forecast_unit(Readings.of(years, used, Part(100, falls=False, alpha=1)), Fleet(), detect_repairs=False)
    samples = [
        FuranSample(time=None if time is None else from_micros(time), furan_mg_kg=found, paper_dp=round(strength))
        for time, found, strength in zip(times, furfural.tolist(), dp.tolist(), strict=True)
    ]
    return PaperLife(
        unit=unit,
        paper_dp=round(dp[-1]),
        paper_used_pct=float(used[-1]),
        status=wear.status.value,
        reason=wear.reason,
        samples=samples,
        **describe_life(wear.life, gammas),
    )


def _charts(papers: list[PaperLife], law: FuranLaw) -> Charts:
    from wearline.transformers.charts import dp_chart

    charts = []
    for paper in papers:
        points = ([sample.time or 0 for sample in paper.samples], [sample.paper_dp for sample in paper.samples])
        charts.append((paper.unit or "DP", dp_chart(points, law)))
    return charts
