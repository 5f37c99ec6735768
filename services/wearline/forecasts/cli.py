"""wearline forecast, its back-test, and the one-reading formula."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from wearline.core import words
from wearline.core.calls import for_command
from wearline.core.flags import AsJson, Gamma, Plot
from wearline.core.output import print_json, print_table
from wearline.tabular.flags import reads_tables
from wearline.tabular.given import as_keywords
from wearline.tabular.options import ReadOptions

if TYPE_CHECKING:
    from wearline.forecasts.schemas import UnitForecast

app = typer.Typer()

Limit = Annotated[float, typer.Option(help="The value at which the part is worn out.")]
Column = Annotated[str | None, typer.Option(metavar="NAME", help="The column of values.")]
Nominal = Annotated[float | None, typer.Option(help="The value when new.")]
Direction = Annotated[
    Literal["above", "below"] | None,
    typer.Option(help="Which side of the limit is bad. Default: as the readings show."),
]
Alpha = Annotated[float | None, typer.Option(help="The exponent of the wear law, if it is known.")]
TypicalLife = Annotated[float | None, typer.Option(help="How long such a part usually lasts, in the file's time.")]


@app.command()
@reads_tables
def forecast(
    file: Annotated[Path, typer.Argument(help="unit, time, value. The time is an age or a date.")],
    limit: Limit,
    column: Column = None,
    fleet: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Other lives of like parts, to learn from.")
    ] = None,
    nominal: Nominal = None,
    direction: Direction = None,
    alpha: Alpha = None,
    typical_life: TypicalLife = None,
    detect_repairs: Annotated[bool, typer.Option(help="Start anew where the readings show a repair.")] = True,
    gamma: Gamma = "90,50",
    plot: Plot = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Forecast each unit's residual life from a file."""
    from wearline.core.results import write_charts
    from wearline.forecasts import analyses

    results = for_command(analyses.forecast)(
        file,
        limit,
        fleet=fleet,
        nominal=nominal,
        direction=direction,
        alpha=alpha,
        typical_life=typical_life,
        detect_repairs=detect_repairs,
        gamma=gamma,
        **as_keywords(reading, column),
    )
    write_charts(results, plot, f"Residual life: {file.name}")
    if as_json:
        return print_json(list(results))
    return _print_forecasts(list(results), results[0].time_unit or "the file's unit of time")


def _print_forecasts(results: "list[UnitForecast]", time_unit: str) -> None:
    rows = [
        [
            result.unit,
            result.status.replace("_", " "),
            _percent(result.p_wearing),
            *map(words.number, [*result.gamma_life.values(), result.mean_life, result.alpha, result.v]),
            _percent(result.life_used),
            f"{result.readings:,} / {result.earlier_lives}",
        ]
        for result in results
    ]
    lives = [f"{name} % life" for name in results[0].gamma_life]
    headers = [
        "Unit",
        "Status",
        "Chance of wear",
        *lives,
        "Mean life",
        "α",
        "v",
        "Life used",
        "Readings / lives",
    ]
    print_table(headers, rows, f"Residual life from each unit's last reading, in {time_unit}")
    print()
    print_table(["Unit", "Why"], [[result.unit, result.reason] for result in results])
    print()
    if len(results) == 1 and results[0].rests_on:
        print(results[0].rests_on)
    elif corrected := next((result.correction for result in results if result.correction), None):
        held = _percent(corrected.held_90)
        print(f"Replayed on {corrected.lives} ended lives, the 90-percent life held {held}. The lives allow for that.")
    if remedies := dict.fromkeys(remedy for result in results for remedy in result.would_narrow):
        print("To narrow the range:", *remedies, sep="\n  ")


@app.command()
@reads_tables
def backtest(
    file: Annotated[Path, typer.Argument(help="unit, time, value: whole histories, some of which reach the limit.")],
    limit: Limit,
    column: Column = None,
    nominal: Nominal = None,
    direction: Direction = None,
    alpha: Alpha = None,
    typical_life: TypicalLife = None,
    alone: Annotated[
        bool, typer.Option("--alone", help="Forecast each unit without learning from the others.")
    ] = False,
    gamma: Gamma = "90,50",
    plot: Plot = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Replay past lives, and show how often the forecasts held."""
    from wearline.core.results import write_charts
    from wearline.forecasts import analyses

    result = for_command(analyses.backtest)(
        file,
        limit,
        nominal=nominal,
        direction=direction,
        alpha=alpha,
        typical_life=typical_life,
        alone=alone,
        gamma=gamma,
        **as_keywords(reading, column),
    )
    write_charts(result, plot, f"Back-test: {file.name}")
    unit = "days" if result._dated else "the file's time"
    if as_json:
        return print_json(result)
    rows = [
        *([f"Outlived the {name}-percent life", _percent(held), f"{name} %"] for name, held in result.held.items()),
        ["Ended inside the 90 % range", _percent(result.coverage_90), "90 %"],
        ["Typical error of the median", _percent(result.error), ""],
        *(
            [f"Median within 20 %, at {_percent(float(stage))} of the life", _percent(share), ""]
            for stage, share in result.alpha_lambda.items()
        ),
        [f"Prognostic horizon, in {unit}", words.number(result.prognostic_horizon), ""],
    ]
    title = f"{words.count(result.forecasts, 'forecast')} on {words.count(len(result.episodes), 'ended episode')}"
    return print_table(["", "Measured", "Promised"], rows, title)


def _percent(share: float | None) -> str:
    return "–" if share is None else f"{100 * share:.0f} %"


@app.command()
def residual(
    age: Annotated[float, typer.Option(help="Time since installation or repair.")],
    value: Annotated[float, typer.Option(help="The reading at that age.")],
    nominal: Annotated[float, typer.Option(help="The value when new.")],
    limit: Limit,
    alpha: Annotated[float, typer.Option(help="The exponent of the wear law.")],
    run_in: Annotated[float, typer.Option(help="Wear that belongs to running in.")] = 0.0,
    as_json: AsJson = False,
) -> None:
    """Calculate the life from one reading and a known exponent."""
    from wearline.forecasts import analyses

    result = for_command(analyses.residual)(
        age=age, value=value, nominal=nominal, limit=limit, alpha=alpha, run_in=run_in
    )
    if as_json:
        print_json(result)
    elif result.residual_life is None:
        print("This reading shows no wear yet, so it gives no residual life.")
    else:
        life = words.number(result.residual_life, 5)
        print(f"Residual life: {life}, in the unit of the age. One reading gives no interval.")
