"""What each column of a table of experts' scores holds, whichever way the table is laid out."""

import re
from dataclasses import dataclass
from typing import Literal

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.tabular.languages import cell_words, is_called
from wearline.tabular.layout import name_and_unit
from wearline.tabular.spelling import squeezed
from wearline.tabular.table import Table
from wearline.tabular.workbook import ALL_SHEETS

Mark = Literal["likelihood", "importance", "priority", "score", "rank"]
Side = Literal["expert", "factor"]

_MARKS: tuple[Mark, ...] = ("likelihood", "importance", "priority", "score", "rank")
_LETTERS: dict[str, Mark] = {"d": "likelihood", "l": "likelihood", "i": "importance", "p": "priority"}
_LETTER_AND_NUMBER = re.compile(r"([DLI])(\d+)")
_SEPARATOR = re.compile(r"[\s:_,;/|()\[\]–—-]+")
_AROUND_A_NAME = " :_,;/|–—-"


@dataclass(frozen=True)
class ScoreColumn:
    column: int
    owner: str | None  # the expert or the factor that its header names
    mark: Mark | None  # None if the row says it, or if the table has one kind of score only


@dataclass(frozen=True)
class ScoreLayout:
    labels: dict[str, int]  # the columns that name a row's expert, factor, asset and mark
    columns: list[ScoreColumn]
    across: Side | None  # what the headers name, in a wide table
    notes: list[str]


def mark_called(words: str) -> Mark | None:
    """
    >>> mark_called("Likelihood (1-5)"), mark_called("I"), mark_called("Важливість"), mark_called("Olena")
    ('likelihood', 'importance', 'importance', None)
    """
    name = name_and_unit(words)[0]
    name = re.sub(r"[\s,]+(\d+\s*(-|–|\.\.|to)\s*\d+|[DLIP])$", "", name)
    return _LETTERS.get(squeezed(name)) or next((mark for mark in _MARKS if is_called(name, mark)), None)


def owner_and_mark(header: str) -> tuple[str | None, Mark | None]:
    """
    >>> owner_and_mark("Olena K.: likelihood"), owner_and_mark("Importance (Petro)"), owner_and_mark("D2")
    (('Olena K.', 'likelihood'), ('Petro', 'importance'), ('2', 'likelihood'))
    """
    name, bracket = name_and_unit(header)
    if mark := mark_called(name):
        is_a_name = bracket and not mark_called(bracket) and not re.search(r"\d\D+\d", bracket)
        return (bracket if is_a_name else None), mark
    if bracket and (mark := mark_called(bracket)):
        return name, mark
    if numbered := _LETTER_AND_NUMBER.fullmatch(name):
        return numbered[2], mark_called(numbered[1])
    cuts = [(name[: cut.start()], name[cut.end() :]) for cut in _SEPARATOR.finditer(name)]
    # A whole word wins over a letter, which may be an initial: "Likelihood: Olena D".
    ends = [*cuts, *((after, before) for before, after in reversed(cuts))]
    for owner, words in sorted(ends, key=lambda pair: len(pair[1]) < 3):
        if owner and (mark := mark_called(words)):
            return owner.strip(_AROUND_A_NAME), mark
    return header, None


def find_score_layout(table: Table, rows: Side | None) -> ScoreLayout:
    """`rows` is the user's word on what a row stands for, where the header does not say."""
    labels, notes = _row_labels(table, rows)
    columns = [
        ScoreColumn(column, *owner_and_mark(_full_header(table, column)))
        for column in range(len(table.headers))
        if column not in labels.values() and not _is_an_aside(table, column)
    ]
    is_wide = not labels.keys() >= {"expert", "factor"}
    used = _wide_columns(table, columns) if is_wide else _long_columns(columns, "mark" in labels)
    if is_wide and _has_a_sheet_for_each(table, labels, columns):
        labels["expert" if "factor" in labels else "factor"] = labels.pop("asset")
        is_wide = False
        used = _long_columns(columns, "mark" in labels)
    if not any(column.mark != "priority" for column in used):
        raise InputError(
            _(
                "{source} has no scores. It needs the columns expert, factor, likelihood and importance; or a row for "
                "each factor, and columns such as 'Olena: likelihood' and 'Olena: importance'. It has: {headers}. "
                "Say what a column holds with --column.",
                source=table.source,
                headers=", ".join(table.headers[:30])[:600],
            )
        )
    places = {column.column for column in used}
    if unused := [table.headers[column.column] for column in columns if column.column not in places]:
        notes.append(_("These columns are not used: {headers}.", headers=", ".join(unused)))
    across: Side | None = None if not is_wide else "expert" if "factor" in labels else "factor"
    return ScoreLayout(labels, used, across, notes)


