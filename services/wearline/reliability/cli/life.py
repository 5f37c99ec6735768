"""wearline life and indicators, and the import of failure logs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wearline.core import words
from wearline.core.calls import for_command
from wearline.core.flags import AsJson, Data, Gamma, Plot, open_backend
from wearline.core.output import print_json
from wearline.reliability.cli.summary import Confidence, present
from wearline.tabular.flags import reads_tables
from wearline.tabular.given import as_keywords
from wearline.tabular.options import ReadOptions

if TYPE_CHECKING:
    from wearline.reliability.schemas.failures import LogImport

app = typer.Typer()

Kind = Annotated[str | None, typer.Option(help="Own records: assets of this kind.")]
Site = Annotated[str | None, typer.Option(help="Own records: assets on this site.")]
AssetId = Annotated[str | None, typer.Option(metavar="ID", help="Own records: this asset.")]


@app.command()
@reads_tables
def life(
    file: Annotated[Path | None, typer.Argument(help="time, event, count, entry. Without it: own records.")] = None,
    law: Annotated[str | None, typer.Option(help="Fit this law alone, such as weibull.")] = None,
    age: Annotated[float | None, typer.Option(help="Also give the residual life of a unit of this age.")] = None,
    shape: Annotated[float, typer.Option(help="The Weibull shape to assume if failures are too few to fit.")] = 1,
    repairable: Annotated[
        bool, typer.Option("--repairable", help="Units run on after repair: find the trend.")
    ] = False,
    gamma: Gamma = "90,50",
    confidence: Confidence = 0.9,
    kind: Kind = None,
    site: Site = None,
    asset: AssetId = None,
    part: Annotated[str | None, typer.Option(help="Own records: a wear parameter, or a failed element.")] = None,
    data: Data = None,
    plot: Plot = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Fit laws of life to failure records."""
    from wearline.reliability.analyses import records
    from wearline.reliability.summaries.life import summarise_life

    result = for_command(records.life)(
        file,
        law=law,
        age=age,
        shape=shape,
        repairable=repairable,
        gamma=gamma,
        confidence=confidence,
        kind=kind,
        site=site,
        asset=asset,
        part=part,
        data=data,
        **as_keywords(reading),
    )
    present(result, as_json, [summarise_life(result)], plot, f"Life data: {file.name if file else 'own records'}")


@app.command()
@reads_tables
def indicators(
    file: Annotated[
        Path | None, typer.Argument(help="Stops, interruptions or failure modes. Without it: own records.")
    ] = None,
    hours: Annotated[
        float | None, typer.Option(help="How long each unit was observed; for modes, the mission.")
    ] = None,
    units: Annotated[int | None, typer.Option(help="How many were observed. Default: those in the log.")] = None,
    customers: Annotated[int | None, typer.Option(help="All the customers served.")] = None,
    threshold: Annotated[float, typer.Option(help="Minutes up to which an interruption is momentary.")] = 3,
    demand_kw: Annotated[float | None, typer.Option(help="A customer's mean demand, where the log has none.")] = None,
    confidence: Confidence = 0.9,
    kind: Kind = None,
    site: Site = None,
    asset: AssetId = None,
    days: Annotated[float | None, typer.Option(help="Own records: so many days back. Default: the whole log.")] = None,
    data: Data = None,
    plot: Plot = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Calculate MTBF, availability, SAIDI or failure mode ranks."""
    from wearline.reliability.analyses import records
    from wearline.reliability.summaries.indicators import summarise_indicators

    result = for_command(records.indicators)(
        file,
        hours=hours,
        units=units,
        customers=customers,
        threshold=threshold,
        demand_kw=demand_kw,
        confidence=confidence,
        kind=kind,
        site=site,
        asset=asset,
        days=days,
        data=data,
        **as_keywords(reading),
    )
    title = f"Indicators: {file.name if file else 'own records'}"
    present(result, as_json, [summarise_indicators(result)], plot, title)


@app.command("import-failures")
@reads_tables
def import_failures(
    file: Annotated[Path, typer.Argument(help="asset, time, element, down_hours, planned, note.")],
    data: Data = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Load a log of failures and planned stops."""
    from wearline.reliability import importing
    from wearline.tabular.parsing import read_table

    _imported(importing.import_failures(open_backend(data), read_table(file, reading), "Import"), as_json)


@app.command("import-outages")
@reads_tables
def import_outages(
    file: Annotated[Path, typer.Argument(help="place, time, minutes, customers, demand_kw, planned, note.")],
    data: Data = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Load a log of supply interruptions."""
    from wearline.reliability import importing
    from wearline.tabular.parsing import read_table

    table = read_table(file, reading)
    _imported(importing.import_outages(open_backend(data, create=True), table, "Import"), as_json)


def _imported(counts: "LogImport", as_json: bool) -> None:
    if as_json:
        return print_json(counts)
    stored = f"{words.count(counts.failures, 'failure')} and {words.count(counts.outages, 'outage')}"
    return print(
        f"Stored {stored} from {words.count(counts.rows, 'row')}. Rows that repeat another: {counts.repeated}."
    )
