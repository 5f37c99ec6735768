"""wearline oil and wearline bushings."""

from pathlib import Path
from typing import Annotated

import typer

from wearline.core import words
from wearline.core.calls import for_command
from wearline.core.flags import AsJson, Data
from wearline.core.output import print_json, print_table
from wearline.tabular.flags import reads_tables
from wearline.tabular.given import as_keywords
from wearline.tabular.options import ReadOptions
from wearline.transformers.analyses.shared import most_urgent_first, place_of
from wearline.transformers.cli.flags import Fluid, Kv, print_paragraph

app = typer.Typer()


@app.command()
@reads_tables
def oil(
    file: Annotated[Path, typer.Argument(help="Breakdown voltage, water, acidity and other tests; unit and time.")],
    kv: Kv = None,
    fluid: Fluid = None,
    data: Data = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Grade oil tests, and say what work the oil needs."""
    from wearline.transformers.analyses.oil import oil

    graded = for_command(oil)(file, kv=kv, fluid=fluid, data=data, **as_keywords(reading))
    if as_json:
        return print_json(list(graded))
    results = most_urgent_first(graded)
    places = list(map(place_of, results))
    rows = [
        [place, words.date(r.time), words.number(r.rated_kv), r.grade or "–", r.title, words.date(r.next_sample)]
        for place, r in zip(places, results, strict=True)
    ]
    print_table(["Unit", "Last test", "kV", "Grade", "Verdict", "Next sample"], rows, "The most urgent first")
    for place, result in zip(places, results, strict=True):
        if result.severity in ("critical", "warning") or len(results) <= 5:
            print_paragraph(f"{place or 'Verdict'}: {result.title}", [*result.evidence, result.advice])
    return None


@app.command()
@reads_tables
def bushings(
    file: Annotated[Path, typer.Argument(help="unit, bushing, time, bushing_capacitance_pf and bushing_tan_delta.")],
    kv: Kv = None,
    data: Data = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Compare each bushing's tests with its first one."""
    from wearline.transformers.analyses.oil import bushings

    checked = for_command(bushings)(file, kv=kv, data=data, **as_keywords(reading))
    if as_json:
        return print_json(list(checked))
    results = most_urgent_first(checked)
    rows = [
        [
            result.unit or "",
            result.bushing,
            words.date(result.time),
            words.number(result.capacitance_pf),
            "–" if result.capacitance_change_pct is None else f"{result.capacitance_change_pct:+.1f} %",
            words.number(result.tan_delta_pct),
            words.number(result.tan_delta_ratio, 2),
            result.title,
        ]
        for result in results
    ]
    print_table(["Unit", "Bushing", "Last test", "C1, pF", "Change", "tan δ, %", "× first", "Verdict"], rows)
    for result in (result for result in results if result.job):
        print_paragraph(f"{result.unit or 'Verdict'}: {result.title}", [result.evidence, result.advice])
    return None