def _row_labels(table: Table, rows: Side | None) -> tuple[dict[str, int], list[str]]:
    labels = _label_columns(table)
    if labels.keys() & {"expert", "factor"}:
        if rows and rows not in labels:
            labels[rows] = labels.pop("factor" if rows == "expert" else "expert")
        return labels, []
    side = rows or _side_by_headers(table)
    labels[side] = _first_column_of_names(table, set(labels.values()))
    guesses = {
        "factor": _("Each row is read as a factor. If the rows are experts, set the option “rows” to experts."),
        "expert": _("Each row is read as an expert. If the rows are factors, set the option “rows” to factors."),
    }
    return labels, [] if rows else [guesses[side]]


def _has_a_sheet_for_each(table: Table, labels: dict[str, int], columns: list[ScoreColumn]) -> bool:
    """The reader puts the sheets' names where the machine stands. Here they may be the experts' names."""
    names_no_owner = any(column.mark not in (None, "priority") and not column.owner for column in columns)
    return table.options.sheet == ALL_SHEETS and labels.get("asset") == len(table.headers) - 1 and names_no_owner


def _label_columns(table: Table) -> dict[str, int]:
    labels: dict[str, int] = {}
    for column, header in sorted(enumerate(table.headers), key=lambda pair: pair[0] not in table.named):
        cells = table.sample(column)
        has_words = any(table.number(cell) is None for cell in cells)
        marks = set(map(mark_called, cells))
        if None not in marks and marks >= {"likelihood", "importance"}:
            labels.setdefault("mark", column)
        elif is_called(header, "expert"):
            labels.setdefault("expert", column)
        elif is_called(header, "factor") and (has_words or not is_called(header, "score")):
            labels.setdefault("factor", column)
        elif is_called(header, "asset") and (has_words or column in table.named):
            labels.setdefault("asset", column)
    return labels


def _side_by_headers(table: Table) -> Side:
    """Headers such as "Factor 1" mean that the rows are experts."""
    return "expert" if any(is_called(header.rstrip("0123456789 "), "factor") for header in table.headers) else "factor"


def _first_column_of_names(table: Table, taken: set[int]) -> int:
    for column in range(len(table.headers)):
        if column not in taken and _holds_only_words(table, column):
            return column
    raise InputError(
        _(
            "{source} has no column that names the factors or the experts. Add one with the header factor or expert, "
            "or say which it is with --column.",
            source=table.source,
        )
    )


def _full_header(table: Table, column: int) -> str:
    """With the name that stands over it, where the reader has not joined the two."""
    header = table.headers[column]
    group = table.groups.get(header, "")
    stands_alone = mark_called(header) in ("likelihood", "importance") and group and not mark_called(group)
    return f"{group}: {header}" if stands_alone and len(set(table.groups.values())) > 2 else header


def _is_an_aside(table: Table, column: int) -> bool:
    """Row numbers, remarks, and the sums and means that the sheet's author has added."""
    header = table.headers[column]
    words = [squeezed(word) for word in _SEPARATOR.split(header)]
    sums_up = not set(cell_words("summary")).isdisjoint(word for word in words if word not in ("max", "min"))
    is_numbering = is_called(header, "bookkeeping") or squeezed(header) in ("no", "n")
    return column not in table.named and (sums_up or is_numbering or not header)


def _long_columns(columns: list[ScoreColumn], row_says_mark: bool) -> list[ScoreColumn]:
    if row_says_mark:
        values = [column for column in columns if column.mark == "score" or is_called(column.owner or "", "value")]
        priorities = [column for column in columns if column.mark == "priority"]
        return values[:1] + priorities
    return _best_marks([column for column in columns if column.mark and not column.owner])


def _wide_columns(table: Table, columns: list[ScoreColumn]) -> list[ScoreColumn]:
    shared = [column for column in columns if column.mark == "priority" and not column.owner]
    owned = [column for column in columns if column.owner]
    marked = _best_marks([column for column in owned if column.mark])
    plain = [column for column in owned if not column.mark and not _holds_only_words(table, column.column)]
    # One name that happens to end in a mark's word, such as "High impact", does not make a table of marks.
    if len(marked) < len(plain) and len({column.mark for column in marked}) < 2:
        places = sorted(column.column for column in owned if column.mark or column in plain)
        return shared + [ScoreColumn(place, table.headers[place], None) for place in places]
    return shared + marked


def _holds_only_words(table: Table, column: int) -> bool:
    cells = table.sample(column)
    return bool(cells) and all(table.number(cell) is None for cell in cells)


def _best_marks(columns: list[ScoreColumn]) -> list[ScoreColumn]:
    """Beside likelihood and importance, a score or a rank is one that the sheet has worked out from them."""
    given = {column.mark for column in columns}
    choices = ({"likelihood", "importance"}, {"score"}, {"rank"})
    wanted = next((marks for marks in choices if given & marks), set())
    return [column for column in columns if column.mark in wanted or column.mark == "priority"]
