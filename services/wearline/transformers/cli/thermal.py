"""wearline thermal and wearline loading."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wearline.core import words
from wearline.core.calls import for_command
from wearline.core.flags import AsJson, Data, Plot
from wearline.core.output import print_json, print_table
from wearline.tabular.flags import reads_tables
from wearline.tabular.given import as_keywords
from wearline.tabular.options import ReadOptions
from wearline.transformers.cli.flags import (
    CoolingName,
    HotSpotGradient,
    LossRatio,
    OilTime,
    PaperName,
    TopOilRise,
    print_paragraph,
)

if TYPE_CHECKING:
    from wearline.transformers.analyses.thermal import Temperatures
    from wearline.transformers.schemas.thermal import Loading

app = typer.Typer()


@app.command()
@reads_tables
def thermal(
    file: Annotated[
        Path,
        typer.Argument(help="time or minute; load_pu, or active and reactive power; ambient_c, top_oil_c or both."),
    ],
    cooling: CoolingName = None,
    paper: PaperName = "kraft",
    top_oil_rise: TopOilRise = None,
    hot_spot_gradient: HotSpotGradient = None,
    loss_ratio: LossRatio = None,
    oil_time: OilTime = None,
    paper_used: Annotated[float, typer.Option(metavar="PERCENT", help="Life used before the first row.")] = 0,
    rated: Annotated[float | None, typer.Option(help="The rated load, if the file has amperes, MVA or MW.")] = None,
    fit: Annotated[bool, typer.Option("--fit", help="Fit the oil's constants to the measured top oil.")] = False,
    data: Data = None,
    plot: Plot = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Calculate the hot spot and the loss of life from the load."""
    from wearline.core.results import write_charts
    from wearline.transformers.analyses.thermal import thermal

    run = for_command(thermal)(
        file,
        cooling=cooling,
        paper=paper,
        top_oil_rise=top_oil_rise,
        hot_spot_gradient=hot_spot_gradient,
        loss_ratio=loss_ratio,
        oil_time=oil_time,
        paper_used=paper_used,
        rated=rated,
        fit=fit,
        data=data,
        **as_keywords(reading),
    )
    write_charts(run, plot, f"Hot spot: {file.name}")
    if as_json:
        print_json(run)
    else:
        _print_run(run, f"{cooling}, {paper} paper")


@app.command()
def loading(
    ambient: Annotated[float, typer.Option(metavar="°C", help="The ambient temperature.")],
    cooling: CoolingName = None,
    preload: Annotated[float, typer.Option(metavar="P.U.", help="The steady load before.")] = 1,
    load: Annotated[float | None, typer.Option(metavar="P.U.", help="Also say how long this load may last.")] = None,
    rated_mva: Annotated[float | None, typer.Option(help="Also give the loads in MVA.")] = None,
    paper: PaperName = "kraft",
    top_oil_rise: TopOilRise = None,
    hot_spot_gradient: HotSpotGradient = None,
    loss_ratio: LossRatio = None,
    oil_time: OilTime = None,
    data: Data = None,
    as_json: AsJson = False,
) -> None:
    """Say how much load a unit may carry, and for how long."""
    from wearline.transformers.analyses.thermal import loading

    answer = for_command(loading)(
        ambient=ambient,
        cooling=cooling,
        preload=preload,
        load=load,
        rated_mva=rated_mva,
        paper=paper,
        top_oil_rise=top_oil_rise,
        hot_spot_gradient=hot_spot_gradient,
        loss_ratio=loss_ratio,
        oil_time=oil_time,
        data=data,
    )
    if as_json:
        print_json(answer)
    else:
        _print_loading(answer, f"{cooling} at {ambient:g} °C, after a steady {preload:g} p.u.")


def _print_run(run: "Temperatures", title: str) -> None:
    limit = run._hot_spot_limit_c
    peak = run.max_hot_spot_c
    years = run.years_left_at_this_rate
    days = run.loss_of_life_min / run.mean_ageing_rate / 1440 if run.mean_ageing_rate else 0
    rows = [
        ["Highest load", f"{run.max_load_pu:.2f} p.u."],
        ["Highest hot spot", f"{peak:.1f} °C, {'above' if peak > limit else 'within'} the normal {limit:g} °C"],
        ["Highest top oil", f"{max(step.top_oil_c for step in run.steps):.1f} °C"],
        ["Life lost", f"{words.number(run.loss_of_life_min)} min in {words.duration(round(days, 6))}"],
        ["Estimated across gaps", words.duration(run.gap_min / 1440)],
        ["Mean ageing rate", f"{words.number(run.mean_ageing_rate)} × rated"],
        ["Paper life used", f"{words.number(run.paper_used_pct)} %"],
        [
            "Left at this rate",
            "over 100 years" if (years or 0) > 100 else words.quantity(years, "years" if years else ""),
        ],
    ]
    print_table([title, "After IEC 60076-7"], rows)
    if fit := run.fit:
        flags = f"--top-oil-rise {fit.top_oil_rise_k:g} --oil-time {fit.oil_time_min:g} --loss-ratio {fit.loss_ratio:g}"
        test = f"On readings left out of the fit, the top oil is wrong by {fit.error_k:.1f} K."
        before = f"Before the fit it was wrong by {fit.error_before_k:.1f} K."
        print_paragraph(f"Fitted to {fit.readings:,} readings: {flags}", [test, before, *fit.notes])


def _print_loading(answer: "Loading", title: str) -> None:
    from wearline.transformers.thermal_report import LIMITS, LOADINGS, time_in_words

    rows = [
        [
            LOADINGS[row.loading],
            words.duration(row.minutes / 1440),
            "none" if row.load_pu is None else f"{row.load_pu:.2f}",
            words.number(row.load_mva),
            LIMITS[row.limited_by],
            words.number(row.life_lost_h),
        ]
        for row in answer.allowed
    ]
    print_table(["Loading", "For", "Load, p.u.", "MVA", "Limited by", "Life lost, h"], rows, title)
    if answer.load_pu is not None:
        times = [f"{LOADINGS[own.loading]}: {time_in_words(own)}" for own in answer.allowed_time]
        print_paragraph(f"A load of {answer.load_pu:g} p.u. may last:", times)
    print_paragraph("After IEC 60076-7.", answer.notes)
