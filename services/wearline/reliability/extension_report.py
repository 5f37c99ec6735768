"""The report on extending an assigned life: a section of the console, or one HTML file that needs no network."""

from pathlib import Path
from typing import Any

from markupsafe import Markup

from wearline.core import words
from wearline.core.charts.document import figure_json, plotly_script
from wearline.core.errors import InputError
from wearline.core.templates import PACKAGE, new_environment
from wearline.core.texts import _
from wearline.core.times import wall_clock
from wearline.reliability.charts.extension import extension_charts
from wearline.reliability.extending import NAMES, ExtensionAnalysis
from wearline.reliability.summaries.extending import summarise_extension, summarise_test

_STYLES = ("web/static/console.css", "reliability/static/reliability.css")


def report_values(analysis: ExtensionAnalysis) -> dict[str, Any]:
    result = analysis.result
    tests = [
        {
            "indicator": indicator,
            "name": NAMES[indicator],
            "found": found,
            "summary": summarise_test(result, indicator),
            "charts": extension_charts(analysis, indicator),
        }
        for indicator, found in result.indicators.items()
    ]
    return {"result": result, "summary": summarise_extension(result), "tests": tests}


def write_report(path: Path, title: str, analysis: ExtensionAnalysis) -> None:
    templates = new_environment()
    templates.filters |= {"figure_json": lambda figure: Markup(figure_json(figure)), "date": words.date}
    page = templates.get_template("reliability/report_file.html").render(
        title=title,
        now=wall_clock(),
        styles=Markup("".join((PACKAGE / name).read_text("utf-8") for name in _STYLES)),
        plotly=Markup(plotly_script().read_text("utf-8")),
        **report_values(analysis),
    )
    try:
        path.write_text(page, "utf-8")
    except OSError as error:
        raise InputError(_("Cannot write {path}: {strerror}.", path=path, strerror=error.strerror)) from error
