"""wearline system and extend."""

from pathlib import Path
from typing import Annotated

import typer

from wearline.core.calls import for_command
from wearline.core.flags import AsJson, Data, Gamma, Plot
from wearline.reliability.cli.summary import present

app = typer.Typer()

Saved = Annotated[str | None, typer.Option(metavar="NAME", help="One that the service keeps, in place of a file.")]


@app.command()
def system(
    file: Annotated[Path | None, typer.Argument(help="Elements and blocks, in TOML.")] = None,
    gamma: Gamma = "90,50",
    time: Annotated[float | None, typer.Option(help="The mission time. Default: the first γ-percent life.")] = None,
    improve: Annotated[float | None, typer.Option(help="Make the first γ-percent life this many times longer.")] = None,
    budget: Annotated[float | None, typer.Option(help="Find the best spares for this much money.")] = None,
    target: Annotated[float | None, typer.Option(help="Find the cheapest spares that give this reliability.")] = None,
    require: Annotated[float | None, typer.Option(help="Share this reliability out among the elements.")] = None,
    switch_failure: Annotated[
        float | None, typer.Option(help="Find the best number of sections for such switches.")
    ] = None,
    spares: Annotated[int, typer.Option(help="Spares to each of those sections.")] = 1,
    saved: Saved = None,
    data: Data = None,
    plot: Plot = None,
    as_json: AsJson = False,
) -> None:
    """Calculate a system's life, availability and weak points."""
    from wearline.reliability.analyses import designs
    from wearline.reliability.summaries.systems import summarise_system

    result = for_command(designs.system)(
        file,
        gamma=gamma,
        time=time,
        improve=improve,
        budget=budget,
        target=target,
        require=require,
        switch_failure=switch_failure,
        spares=spares,
        saved=saved,
        data=data,
    )
    present(result, as_json, [summarise_system(result)], plot, result.title)


@app.command()
def extend(
    file: Annotated[Path | None, typer.Argument(help="Requirements, service and test results, in TOML.")] = None,
    report: Annotated[Path | None, typer.Option(metavar="OUT.html", help="Also write a printable report.")] = None,
    saved: Saved = None,
    data: Data = None,
    plot: Plot = None,
    as_json: AsJson = False,
) -> None:
    """Plan and judge the tests for a longer assigned life."""
    from wearline.reliability.analyses import designs
    from wearline.reliability.summaries.extending import summarise_extension, summarise_test

    result = for_command(designs.extend)(file, report=report, saved=saved, data=data)
    summaries = [summarise_extension(result), *(summarise_test(result, name) for name in result.indicators)]
    present(result, as_json, summaries, plot, designs.extension_title(result, saved))
