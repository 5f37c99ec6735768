"""`wearline.system` and `extend`: the analyses of a model that is written in TOML, or as a dictionary."""

from collections.abc import Mapping
from functools import partial
from typing import Any, TypeAlias

from wearline.core.calls import PathLike, analysis, as_path
from wearline.core.errors import InputError
from wearline.core.results import Charts, OneResult, Row
from wearline.core.texts import _
from wearline.core.tomlfile import given
from wearline.forecasts import GammaLike
from wearline.reliability.analyses.shared import checked, first_table, gamma_text, in_short, own_records
from wearline.reliability.charts.extension import extension_charts
from wearline.reliability.charts.systems import system_charts
from wearline.reliability.extending import NAMES, ExtensionAnalysis, analyse_extension
from wearline.reliability.extension_file import ExtensionCase
from wearline.reliability.options import SystemOptions
from wearline.reliability.result_rows import extension_tables, system_tables
from wearline.reliability.schemas.extensions import ExtensionResult
from wearline.reliability.schemas.systems import SystemResult
from wearline.reliability.summaries.extending import summarise_extension
from wearline.reliability.summaries.systems import summarise_system
from wearline.reliability.system_file import SystemModel
from wearline.reliability.systems import analyse_system

TomlLike: TypeAlias = PathLike | Mapping[str, Any] | None


class SystemLife(OneResult, SystemResult):
    """`gamma_life`, `reliability` and `availability` are the system's. The frame has a row for each element."""

    def _rows(self) -> list[Row]:
        return first_table(system_tables(self))

    def _summary(self) -> str:
        return in_short(summarise_system(self))


class Extension(OneResult, ExtensionResult):
    """`new_assigned_life` is None unless an extension is justified. The frame has a row for each indicator's test."""

    def _rows(self) -> list[Row]:
        return first_table(extension_tables(self))

    def _summary(self) -> str:
        return in_short(summarise_extension(self))


@analysis
def system(
    model: TomlLike = None,
    *,
    gamma: GammaLike = (90, 50),
    time: float | None = None,
    improve: float | None = None,
    budget: float | None = None,
    target: float | None = None,
    require: float | None = None,
    switch_failure: float | None = None,
    spares: int = 1,
    saved: str | None = None,
    data: PathLike | None = None,
) -> SystemLife:
    """Calculate a system's life, availability and weak points from its block diagram.

    - `model`: the path of a TOML file of elements and blocks, or a dictionary with the same keys.
    - `gamma`: one or more percentages, for the γ-percent lives.
    - `time`: the mission time. Default: the first γ-percent life.
    - `improve`: find how to make the first γ-percent life this many times longer.
    - `budget`, `target`: find the best spares for this much money, or the cheapest that give this reliability.
    - `require`: share this reliability out among the elements.
    - `switch_failure`, `spares`: find the best number of sections for such switches, with so many spares to each.
    - `saved`, `data`: a system that the server keeps, in place of a model; and the server's data folder.

    >>> import wearline
    >>> pumps = {"a": {"mean_life": 1000}, "b": {"mean_life": 1000}}
    >>> result = wearline.system({"top": "both", "elements": pumps, "blocks": {"both": {"parallel": ["a", "b"]}}})
    >>> round(result.mean_life)
    1500
    """
    from wearline.reliability.assembly import assemble

    design = {"improve": improve, "budget": budget, "target": target, "require": require}
    switches = {"switch_failure": switch_failure, "spares": spares}
    options = checked(SystemOptions, gamma=gamma_text(gamma), time=time, **design, **switches)
    if model is not None and not saved:
        diagram = given(model, SystemModel, "the system")
    else:
        from wearline.reliability.saved import model_of, saved_system

        name = _saved_name(model, saved)
        with own_records(data).state.read() as session:
            diagram = model_of(saved_system(session, name))
    found = analyse_system(assemble(diagram, own_records(data) if diagram.assets else None), options)
    return SystemLife._of(found.result, partial(system_charts, found))


@analysis
def extend(
    case: TomlLike = None,
    *,
    report: PathLike | None = None,
    saved: str | None = None,
    data: PathLike | None = None,
) -> Extension:
    """Plan and judge the tests for a longer assigned life, and give the new life that they justify.

    - `case`: the path of a TOML file of requirements, service and test results, or a dictionary with the same keys.
      With `costs` under a requirement, its test is chosen by its cost or by the information that it gains.
    - `report`: also write the printable report to this HTML file.
    - `saved`, `data`: a case that the server keeps, in place of a file; and the server's data folder.

    >>> import wearline
    >>> result = wearline.extend(wearline.example("standby_generators.toml"))
    >>> result.to_frame()[["indicator", "decision", "failures"]]
      indicator decision  failures
    0      mtbf   accept         1
    1     start   accept         1
    """
    if case is not None and not saved:
        asked = given(case, ExtensionCase, "the case")
    else:
        from wearline.reliability.saved import case_of, saved_extension

        name = _saved_name(case, saved)
        with own_records(data).state.read() as session:
            asked = case_of(saved_extension(session, name))
    if asked.mtbf and asked.mtbf.records:
        from wearline.reliability.extension_records import with_service

        asked = with_service(asked, own_records(data))
    found = analyse_extension(asked)
    if path := as_path(report, "report"):
        from wearline.reliability.extension_report import write_report

        write_report(path, extension_title(found.result, saved), found)
    return Extension._of(found.result, partial(_charts_of_every_test, found))


def extension_title(result: ExtensionResult, saved: str | None) -> str:
    return result.title or saved or _("Extending an assigned life")


def _charts_of_every_test(found: ExtensionAnalysis) -> Charts:
    return [
        (f"{title}: {NAMES[indicator]}", chart)
        for indicator in found.result.indicators
        for title, chart in extension_charts(found, indicator)
    ]


def _saved_name(model: TomlLike, saved: str | None) -> str:
    if model is not None or not saved:
        raise InputError(_("Give either a file or --saved NAME."))
    return saved
