"""wearline normal."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wearline.core import words
from wearline.core.calls import for_command
from wearline.core.flags import AsJson, Plot
from wearline.core.output import print_json, print_table
from wearline.core.times import from_micros
from wearline.tabular.flags import reads_tables
from wearline.tabular.given import as_keywords
from wearline.tabular.options import ReadOptions

if TYPE_CHECKING:
    from wearline.normal_behaviour.log_file import Watched

app = typer.Typer()

_PERIODS = 10


@app.command()
@reads_tables
def normal(
    file: Annotated[Path, typer.Argument(help="time, then a column for each parameter.")],
    target: Annotated[str, typer.Option(metavar="A,B", help="One or more columns to watch, such as a temperature.")],
    inputs: Annotated[str, typer.Option(metavar="A,B", help="The columns that they depend on.")],
    healthy_until: Annotated[str, typer.Option(metavar="DATE", help="The end of the period to learn from.")],
    healthy_from: Annotated[str | None, typer.Option(metavar="DATE", help="Its start. Default: the file's.")] = None,
    plot: Plot = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Show how far quantities are from their normal behaviour."""
    from wearline.core.results import write_charts
    from wearline.normal_behaviour import analyses
    from wearline.normal_behaviour.log_file import describe_together

    result = for_command(analyses.normal)(
        file,
        target=target,
        inputs=inputs,
        healthy_until=healthy_until,
        healthy_from=healthy_from,
        **as_keywords(reading),
    )
    write_charts(result, plot, file.name)
    watched = result._watched
    if as_json:
        return print_json(watched[0].describe() if len(watched) == 1 else describe_together(watched))
    for each in watched:
        _print_periods(each)
    return None


def _print_periods(watched: "Watched") -> None:
    import numpy as np

    model = watched.model
    lag = f", with a lag of {words.number(60 * model.lag_h)} minutes" if model.lag_h else ""
    print(
        f"{watched.target}: learnt from {words.count(model.readings, 'reading')}. The inputs explain "
        f"{model.explained:.1%} of its variation{lag}. "
        f"A difference beyond ±{words.number(model.warning, 2)} is unusual.\n"
    )
    table = []
    for part in np.array_split(np.arange(len(watched.times)), _PERIODS):
        judged = np.count_nonzero(~np.isnan(watched.residuals[part]))
        state, middle = watched.state_of(part)
        start = words.date_time(from_micros(watched.times[part[0]]))
        in_new_conditions = int(np.sum(watched.expected.allowances[part] > 0))
        table.append([start, words.number(middle, 2), state, f"{judged} of {len(part)}", in_new_conditions])
    print_table(["From", "Median difference", "State", "Readings judged", "With a wider band"], table)
    print()
