"""Works out all that a file would store, and all that it would not. Nothing is stored here."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.names import series_name, series_problem
from wearline.core.reading_store import Series
from wearline.core.texts import _, ngettext
from wearline.core.times import CLOCK_TOLERANCE, to_micros
from wearline.imports.choices import Choices
from wearline.imports.machines import Machine, confirmed_by_serial, identify
from wearline.imports.meanings import Interpreter, Meaning
from wearline.imports.parts import stored_at
from wearline.imports.plant import Plant
from wearline.imports.repeats import hidden_point
from wearline.imports.rows import RowFacts, name_columns, note_on_date_order
from wearline.imports.schemas import Suggestion
from wearline.imports.sources import Columns, Rows, Source, places_by_number, sources_of
from wearline.imports.values import Values, values_of
from wearline.readings import Checked, limit_series
from wearline.tabular.languages import is_called
from wearline.tabular.quality import BAD_QUALITY
from wearline.tabular.roles import called
from wearline.tabular.table import Table
from wearline_models.arrays import Floats

_REPEATED = _("An earlier row has another value for the same time, and was kept. For local times, give --time-zone.")
_CODE = _("The value is a logger's code for no value, such as -9999.")
_FEW_REPEATS = 0.1  # of the readings. So many may be second samples, or the hour that occurs twice.

SeriesKey = tuple[str, str]  # asset and series


@dataclass(frozen=True)
class Piece:
    """What one source gives to one series."""

    source: Source
    meaning: Meaning
    machine: str  # as written
    rows: Rows
    values: Floats


@dataclass
class Plan:
    as_written: Table
    table: Table  # with the user's names for its columns
    written: list[str]  # for each column of `table`, how the user refers to it
    columns: Columns
    choices: Choices
    plant: Plant
    sources: list[Source]
    machines: dict[str, Machine] = field(default_factory=dict)
    meanings: dict[Source, list[Meaning]] = field(default_factory=lambda: defaultdict(list))
    pieces: dict[SeriesKey, list[Piece]] = field(default_factory=lambda: defaultdict(list))
    series: dict[SeriesKey, Series] = field(default_factory=dict)
    earlier: dict[SeriesKey, Floats] = field(default_factory=dict)  # what is stored at those times, or NaN
    outranked: dict[Source, Source] = field(default_factory=dict)  # a source → the one that is taken in its place
    skipped: dict[str, list[Rows]] = field(default_factory=lambda: defaultdict(list))  # by reason
    notes: list[str] = field(default_factory=list)
    suggestions: list[Suggestion] = field(default_factory=list)  # beside those for single sources and machines
    refusals: list[str] = field(default_factory=list)  # why nothing can be stored yet

    def skip(self, reason: str, rows: Rows) -> None:
        if len(rows):
            self.skipped[reason].append(rows)

    def refuse(self, row: int, problem: str) -> None:
        self.refusals.append(str(self.table.error(row, problem)))


def plan_import(backend: Backend, as_written: Table, choices: Choices) -> Plan:
    """Raises an InputError if the times or the machines cannot be found. Other obstacles are in `refusals`."""
    plant = Plant(backend)
    table, written, tag_names = name_columns(as_written, choices.columns)
    columns = Columns.of(table, [*plant.assets, *choices.machines, *filter(None, [choices.asset])], plant.is_point)
    sources = sources_of(table, columns, written, tag_names)
    plan = Plan(as_written, table, written, columns, choices, plant, sources, notes=list(table.notes))
    interpreter = Interpreter(plant, choices, sources, has_machine_column=columns.asset is not None)
    # A laboratory's export has dozens of calculated columns beside its results.
    is_laboratory = bool(called(as_written, "sample_time")) and columns.names is None and interpreter.knows_any()
    interpreter.keeps_unknown = choices.unknown == "keep" or not (choices.unknown or is_laboratory)
    facts = RowFacts.of(table, columns, choices, to_micros(backend.clock() + CLOCK_TOLERANCE))
    plan.notes += note_on_date_order(table, columns.times[0], facts)
    _identify_machines(plan, facts, interpreter)
    for source in sources:
        _take_source(plan, source, facts, interpreter)
    for identity in list(plan.pieces):
        _settle_rivals(plan, identity, interpreter)
        _join_pieces(plan, identity, facts.times)
    _ask_about_repeats(plan, facts)
    _compare_with_store(backend, plan)
    return plan


def _identify_machines(plan: Plan, facts: RowFacts, interpreter: Interpreter) -> None:
    table = plan.table
    in_names = [name.machine for name in interpreter.names.values() if name.machine]
    written = list(dict.fromkeys([*(machine for machine, _unused in facts.places), *in_names]))
    if not any(written) and not plan.choices.asset:
        raise InputError(
            _(
                "{source} has no column 'asset'. Name the asset with --asset, or say which column it is with --column.",
                source=table.source,
            )
        )
    header = "" if plan.columns.asset is None else table.headers[plan.columns.asset]
    are_serials = is_called(header, "serial") or bool(table.title_asset and not header)
    confirmed = confirmed_by_serial(table, plan.columns.asset, plan.plant)
    if confirmed := {name: tag for name, tag in confirmed.items() if name not in plan.choices.machines}:
        name, tag = next(iter(confirmed.items()))
        plan.notes.append(
            ngettext(
                "The register writes {n:,} tag differently, such as {name!r} as {tag}. The serial numbers show that "
                "they are the same machines.",
                "The register writes {n:,} tags differently, such as {name!r} as {tag}. The serial numbers show "
                "that they are the same machines.",
                len(confirmed),
                name=name,
                tag=tag,
            )
        )
    choices = plan.choices.model_copy(update={"machines": confirmed | plan.choices.machines})
    plan.machines = identify(written, plan.plant, choices, are_serials=are_serials, are_tags=header == "asset")


def _take_source(plan: Plan, source: Source, facts: RowFacts, interpreter: Interpreter) -> None:
    """Shares one source's cells out among the series, and notes each cell that goes to none."""
    values: dict[int, Values] = {}
    for number, places in places_by_number(facts.place_of[source.rows]).items():
        in_row, point_cells = facts.places[number]
        written = interpreter.names[source].machine or in_row
        machine = plan.machines[written]
        tag = machine.asset or (machine.suggestion.meant if machine.suggestion else "")
        point = interpreter.point(tag, point_cells)
        meaning = interpreter.meaning(source, tag, at_point=bool(point))
        if meaning not in plan.meanings[source]:
            plan.meanings[source].append(meaning)
        if meaning.left_out:
            continue
        if machine.asset is None:
            if meaning.settings or not np.isnan(source.values[places]).all():
                plan.skip(machine.reason, source.rows[places])
            continue
        series = series_name(_joined(point, meaning.point), meaning.parameter)
        if problem := meaning.refusal or (
            series_problem(series)
            and _("the name {series!r} {problem}.", series=series, problem=series_problem(series))
        ):
            plan.refuse(source.rows[places[0]], problem)
            continue
        variant = plan.meanings[source].index(meaning)
        if variant not in values:
            values[variant] = values_of(plan.table, source, meaning)
            plan.notes += values[variant].notes
        usable = _usable_places(plan, source, places, values[variant], facts)
        if len(usable):
            piece = Piece(source, meaning, written, source.rows[usable], values[variant].values[usable])
            plan.pieces[machine.asset, series].append(piece)


