"""wearline sample-size and experts."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from wearline.core.calls import for_command
from wearline.core.errors import InputError
from wearline.core.flags import AsJson, Plot
from wearline.core.texts import _
from wearline.reliability.cli.summary import Confidence, present
from wearline.tabular.flags import reads_tables
from wearline.tabular.given import as_keywords
from wearline.tabular.options import ReadOptions

app = typer.Typer()


@app.command("sample-size")
def sample_size(
    reliability: Annotated[
        float | None, typer.Option(help="The probability of no failure, or of starting, to show.")
    ] = None,
    mtbf: Annotated[float | None, typer.Option(help="The MTBF to show, in hours.")] = None,
    failures: Annotated[int, typer.Option(help="How many failures the test may have.")] = 0,
    error: Annotated[
        float | None, typer.Option(help="The relative error allowed in the mean life, such as 0.1.")
    ] = None,
    variation: Annotated[float, typer.Option(help="The coefficient of variation of the life.")] = 1,
    confidence: Confidence = 0.9,
    prior_exposure: Annotated[
        float | None, typer.Option(help="By costs: the hours, or the starts, of recent service.")
    ] = None,
    prior_failures: Annotated[float | None, typer.Option(help="By costs: the failures in that service.")] = None,
    fixed_cost: Annotated[float | None, typer.Option(help="The cost of testing at all.")] = None,
    unit_cost: Annotated[float | None, typer.Option(help="The cost of each hour, or of each start.")] = None,
    accept_loss: Annotated[
        float | None, typer.Option(help="The loss if equipment below the requirement is accepted.")
    ] = None,
    reject_loss: Annotated[
        float | None, typer.Option(help="The loss if equipment that meets the requirement is rejected.")
    ] = None,
    budget: Annotated[float | None, typer.Option(help="The most that the test may cost.")] = None,
    choose: Annotated[
        Literal["least_cost", "information_per_cost", "most_information"] | None,
        typer.Option(help="How to choose the test. Default: the first that the given costs allow."),
    ] = None,
    good: Annotated[
        float | None, typer.Option(help="By costs: the higher level that should pass, for the producer's risk.")
    ] = None,
    plot: Plot = None,
    as_json: AsJson = False,
) -> None:
    """Size a reliability test by confidence, cost or information."""
    from wearline.reliability.analyses import judgements
    from wearline.reliability.summaries.life import summarise_sample

    result = for_command(judgements.sample_size)(
        reliability=reliability,
        mtbf=mtbf,
        failures=failures,
        error=error,
        variation=variation,
        confidence=confidence,
        good=good,
        prior_exposure=prior_exposure,
        prior_failures=prior_failures,
        fixed_cost=fixed_cost,
        unit_cost=unit_cost,
        accept_loss=accept_loss,
        reject_loss=reject_loss,
        budget=budget,
        choose=choose,
    )
    if plot and not result.sizing:
        raise InputError(_("--plot draws the costs of a test. Give the costs, or leave it out."))
    present(result, as_json, [summarise_sample(result)], plot, _("The size of a reliability test"))


@app.command()
@reads_tables
def experts(
    file: Annotated[Path, typer.Argument(help="expert, factor, likelihood, importance, priority; or a wide table.")],
    values: Annotated[
        Literal["scores", "ranks"] | None,
        typer.Option(help="For one number from each expert: a high score is a great risk, and so is rank 1."),
    ] = None,
    rows: Annotated[
        Literal["factors", "experts"] | None,
        typer.Option(help="What each row of a wide table stands for, if its header does not say."),
    ] = None,
    scale: Annotated[float | None, typer.Option(help="The highest possible score. A higher one is refused.")] = None,
    plot: Plot = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Rank risks by experts' scores, and test their agreement."""
    from wearline.reliability.analyses import judgements
    from wearline.reliability.summaries.experts import summarise_experts

    result = for_command(judgements.experts)(file, values=values, rows=rows, scale=scale, **as_keywords(reading))
    present(result, as_json, [summarise_experts(result)], plot, _("Experts' ranking: {file}", file=file.name))
