"""When a file has several values for one series and time, a column that was not used may tell them apart."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.texts import _
from wearline.imports.rows import RowFacts
from wearline.imports.schemas import Suggestion
from wearline.imports.sources import Columns, group_rows
from wearline.tabular.date_forms import is_date
from wearline.tabular.languages import is_called
from wearline.tabular.options import IGNORE
from wearline.tabular.table import Table

_MOST_POINTS = 40


def hidden_point(table: Table, columns: Columns, written: Sequence[str], facts: RowFacts) -> Suggestion | None:
    """Asks about the first column of a few names that parts most of the rows which are otherwise alike."""
    names = np.zeros(len(table.lines), np.intp) if columns.names is None else group_rows(table.texts(columns.names))[1]
    identity = [facts.place_of, facts.times, names]
    repeats = _repeats(identity)
    for column, header in enumerate(table.headers):
        is_unused = columns.role_of(column) is None and column not in table.named
        if not is_unused or is_called(header, "bookkeeping") or not _holds_names(table, column):
            continue
        cells, numbers = group_rows(table.texts(column))
        if len(cells) <= _MOST_POINTS and 4 * _repeats([*identity, numbers]) < repeats:
            question = _(
                "Rows with the same machine and time differ under {column!r} ({cells}). Is that the measuring point?",
                column=written[column],
                cells=", ".join(cell[:30] for cell in cells[:3]),
            )
            return Suggestion(
                about="column",
                written=written[column],
                meant="point",
                otherwise=IGNORE,
                question=question,
                held_back=True,
            )
    return None


def _holds_names(table: Table, column: int) -> bool:
    return all(table.number(cell) is None and not is_date(cell) for cell in table.sample(column))


def _repeats(identity: Sequence[ArrayLike]) -> int:
    """How many rows have the identity of another before them."""
    rows = np.column_stack(identity)
    return len(rows) - len(np.unique(rows, axis=0))
