"""wearline furans."""

from pathlib import Path
from typing import Annotated

import typer

from wearline.core import words
from wearline.core.calls import for_command
from wearline.core.flags import AsJson, Data, Gamma, Plot
from wearline.core.output import print_json, print_table
from wearline.tabular.flags import reads_tables
from wearline.tabular.given import as_keywords
from wearline.tabular.options import ReadOptions
from wearline.transformers.cli.flags import FurfuralUnit

app = typer.Typer()


@app.command()
@reads_tables
def furans(
    file: Annotated[Path, typer.Argument(help="furan_mg_kg (2-FAL); and, if you have them, unit and time.")],
    gamma: Gamma = "90,50",
    furfural_unit: FurfuralUnit = None,
    data: Data = None,
    plot: Plot = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Estimate kraft paper's strength and life from furfural."""
    from wearline.core.results import write_charts
    from wearline.transformers.analyses.paper import furans

    results = for_command(furans)(file, gamma=gamma, furfural_unit=furfural_unit, data=data, **as_keywords(reading))
    write_charts(results, plot, f"Paper strength: {file.name}")
    if as_json:
        return print_json(list(results))
    rows = [
        [
            own.unit or "",
            own.paper_dp,
            f"{own.paper_used_pct:.0f} %",
            *map(words.number, own.gamma_life.values()),
            own.reason,
        ]
        for own in results
    ]
    lives = [f"{name} % life" for name in results[0].gamma_life]
    title = f"Years from each unit's last sample until DP {results._spent_dp:g}, by Chendong's law for kraft paper"
    return print_table(["Unit", "DP", "Life used", *lives, "Why"], rows, title)
