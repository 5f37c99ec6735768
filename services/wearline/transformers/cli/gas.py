"""wearline gas."""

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
from wearline.transformers.analyses.shared import place_of
from wearline.transformers.cli.flags import Fluid, print_paragraph

if TYPE_CHECKING:
    from wearline.transformers.schemas.gas import GasSample

app = typer.Typer()

_SMALL_FLEET = 20  # Of more compartments, only those that need attention are described in words.
_METHOD_HEADERS = ("Triangle", "Pentagon", "IEC", "Rogers", "DL/T")


@app.command()
@reads_tables
def gas(
    file: Annotated[Path, typer.Argument(help="A column for each gas, in ppm; and, if you have them, unit and time.")],
    age: Annotated[float | None, typer.Option(metavar="YEARS", help="The transformer's age now.")] = None,
    sealed: Annotated[
        bool | None, typer.Option("--sealed/--breathing", help="Default: as the samples' O2 and N2 show.")
    ] = None,
    compartment: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Read only this compartment's columns or rows, such as OLTC.")
    ] = None,
    fluid: Fluid = None,
    vacuum: Annotated[bool, typer.Option("--vacuum", help="The tap changers are of the vacuum type.")] = False,
    data: Data = None,
    plot: Plot = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Diagnose a transformer from the gases dissolved in its oil."""
    from wearline.core.results import write_charts
    from wearline.transformers.analyses.gas import gas

    results = for_command(gas)(
        file,
        age=age,
        sealed=sealed,
        compartment=compartment,
        fluid=fluid,
        vacuum=vacuum,
        data=data,
        **as_keywords(reading),
    )
    write_charts(results, plot, f"Dissolved gas: {file.name}")
    if as_json:
        print_json(list(results))
    else:
        _print_samples(list(results))
        _print_verdicts(list(results))


def _print_samples(results: list["GasSample"]) -> None:
    """Every laboratory sample; of a monitor, one reading a month."""
    from wearline.transformers.analyses.gas import oldest_first

    monitored = [result for result in oldest_first(results) if result.smoothed]
    monthly = {id(own) for own in {(r.unit, r.compartment, f"{r.time:%Y-%m}"): r for r in monitored}.values()}
    shown = [result for result in results if not result.smoothed or id(result) in monthly]
    headers = ["Line", "Unit", "Date", "Status", "Verdict", "Confidence", *_METHOD_HEADERS, "CO2/CO"]
    print_table(headers, map(_row, shown))
    print("\n* disagrees with the verdict. At status 1 a main tank's oil is healthy, and the zones mean nothing.")
    if len(shown) < len(results):
        print(f"The monitor's last reading of each month is shown. --json gives all {len(results):,} samples.")


def _row(result: "GasSample") -> list[object]:
    from wearline.transformers.gas_words import METHOD_NAMES

    return [
        result.line,
        place_of(result),
        words.date(result.time),
        result.status or "–",
        f"{result.code}: {result.title}" if result.fault else result.title,
        result.confidence or "",
        *(f"{getattr(result, name) or '–'}{'*' * (name in result.disagree)}" for name in METHOD_NAMES),
        words.number(result.ratios.co2_co),
    ]


def _print_verdicts(results: list["GasSample"]) -> None:
    """The newest sample of each compartment, in words."""
    from wearline.transformers.analyses.gas import newest_samples

    newest = newest_samples(results)
    if len(newest) > _SMALL_FLEET:
        urgent = [result for severity in ("critical", "warning") for result in newest if result.severity == severity]
        print(f"\nOf {len(newest):,} compartments, {len(urgent):,} need attention by their newest sample.")
        newest = urgent
    for result in newest:
        heading = ", ".join(filter(None, (place_of(result), words.date(result.time) if result.time else "")))
        print_paragraph(f"{heading or 'Verdict'}: {result.title}", [*result.evidence, result.advice])
    for why in dict.fromkeys(result.not_assessed for result in results if result.not_assessed):
        print_paragraph(f"Not assessed: {words.count(sum(r.not_assessed == why for r in results), 'sample')}", [why])
