"""wearline locate plans a fault search; wearline search guides one on a machine of the fleet."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wearline.core import words
from wearline.core.calls import for_command
from wearline.core.errors import InputError
from wearline.core.flags import AsJson, Data, open_backend
from wearline.core.output import print_json, print_table
from wearline.tabular.flags import reads_tables
from wearline.tabular.given import as_keywords
from wearline.tabular.options import ReadOptions

if TYPE_CHECKING:
    from wearline.fault_search.analyses import FaultSearch

app = typer.Typer()


@app.command()
@reads_tables
def locate(
    file: Annotated[
        Path, typer.Argument(metavar="MODEL", help="A TOML file, a table of elements by tests, motor or transformer.")
    ],
    budget: Annotated[float, typer.Option(metavar="SECONDS", help="Then settle for the best tree found.")] = 5.0,
    plot: Annotated[Path | None, typer.Option(metavar="OUT.html", help="Also write the steps, to print.")] = None,
    guide: Annotated[bool, typer.Option("--guide", help="Ask for one result at a time.")] = False,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Keep a guided search here, and resume it.")] = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Find the cheapest order of tests that locates a fault."""
    from wearline.fault_search import analyses
    from wearline.fault_search.report import printable

    if (guide or save) and (as_json or plot):
        raise InputError("A guided search is a dialogue. Leave out --json and --plot.")
    if guide or save:
        from wearline.fault_search.dialogue import search_file

        return search_file(analyses.read_faults(file, reading), save)
    result = for_command(analyses.locate)(file, budget=budget, **as_keywords(reading))
    if plot:
        page = printable(result._faults, result._model, result._solution, result._faults.title or file.name)
        try:
            plot.write_text(page, encoding="utf-8")
        except OSError as error:
            raise InputError(f"Cannot write {plot}: {error.strerror}.") from error
    return print_json(result) if as_json else _print(result)


@app.command()
def search(asset: Annotated[str, typer.Argument(metavar="ID", help="The machine.")], data: Data = None) -> None:
    """Start or resume a guided fault search on one machine."""
    from wearline.fault_search.dialogue import search_asset

    search_asset(open_backend(data), asset)


def _print(result: "FaultSearch") -> None:
    from wearline.fault_search.report import comparison, headline, remarks

    faults = result._faults
    solution = result._solution
    rows = [list((step | {"cost": words.number(step["cost"])}).values()) for step in result._rows()]
    print_table(["Step", "Test", "Cost", "If it passes", "If it fails"], rows, headline(faults, solution))
    print()
    print_table(["Rule of thumb", "Expected cost", "These steps save"], comparison(solution))
    if notes := list(filter(None, [*remarks(faults, result._model), faults.note])):
        print()
        print_table(["Notes"], [[note] for note in notes])
