"""`wearline.thermal` and `wearline.loading`."""

from collections.abc import Iterable
from functools import partial
from typing import Unpack

from wearline.core import words
from wearline.core.calls import PathLike, analysis, as_path, check_share, remark
from wearline.core.errors import InputError
from wearline.core.results import Charts, OneResult, Row, flat
from wearline.core.tomlfile import check
from wearline.tabular.given import Column, Reading, TableLike, renames_only, table_of
from wearline.transformers.analyses.charts import loading_charts
from wearline.transformers.facts import TransformerFacts
from wearline.transformers.paper_file import LoadRecord, read_loading
from wearline.transformers.schemas.thermal import Loading, ThermalRun, ThermalStep
from wearline.transformers.standards import ThermalTables, kinds_in, thermal_tables
from wearline.transformers.thermal_report import LOADINGS, describe_fit, describe_loading, fitted_facts, time_in_words
from wearline_models.transformer import thermal as model

_YEAR_MIN = 525_960
_FACTS = ("cooling", "paper", "top_oil_rise_k", "hot_spot_gradient_k", "loss_ratio", "oil_time_min", "paper_used_pct")


class Temperatures(OneResult, ThermalRun):
    """The temperatures in °C and the life lost in minutes. The frame has a row for each time."""

    _hot_spot_limit_c: float

    def _rows(self) -> Iterable[Row]:
        return map(flat, self.steps)

    def _summary(self) -> str:
        peak = f"highest hot spot {self.max_hot_spot_c:.1f} °C"
        return f"{peak}, {words.number(self.loss_of_life_min)} min of life lost, {words.count(len(self.steps), 'row')}"


class AllowedLoads(OneResult, Loading):
    """The loads that a unit may carry. The frame has a row for each kind of loading and each duration."""

    def _rows(self) -> Iterable[Row]:
        return map(flat, self.allowed)

    def _summary(self) -> str:
        if self.load_pu is not None:
            times = [f"{LOADINGS[own.loading]}: {time_in_words(own)}" for own in self.allowed_time]
            return "\n  ".join([f"at {self.ambient_c:g} °C, a load of {self.load_pu:g} p.u. may last", *times])
        longest = {own.loading: own for own in sorted(self.allowed, key=lambda own: own.minutes)}
        loads = [
            f"{LOADINGS[kind]}: {own.load_pu or 0:.2f} p.u. for {words.duration(own.minutes / 1440)}"
            for kind, own in longest.items()
        ]
        return "\n  ".join([f"at {self.ambient_c:g} °C", *loads])


@analysis
def thermal(
    table: TableLike,
    *,
    cooling: str | None = None,
    paper: str = "kraft",
    top_oil_rise: float | None = None,
    hot_spot_gradient: float | None = None,
    loss_ratio: float | None = None,
    oil_time: float | None = None,
    paper_used: float = 0,
    rated: float | None = None,
    fit: bool = False,
    data: PathLike | None = None,
    column: Column = None,
    **reading: Unpack[Reading],
) -> Temperatures:
    """Calculate the hot spot and the loss of life from the load, after IEC 60076-7.

    - `table`: time or minute; `load_pu`, or active and reactive power; `ambient_c`, `top_oil_c` or both.
    - `cooling`: "ONAN", "ONAF", "OF", "OD" or "distribution". It must be given.
    - `paper`: "kraft" or "upgraded".
    - `top_oil_rise`: over ambient at rated load, in K. This and the next three default to the cooling's typical ones.
    - `hot_spot_gradient`: over top oil at rated load, in K.
    - `loss_ratio`: load loss ÷ no-load loss.
    - `oil_time`: the oil's time constant, in minutes.
    - `paper_used`: the life used before the first row, in percent.
    - `rated`: the rated load, if the table has amperes, MVA or MW.
    - `fit`: fit the oil's constants to the measured top oil.
    - `data`: a server's data folder, to use your own copies of the standards' tables.

    >>> import wearline
    >>> result = wearline.thermal(wearline.example("transformer_load.csv"), cooling="ONAF")
    >>> list(result.to_frame().columns)
    ['time', 'top_oil_c', 'hot_spot_c', 'loss_of_life_min']
    """
    facts = _facts(cooling, paper, top_oil_rise, hot_spot_gradient, loss_ratio, oil_time, paper_used)
    tables = thermal_tables(kinds_in(as_path(data, "data")))
    facts.constants(tables)  # A wrong cooling is refused before the table is read.
    read = table_of(table, renames_only(reading, column))
    run = _run(read.source, read_loading(read, rated), facts, tables, fit)
    result = Temperatures._of(run, partial(_charts, run, tables))
    result._hot_spot_limit_c = tables.hot_spot_warning_c
    return result


