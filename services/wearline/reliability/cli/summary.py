"""How the reliability commands take their flags and show their answers."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wearline.core.output import print_json, print_table

if TYPE_CHECKING:
    from wearline.core.results import Result
    from wearline.reliability.summaries import Summary

Confidence = Annotated[float, typer.Option(help="Of the bounds, such as 0.9.")]


def present(result: "Result", as_json: bool, summaries: Sequence["Summary"], plot: Path | None, title: str) -> None:
    from wearline.core.results import write_charts

    write_charts(result, plot, title)
    if as_json:
        return print_json(result)
    for number, summary in enumerate(summaries):
        print(end="\n" if number else "")
        print_summary(summary)
    return None


def print_summary(summary: "Summary") -> None:
    _say(summary.verdict)
    width = max((len(name) for name, _ in summary.figures), default=0)
    print(end="\n" if summary.figures else "")
    for name, value in summary.figures:
        _say(f"  {name:{width}}  {value}")
    for sheet in summary.sheets:
        if sheet.rows:
            print()
            print_table(sheet.headers, sheet.rows, sheet.title)
    print(end="\n" if summary.notes else "")
    for note in summary.notes:
        _say(f"Note: {note}")


def _say(words: str) -> None:
    print("".join(letter if letter.isprintable() else " " for letter in words))
