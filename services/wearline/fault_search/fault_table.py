"""A fault model from the table that engineers keep: elements one way, tests the other, and a mark where they meet."""

from typing import Any

from wearline.core import tomlfile
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.fault_search.fault_file import Element, FaultFile, FaultTest
from wearline.tabular.table import Table

_COVERED = {"+", "x", "х", "×", "1", "1.0", "✓", "✔", "yes", "true"}  # the third is Cyrillic
_NOT_COVERED = {"", "-", "–", "—", "−", "0", "0.0", "no", "false"}
# The headings of rows and columns that are neither an element nor a test, and the setting that each gives.
_OF_ELEMENTS = {
    "probability": "failure_probability",
    "failure probability": "failure_probability",
    "rate": "failure_rate",
    "failure rate": "failure_rate",
    "remedy": "remedy",
}
_OF_TESTS = {"cost": "cost", "time": "cost", "minutes": "cost", "instruction": "instruction", "safety": "safety"}
_TEXTS = {"remedy", "instruction", "safety"}


def read_fault_table(table: Table) -> FaultFile:
    tests_in_rows = _has_tests_in_rows(table)
    rows = dict(enumerate(table.texts(0)))
    columns = {place: name for place, name in enumerate(table.headers) if place and (name or any(table.texts(place)))}
    _check_headings(table, rows, columns)
    of_tests, of_elements = (rows, columns) if tests_in_rows else (columns, rows)

    def cell(element: int, test: int) -> tuple[int, int]:
        return (test, element) if tests_in_rows else (element, test)

    # A row of costs lies among the elements' rows, and a column of probabilities among the tests' columns.
    elements, test_settings = _names_and_settings(of_elements, _OF_TESTS)
    tests, element_settings = _names_and_settings(of_tests, _OF_ELEMENTS)

    content: dict[str, Any] = {"elements": {}, "tests": {}}
    notes = []
    element_defaults = {}
    test_defaults = {}
    if not {"failure_probability", "failure_rate"} & set(element_settings.values()):
        element_defaults["failure_rate"] = 1
        notes.append(_("The table gives no probability or rate, so all elements count as equally likely."))
    if "cost" not in test_settings.values():
        test_defaults["cost"] = 1
        notes.append(_("The table gives no cost, so each test costs 1."))
    for element, name in elements.items():
        cells = {setting: cell(element, place) for place, setting in element_settings.items()}
        content["elements"][name] = _entry(table, Element, name, cells, element_defaults)
    for test, name in tests.items():
        cells = {setting: cell(place, test) for place, setting in test_settings.items()}
        covers = [covered for element, covered in elements.items() if _is_marked(table, *cell(element, test))]
        content["tests"][name] = _entry(table, FaultTest, name, cells, {"covers": covers, **test_defaults})
    return tomlfile.check(content | {"note": " ".join(notes)}, FaultFile, table.source)


def _has_tests_in_rows(table: Table) -> bool:
    return (
        _heading(table.headers[0]) in ("test", "tests", "check", "checks")
        or any(_heading(name) in _OF_TESTS for name in table.headers[1:])
        or any(_heading(name) in _OF_ELEMENTS for name in table.texts(0))
    )


def _names_and_settings(headings: dict[int, str], known: dict[str, str]) -> tuple[dict[int, str], dict[int, str]]:
    """Parts the headings that are names from those that give a setting. Both are keyed by their place."""
    settings = {place: known[_heading(name)] for place, name in headings.items() if _heading(name) in known}
    return {place: name for place, name in headings.items() if place not in settings}, settings


def _heading(name: str) -> str:
    """Without its unit: "Cost (min)" is the cost."""
    return name.casefold().replace("_", " ").split("(")[0].split(",")[0].strip()


def _check_headings(table: Table, rows: dict[int, str], columns: dict[int, str]) -> None:
    for row, name in rows.items():
        if not name or name in list(rows.values())[:row]:
            raise table.error(
                row, _("{name!r} is here twice. Rename one.", name=name) if name else _("name this row in column 1.")
            )
    for column, name in columns.items():
        if not name or name in table.headers[1:column]:
            raise InputError(
                _(
                    "{source}, column {column}: give this column a name of its own.",
                    source=table.source,
                    column=column + 1,
                )
            )


def _is_marked(table: Table, row: int, column: int) -> bool:
    mark = table.rows[row][column]
    if mark.casefold() not in _COVERED | _NOT_COVERED:
        problem = _("{mark!r} under {column!r} is not a mark.", mark=mark, column=table.headers[column])
        raise table.error(
            row,
            _("{problem} Write + or x where the test covers the element, or leave the cell empty.", problem=problem),
        )
    return mark.casefold() in _COVERED


def _entry(
    table: Table, shape: type[Element | FaultTest], name: str, cells: dict[str, tuple[int, int]], given: dict[str, Any]
) -> Element | FaultTest:
    """One element or test, checked here so that an error can name the line of its number."""
    settings = dict(given)
    place = table.source
    for setting, (row, column) in cells.items():
        text = table.rows[row][column]
        if setting in _TEXTS:
            settings[setting] = text
            continue
        place = _("{source}, line {line}", source=table.source, line=table.lines[row])
        if text:
            number = table.number(text.removesuffix("%").strip())
            if number is None:
                raise table.error(
                    row,
                    _(
                        "{text!r} under {column!r} is not a number. Correct it.",
                        text=text,
                        column=table.headers[column],
                    ),
                )
            in_percent = "%" in text + table.headers[column] + table.units[column] + table.rows[row][0]
            settings[setting] = number / 100 if in_percent and setting == "failure_probability" else number
    return tomlfile.check(settings, shape, f"{place}, {name}")