@analysis
def loading(
    *,
    ambient: float,
    cooling: str | None = None,
    preload: float = 1,
    load: float | None = None,
    rated_mva: float | None = None,
    paper: str = "kraft",
    top_oil_rise: float | None = None,
    hot_spot_gradient: float | None = None,
    loss_ratio: float | None = None,
    oil_time: float | None = None,
    data: PathLike | None = None,
) -> AllowedLoads:
    """Say how much load a unit may carry, and for how long, after IEC 60076-7.

    - `ambient`: the ambient temperature, in °C.
    - `preload`: the steady load before, as a share of the rated load, such as 0.7.
    - `load`: also say how long this share of the rated load may last.
    - `rated_mva`: also give the loads in MVA.

    The other options are those of `thermal`.

    >>> import wearline
    >>> result = wearline.loading(cooling="ONAF", ambient=20, preload=1)
    >>> round(result.start_hot_spot_c)
    98
    """
    coldest, hottest = model.AMBIENT_RANGE_C
    if not coldest <= ambient <= hottest:
        raise InputError(f"--ambient is in °C, from {coldest} to {hottest}.")
    check_share("--preload", preload, most=model.HIGHEST_LOAD_PU)
    check_share("--load", load, most=model.HIGHEST_LOAD_PU)
    if rated_mva is not None and not 0 < rated_mva < 1e4:
        raise InputError("--rated-mva must lie between 0 and 10,000.")
    facts = _facts(cooling, paper, top_oil_rise, hot_spot_gradient, loss_ratio, oil_time, None)
    tables = thermal_tables(kinds_in(as_path(data, "data")))
    start = model.ThermalState(0, *model.steady_state(preload, ambient, facts.constants(tables)))
    answer = describe_loading(start, ambient, facts, tables, rated_mva, load)
    return AllowedLoads._of(answer, partial(loading_charts, answer))


def _facts(*values: str | float | None) -> TransformerFacts:
    return check(dict(zip(_FACTS, values, strict=True)), TransformerFacts, "Options")


def _run(source: str, record: LoadRecord, facts: TransformerFacts, tables: ThermalTables, fit: bool) -> ThermalRun:
    fitted = None
    if fit:
        from wearline_models.transformer.thermal_fit import fit_cooling

        fitted = describe_fit(fit_cooling(record.minutes, record.inputs, facts.constants(tables)))
        facts = facts.model_copy(update=fitted_facts(fitted) if fitted.trusted else {})
    states = model.simulate_temperatures(record.minutes, record.inputs, facts.constants(tables), facts.paper)
    if not states:
        raise InputError(
            f"{source} has no row with a load of at most 3 p.u. and a temperature. For amperes, give --rated. "
            "For percent, give --rated 100."
        )
    if skipped := len(record.minutes) - len(states):
        remark(f"Passed over {words.count(skipped, 'row')} with a repeated time, or no believable load or temperature.")
    last = states[max(states)]
    span = last.measured_min + last.gap_min
    life_min = 60 * tables.paper_life_h
    rate = last.lost_min / span if span else None
    used = (facts.paper_used_pct or 0) + 100 * last.lost_min / life_min
    return ThermalRun(
        max_hot_spot_c=max(state.hot_spot_c for state in states.values()),
        max_load_pu=float(abs(record.inputs[0][list(states)]).max()),
        loss_of_life_min=last.lost_min,
        gap_min=last.gap_min,
        mean_ageing_rate=rate,
        paper_used_pct=used,
        years_left_at_this_rate=max(1 - used / 100, 0) * life_min / rate / _YEAR_MIN if rate else None,
        fit=fitted,
        steps=[
            ThermalStep(
                time=record.times[row], top_oil_c=s.top_oil_c, hot_spot_c=s.hot_spot_c, loss_of_life_min=s.lost_min
            )
            for row, s in states.items()
        ],
    )


def _charts(run: ThermalRun, tables: ThermalTables) -> Charts:
    from wearline.transformers.charts import temperature_chart

    times = [step.time for step in run.steps]
    curves = {
        "Hot spot": (times, [step.hot_spot_c for step in run.steps]),
        "Top oil": (times, [step.top_oil_c for step in run.steps]),
    }
    return [("Temperatures", temperature_chart(curves, tables, "Minute" if isinstance(times[0], float) else ""))]