def _joined(of_row: str, of_header: str) -> str:
    """A route sheet may have a row for each bearing, and a column for each direction."""
    return " ".join(dict.fromkeys(filter(None, (of_row, of_header))))


def _usable_places(plan: Plan, source: Source, places: Rows, values: Values, facts: RowFacts) -> Rows:
    faults = facts.fault_of[source.rows[places]]
    for fault in np.unique(faults[faults > 0]).tolist():
        plan.skip(facts.faults[fault], source.rows[places[faults == fault]])
    places = places[faults == 0]
    is_bad = np.isin(source.rows[places], source.bad_rows)
    plan.skip(BAD_QUALITY, source.rows[places[is_bad]])
    places = places[~is_bad]
    plan.skip(
        _("A value under {written!r} is not a number.", written=source.written),
        source.rows[places[values.is_text[places]]],
    )
    plan.skip(_CODE, source.rows[places[values.is_code[places]]])
    return np.compress(~np.isnan(values.values[places]), places)


def _settle_rivals(plan: Plan, identity: SeriesKey, interpreter: Interpreter) -> None:
    """Of two columns for one series, the one that names it better is taken. A long table's spellings are joined."""
    best = min(plan.pieces[identity], key=lambda piece: piece.meaning.rank)
    kept = []
    for piece in plan.pieces[identity]:
        paths = {interpreter.names[rival.source].path for rival in (piece, best)}
        is_same = piece.source.written == best.source.written or (piece.source.chosen and best.source.chosen)
        if is_same or (piece.source.is_tag and len(paths) == 1):
            kept.append(piece)
        elif piece.meaning.rank > best.meaning.rank and not piece.source.is_tag:
            plan.outranked[piece.source] = best.source
        else:
            both = _(
                "{written!r} and {other_written!r} are both {identity}",
                written=best.source.written,
                other_written=piece.source.written,
                identity=identity[1],
            )
            plan.refuse(
                piece.rows[0], _("{both}. Give one a point or another name, or leave it out, with --column.", both=both)
            )
    plan.pieces[identity] = kept


def _join_pieces(plan: Plan, identity: SeriesKey, times_of_rows: NDArray[np.int64]) -> None:
    """Puts a series in order of time. Of two values for one time, the one that is higher in the file stays."""
    rows = np.concatenate([piece.rows for piece in plan.pieces[identity]])
    values = np.concatenate([piece.values for piece in plan.pieces[identity]])
    order = np.lexsort((rows, times_of_rows[rows]))
    rows = rows[order]
    values = values[order]
    times, firsts, first_of = np.unique(times_of_rows[rows], return_index=True, return_inverse=True)
    plan.skip(_REPEATED, rows[values != values[firsts][first_of]])
    plan.series[identity] = Series(times, values[firsts])


def _ask_about_repeats(plan: Plan, facts: RowFacts) -> None:
    """Keeping only the first of a round's points could hide the worst one."""
    repeated = sum(map(len, plan.skipped.get(_REPEATED, [])))
    kept = sum(len(series.times) for series in plan.series.values())
    if repeated > _FEW_REPEATS * kept and (asked := hidden_point(plan.table, plan.columns, plan.written, facts)):
        plan.suggestions.append(asked)
        plan.refusals.append(
            _(
                "{source}: {question} Name it point, or ignore, with --column.",
                source=plan.table.source,
                question=asked.question,
            )
        )


def _compare_with_store(backend: Backend, plan: Plan) -> None:
    for (asset, name), series in plan.series.items():
        first, last = plan.plant.stored.get(asset, {}).get(name, (0, -1))
        if first <= series.times[-1] and series.times[0] <= last:
            plan.earlier[asset, name] = stored_at(backend, asset, name, series.times)
    one_of_each = Checked(readings=[(*identity, int(s.times[0]), 0.0) for identity, s in plan.series.items()])
    limit_series(backend, [one_of_each])
    if one_of_each.rejected:
        plan.refusals.append(
            _(
                "Nothing of {source} was stored. {reason}",
                source=plan.table.source,
                reason=one_of_each.rejected[0].reason,
            )
        )
