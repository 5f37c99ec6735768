"""wearline health."""

import textwrap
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
from wearline.transformers.cli.flags import FurfuralUnit, Kv, print_paragraph

if TYPE_CHECKING:
    from wearline.transformers.schemas.health import FleetHealth, UnitHealth

app = typer.Typer()

_DESCRIBED = 10  # the worst units


@app.command()
@reads_tables
def health(
    file: Annotated[
        Path | None, typer.Argument(help="unit, rated_kv, age_years and any tests. Default: the server's transformers.")
    ] = None,
    kv: Kv = None,
    furfural_unit: FurfuralUnit = None,
    data: Data = None,
    plot: Plot = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Rank transformers by health and probability of failure."""
    from wearline.core.results import write_charts
    from wearline.transformers.analyses.health import health
    from wearline.transformers.health_report import describe_fleet

    units = for_command(health)(file, kv=kv, furfural_unit=furfural_unit, data=data, **as_keywords(reading))
    write_charts(units, plot, "Transformer health")
    if as_json:
        return print_json(list(units))
    fleet = describe_fleet(units)
    _print_ranking(fleet)
    for unit in fleet.units[:_DESCRIBED]:
        _print_unit(unit)
    _print_outlook(fleet)
    return print("\n" + textwrap.fill(fleet.limits, 100))


def _print_ranking(fleet: "FleetHealth") -> None:
    from wearline.transformers.health_report import label

    rows = [
        [
            unit.rank or "–",
            unit.unit or "",
            f"{unit.health_score:.2f}" if unit.health_score else "Not assessed",
            unit.band or "",
            f"{100 * unit.pof:.2f} %" if unit.pof else "",
            f"{unit.health_score_in_10_years:.2f}" if unit.health_score_in_10_years else "",
            label(unit.driven_by) if unit.driven_by else "",
            unit.criticality or "–",
            len(unit.missing),
        ]
        for unit in fleet.units
    ]
    headers = [
        "Rank",
        "Unit",
        "Score",
        "Band",
        "PoF a year",
        "In 10 years",
        "Driven by",
        "Criticality",
        "Inputs missing",
    ]
    print_table(headers, rows, "Health score: 0.5 is new, 5.5 the end of the expected life, and 8 the worst band")


def _print_unit(unit: "UnitHealth") -> None:
    lines = [unit.not_assessed] if unit.not_assessed else []
    if unit.health_score_at_least:
        lines.append(f"The tests alone give a score of at least {unit.health_score_at_least:.2f}.")
    for part in unit.parts:
        ages = f"{part.age_years:.0f} of an expected {part.expected_life_years:.0f} years"
        lines.append(f"The {part.part} scores {part.score:.2f}. Its age, {ages}, gives {part.score_from_age:.2f}.")
        for driver in part.drivers:
            at_least = f", and at least {driver.collar:.2f}" if driver.collar > 0.5 else ""
            lines.append(f"  {driver.label}: × {driver.factor:g}{at_least}")
    lines += [f"{own.label}: the score would be {own.health_score:.2f}." for own in unit.treatments]
    if unit.missing:
        lines += textwrap.wrap(f"Missing: {', '.join(unit.missing)}.", 100, subsequent_indent="  ")
    print_paragraph(unit.unit or "Transformer", [*lines, *unit.notes])


def _print_outlook(fleet: "FleetHealth") -> None:
    rows = [
        [
            words.count(year.years, "year") if year.years else "Now",
            year.bands["HI5"],
            f"{year.expected_failures:.2f}",
            ", ".join(year.replace),
            ", ".join(year.treat),
        ]
        for year in fleet.outlook
    ]
    print()
    print_table(["In", "Units in HI5", "Failures a year", "Replace", "Treat"], rows, "Ten-year outlook")
