"""Reads experts' scores from a table, long or wide. An empty cell is a gap, and never a score of 0."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.reliability.options import ExpertOptions
from wearline.reliability.score_layout import Mark, ScoreLayout, Side, find_score_layout, mark_called
from wearline.tabular.spelling import nearest
from wearline.tabular.table import Table
from wearline_models.arrays import Floats
from wearline_models.reliability.concordance import ranks
from wearline_models.reliability.risk_index import Scores

Values = Literal["likelihood_and_importance", "scores", "ranks"]

MOST_EXPERTS = 100
MOST_FACTORS = 500
_LARGEST = 1e9
_SLIP = 3  # A score above 10 that is this many times the next one is taken for a slip of the finger, such as 44 for 4.
_SIDES: dict[str | None, Side] = {"experts": "expert", "factors": "factor"}


class Factor(NamedTuple):
    asset: str | None
    name: str

    @property
    def title(self) -> str:
        return f"{self.asset}: {self.name}" if self.asset else self.name


@dataclass(frozen=True)
class ScoreSheet:
    experts: list[str]
    factors: list[Factor]
    values: Values
    scores: Scores  # Ranks are turned round, so that a higher value is always the greater risk.
    notes: list[str]


class _Cell(NamedTuple):
    row: int
    expert: str | None  # None for a priority that holds for all the experts
    factor: Factor
    mark: Mark | None
    value: float


@dataclass
class _Names:
    """Keeps the first spelling of names that differ only in letter case, spaces or a closing full stop."""

    spellings: dict[str, str] = field(default_factory=dict)

    def __call__(self, written: str) -> str:
        key = "".join(written.casefold().split()).rstrip(".")
        return self.spellings.setdefault(key, " ".join(written.split())[:200])


def read_scores(table: Table, options: ExpertOptions) -> ScoreSheet:
    layout = find_score_layout(table, _SIDES.get(options.rows))
    cells = list(_cells(table, layout))
    given = [cell for cell in cells if cell.mark != "priority" and not np.isnan(cell.value)]
    if not given:
        raise InputError(_("{source} has no scores: every cell for one is empty.", source=table.source))
    _check_values(table, given, options.scale)
    experts = list(dict.fromkeys(cell.expert for cell in given if cell.expert))
    factors = list(dict.fromkeys(cell.factor for cell in cells))
    if len(experts) > MOST_EXPERTS or len(factors) > MOST_FACTORS:
        raise InputError(
            _(
                "{source} has {experts:,} experts and {factors:,} factors. It may have {most_experts} and "
                "{most_factors}. Check that these two columns are the right ones, or split the table.",
                source=table.source,
                experts=len(experts),
                factors=len(factors),
                most_experts=MOST_EXPERTS,
                most_factors=MOST_FACTORS,
            )
        )
    notes = [*([] if table.options.sheet == "*" else table.notes), *layout.notes, *_doubts(cells, experts, factors)]
    grids = _grids(table, given, experts, factors)
    values, marks = _marks(table, grids, experts, options, notes)
    priority = _priorities(table, cells, experts, factors, np.prod(marks, axis=0), notes)
    return ScoreSheet(experts, factors, values, Scores(marks, priority), notes)


def _cells(table: Table, layout: ScoreLayout) -> Iterator[_Cell]:
    names: dict[str, _Names] = defaultdict(_Names)
    labels = {role: _labels(table, layout, role) for role in layout.labels}
    numbers = [table.numbers(column.column) for column in layout.columns]
    for row in range(len(table.rows)):
        own = {role: cells[row] for role, cells in labels.items()}
        # Where the rows are experts, one more row may hold the priorities.
        of_priorities = len(own.get("expert", "")) > 1 and mark_called(own["expert"]) == "priority"
        for column, values in zip(layout.columns, numbers, strict=True):
            said = own | ({layout.across: column.owner} if layout.across and column.owner else {})
            if not said.get("factor"):
                if not np.isnan(values[row]):
                    raise table.error(row, _("this row has a value, but it names no factor. Add the name."))
                continue
            mark = "priority" if of_priorities or column.mark == "priority" else mark_called(own.get("mark", ""))
            asset = names["asset"](own["asset"]) if own.get("asset") else None
            expert = names["expert"](said["expert"]) if said.get("expert") and not of_priorities else None
            if expert is None and mark != "priority" and not np.isnan(values[row]):
                raise table.error(row, _("this row has a score, but it names no expert. Add the name."))
            factor = Factor(asset, names["factor"](said["factor"]))
            yield _Cell(row, expert, factor, mark or column.mark, float(values[row]))


def _labels(table: Table, layout: ScoreLayout, role: str) -> list[str]:
    """A name that is written once for a block of rows, as in a merged cell, holds for the whole block."""
    cells = table.texts(layout.labels[role])
    others = [table.texts(column) for other, column in layout.labels.items() if other not in (role, "asset")]
    for row in range(1, len(cells)):
        if not cells[row] and any(other[row] for other in others):
            cells[row] = cells[row - 1]
    return cells


def _check_values(table: Table, given: list[_Cell], scale: float | None) -> None:
    for cell in given:
        if not 0 <= cell.value <= (scale or _LARGEST):
            problem = _("the score {value:g} is not between 0 and {top:g}.", value=cell.value, top=scale or _LARGEST)
            raise table.error(cell.row, f"{problem} " + _("Correct or clear it."))
    for mark in dict.fromkeys(cell.mark for cell in given):
        own = sorted((cell for cell in given if cell.mark == mark), key=lambda cell: -cell.value)
        if scale is None and len(own) > 5 and own[0].value > max(10, _SLIP * own[1].value):
            raise table.error(
                own[0].row,
                _(
                    "the score {value:g} is far above all the others, which reach {next:g}. Correct it, or give the "
                    "top of the scale in the option “scale”.",
                    value=own[0].value,
                    next=own[1].value,
                ),
            )


def _grids(table: Table, cells: list[_Cell], experts: list[str], factors: list[Factor]) -> dict[Mark | None, Floats]:
    """For each mark, a row for each expert and a column for each factor."""
    rows = {expert: row for row, expert in enumerate(experts)}
    columns = {factor: column for column, factor in enumerate(factors)}
    grids: dict[Mark | None, Floats] = defaultdict(lambda: np.full((len(experts), len(factors)), np.nan))
    for cell in cells:
        place = (slice(None) if cell.expert is None else rows[cell.expert], columns[cell.factor])
        earlier = np.atleast_1d(grids[cell.mark][place])
        if (earlier[~np.isnan(earlier)] != cell.value).any():
            whose = f"{cell.factor.title} ({cell.expert})" if cell.expert else cell.factor.title
            raise table.error(cell.row, _("{whose!r} already has another value. Keep one of them.", whose=whose))
        grids[cell.mark][place] = cell.value
    return dict(grids)


def _marks(
    table: Table, grids: dict[Mark | None, Floats], experts: list[str], options: ExpertOptions, notes: list[str]
) -> tuple[Values, tuple[Floats, ...]]:
    if grids.keys() >= {"likelihood", "importance"}:
        if options.values == "ranks":
            raise InputError(_("Ranks cannot be multiplied. Give one rank for each expert and factor, or scores."))
        both = grids["likelihood"], grids["importance"]
        for expert, likelihood, importance in zip(experts, *both, strict=True):
            if np.isnan(likelihood * importance).all():
                raise InputError(
                    _(
                        "{source}: {expert!r} gives no factor both a likelihood and an importance. "
                        "Check the spelling of the names and headers, or remove this expert.",
                        source=table.source,
                        expert=expert,
                    )
                )
        return "likelihood_and_importance", both
    mark, grid = next(iter(grids.items()))
    values = options.values or ("ranks" if mark == "rank" else None)
    if values is None and all(np.array_equal(ranks(-own), own, equal_nan=True) for own in grid) and grid.shape[1] > 2:
        raise InputError(
            _(
                "The numbers in {source} could be ranks, where 1 is the greatest risk, or scores, where it is the "
                "least. Set the option “values” to ranks or to scores.",
                source=table.source,
            )
        )
    if values == "ranks":
        notes.append(_("Rank 1 is read as the greatest risk. Ranks give an order, and no index."))
        return "ranks", (-grid,)
    notes.append(_("Each factor has one score from each expert, which stands for likelihood × importance."))
    if values is None:
        notes.append(_("A higher number is read as a greater risk. For ranks, set the option “values” to ranks."))
    return "scores", (grid,)


def _priorities(
    table: Table, cells: list[_Cell], experts: list[str], factors: list[Factor], scores: Floats, notes: list[str]
) -> Floats:
    """A priority that is written once for a factor holds for every expert. Without any, all are 1."""
    own = [cell for cell in cells if cell.mark == "priority" and cell.expert in (None, *experts)]
    given = [cell for cell in own if not np.isnan(cell.value)]
    if not given:
        return np.ones(scores.shape)
    for cell in given:
        if not 0 <= cell.value <= _LARGEST:
            raise table.error(cell.row, _("a priority is a number from 0 up. Correct it."))
    grid = _grids(table, given, experts, factors)["priority"]
    for column, factor in enumerate(factors):
        missing = np.isnan(grid[:, column])
        known = grid[~missing, column]
        is_scored = ~np.isnan(scores[:, column])
        if not len(known) and is_scored.any():
            row = next(cell.row for cell in cells if cell.factor == factor)
            problem = _("{factor!r} has no priority. Give every factor one, or none.", factor=factor.title)
            raise table.error(row, problem)
        grid[missing, column] = np.median(known) if len(known) else 1
        if len(set(known)) > 1 and (missing & is_scored).any():
            notes.append(_("Where an expert gives {factor!r} no priority, it is the median.", factor=factor.title))
    return grid


def _doubts(cells: list[_Cell], experts: list[str], factors: list[Factor]) -> list[str]:
    notes = []
    if silent := [name for name in dict.fromkeys(cell.expert for cell in cells) if name and name not in experts]:
        notes.append(_("These experts gave no score, and are left out: {names}.", names=", ".join(silent)))
    scored = [cell for cell in cells if cell.mark != "priority" and not np.isnan(cell.value)]
    if any(cell.value == 0 for cell in scored):
        notes.append(_("A 0 counts as a score. If it means that the expert has no opinion, clear the cell."))
    experts_of = defaultdict(set)
    factors_of = defaultdict(set)
    for cell in scored:
        experts_of[cell.factor.name].add(cell.expert)
        factors_of[cell.expert or ""].add(cell.factor.name)
    return notes + _misspelt(experts_of) + _misspelt(factors_of)


def _misspelt(partners: dict[str, set[str]] | dict[str, set[str | None]]) -> list[str]:
    """Two names that look alike, where one fills only the other's gaps."""
    notes = []
    names = list(partners)
    for place, name in enumerate(names):
        apart = (other for other in names[:place] if partners[name].isdisjoint(partners[other]))
        if near := nearest(name, apart):
            notes.append(
                _("{one!r} and {other!r} count as two. If they are one, spell them alike.", one=near, other=name)
            )
    return notes
