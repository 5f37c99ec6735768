"""Says what a plan would do: in figures for programs, and in sentences for people."""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from wearline.core import words
from wearline.core.caller import current_caller
from wearline.core.names import series_name, split_series
from wearline.core.texts import _, ngettext, plural
from wearline.core.times import from_micros
from wearline.imports.meanings import Meaning
from wearline.imports.plan import Piece, Plan, SeriesKey
from wearline.imports.schemas import ColumnReport, ImportReport, MachineReport, Problem, Replacement, Suggestion
from wearline.imports.sources import Source, written_headers
from wearline.screening import sensor_for
from wearline.tabular.date_forms import zone_in
from wearline.tabular.table import Table
from wearline.tabular.units import conversion, is_peak

READING = "reading"
LEFT_OUT = "left out"

# Why a column is left out, and how to say that of several.
_OF_SEVERAL = {
    _("It is no known parameter."): _("Each is no known parameter."),
    _("It is empty."): _("Each is empty."),
    _("It has no name."): _("Each has no name."),
    _("It is a record of the file, not a measurement."): _("Each is a record of the file, not a measurement."),
    _("It is not needed."): _("Each is not needed."),
    _("It holds no numbers."): _("Each holds no numbers."),
}

_REPLACEMENTS_SHOWN = 20
_SUGGESTIONS_SHOWN = 20
_NAMES_SHOWN = 5
_LOCAL_CLOCK = re.compile(r"(?:^|[ T])(?!0?0:00)\d?\d:\d\d(:[\d.,]+)?( ?[ap]m)?$", re.IGNORECASE)  # not midnight


def report_of(plan: Plan) -> ImportReport:
    details = _details(plan)
    series = plan.series.values()
    rows = [piece.rows for pieces in plan.pieces.values() for piece in pieces]
    problems = [
        Problem(reason=reason, values=sum(map(len, found)), first_line=plan.table.lines[min(r.min() for r in found)])
        for reason, found in plan.skipped.items()
    ]
    unchanged = sum(int((earlier == plan.series[key].values).sum()) for key, earlier in plan.earlier.items())
    report = ImportReport(
        id=None,
        rows=len(np.unique(np.concatenate(rows))) if rows else 0,
        readings=sum(len(one.times) for one in series),
        assets=len({asset for asset, _ in plan.series}),
        replaced=sum(int((~np.isnan(earlier)).sum()) for earlier in plan.earlier.values()) - unchanged,
        unchanged=unchanged,
        skipped=sum(problem.values for problem in problems),
        problems=problems,
        read_as=plan.table.form,
        columns={column.written: _became(column) for column in details if column.role == READING},
        left_out={column.written: column.remark for column in details if column.role == LEFT_OUT},
        first=from_micros(min(one.times[0] for one in series)) if series else None,
        last=from_micros(max(one.times[-1] for one in series)) if series else None,
        notes=list(dict.fromkeys([*plan.notes, *_notes(plan, details)])),
        suggestions=_suggestions(plan, details),
        details=details,
        machines=_machines(plan),
        replacements=list(islice(_replacements(plan), _REPLACEMENTS_SHOWN)),
        summary="",
    )
    return with_summary(report)


def with_summary(report: ImportReport) -> ImportReport:
    columns = "; ".join(f"{written} → {name}" for written, name in report.columns.items())
    summary = " ".join([headline(report), *remarks(report), _("Columns: {columns}.", columns=columns)])
    return report.model_copy(update={"summary": summary})


def refusal_of(plan: Plan, report: ImportReport) -> str | None:
    """Why nothing can be stored yet, if that is so."""
    if plan.refusals:
        return plan.refusals[0]
    if report.readings:
        return None
    reasons = [advice(suggestion) for suggestion in report.suggestions if suggestion.held_back][:_NAMES_SHOWN]
    others = [machine.written for machine in report.machines if machine.asset is None and machine.written]
    if not reasons and others and plan.choices.asset:
        reasons = [
            _(
                "It is about {others}. Check --asset, or say which is {asset} with --machine.",
                others=_listed(others),
                asset=plan.choices.asset,
            )
        ]
    if not reasons:
        reasons = [
            report.problems[0].reason if report.problems else _("No column beside the time holds known readings.")
        ]
    return _(
        "{source} has no reading that can be stored. {reasons}", source=plan.table.source, reasons=" ".join(reasons)
    )


def headline(report: ImportReport) -> str:
    if report.id is None:
        return _(
            "Would store {readings} from {rows}, measured between {time} and {last}.",
            readings=ngettext("{n:,} reading", "{n:,} readings", report.readings),
            rows=ngettext("{n:,} row", "{n:,} rows", report.rows),
            time=words.date_time(report.first),
            last=words.date_time(report.last),
        )
    return _(
        "Stored {readings} from {rows}, measured between {time} and {last}.",
        readings=ngettext("{n:,} reading", "{n:,} readings", report.readings),
        rows=ngettext("{n:,} row", "{n:,} rows", report.rows),
        time=words.date_time(report.first),
        last=words.date_time(report.last),
    )


def remarks(report: ImportReport) -> list[str]:
    """All that the user should know beside the headline."""
    said = []
    if report.replaced:
        readings = ngettext("{n:,} stored reading", "{n:,} stored readings", report.replaced)
        said.append(
            _("Would replace {readings} by other values.", readings=readings)
            if report.id is None
            else _("Replaced {readings} by other values.", readings=readings)
        )
    if report.unchanged:
        said.append(ngettext("Stored already: {n:,} reading.", "Stored already: {n:,} readings.", report.unchanged))
    said += [
        ngettext(
            "Skipped {n:,} value, first on line {first_line}. {reason}",
            "Skipped {n:,} values, first on line {first_line}. {reason}",
            problem.values,
            first_line=problem.first_line,
            reason=problem.reason,
        )
        for problem in report.problems
    ]
    by_reason = defaultdict(list)
    for written, reason in report.left_out.items():
        by_reason[reason].append(" ".join(written.split()))
    for reason, names in by_reason.items():
        said.append(
            _(
                "Left out: {names}. {of_several}",
                names=", ".join(names),
                of_several=_OF_SEVERAL.get(reason, reason) if len(names) > 1 else reason,
            )
        )
    said += [*report.notes, *map(advice, report.suggestions[:_SUGGESTIONS_SHOWN])]
    if (more := len(report.suggestions) - _SUGGESTIONS_SHOWN) > 0:
        said.append(
            ngettext(
                "The preview in the console, and the JSON, have {n:,} more question like these.",
                "The preview in the console, and the JSON, have {n:,} more questions like these.",
                more,
            )
        )
    return said


def advice(suggestion: Suggestion) -> str:
    flag = f"--{suggestion.about} {shlex.quote(f'{suggestion.written}={suggestion.meant}')}"
    return _("{question} If so, add {flag}.", question=suggestion.question, flag=flag) + (
        " " + _("Until then it is left out.") if suggestion.held_back else ""
    )


def plain_columns(table: Table, names: dict[str, str]) -> list[ColumnReport]:
    """The columns of a table that is not understood yet, so that the user can say what they are."""
    return [
        ColumnReport(written=written, role="", is_chosen=written in names, examples=_examples(table, column))
        for column, written in enumerate(written_headers(table))
    ]


def _details(plan: Plan) -> list[ColumnReport]:
    """In the order of the file. A long table's tags follow its columns."""
    pieces: dict[str, list[tuple[SeriesKey, Piece]]] = defaultdict(list)
    for identity, own in plan.pieces.items():
        for piece in own:
            pieces[piece.source.written].append((identity, piece))
    of_sources = {source.written: _of_source(plan, source, pieces[source.written]) for source in plan.sources}
    details = []
    for column, written in enumerate(written_headers(plan.as_written)):
        own_column = plan.written.index(written) if written in plan.written else None
        role = None if own_column is None else plan.columns.role_of(own_column)
        if role is None and own_column in plan.columns.values and written in of_sources:
            details.append(of_sources.pop(written))
            continue
        is_chosen = own_column is None or own_column in plan.table.named
        remark = "" if role else _("You left it out.") if own_column is None else _("It is not needed.")
        examples = _examples(plan.as_written, column)
        details.append(
            ColumnReport(written=written, role=role or LEFT_OUT, is_chosen=is_chosen, remark=remark, examples=examples)
        )
    return details + list(of_sources.values())


def _examples(table: Table, column: int) -> list[str]:
    return [cell.removesuffix("T00:00:00")[:40] for cell in dict.fromkeys(table.sample(column))][:3]


def _of_source(plan: Plan, source: Source, pieces: Sequence[tuple[SeriesKey, Piece]]) -> ColumnReport:
    meanings = (
        [piece.meaning for _unused, piece in pieces] or plan.meanings[source] or [Meaning(left_out=_("It is empty."))]
    )
    meaning = next((meaning for meaning in meanings if meaning.settings), meanings[0])
    report = ColumnReport(
        written=source.written,
        role=READING,
        parameter=meaning.parameter or None,
        label=meaning.settings.label if meaning.settings else None,
        own_point=meaning.point,
        unit=meaning.unit,
        stored_unit=meaning.settings.unit if meaning.settings else meaning.unit,
        is_known=meaning.settings is not None,
        is_chosen=source.chosen is not None,
        examples=source.examples,
    )
    if not pieces:
        return report.model_copy(update={"role": LEFT_OUT, "remark": _why_left_out(plan, source, meaning)})
    values = np.concatenate([piece.values for _unused, piece in pieces])
    others = sorted({other.parameter for other in meanings} - {meaning.parameter})
    figures = {
        "points": sorted({split_series(series)[0] for (_unused, series), _other in pieces}),
        "readings": len(values),
        "assets": len({asset for (asset, _unused), _other in pieces}),
        "lowest": float(values.min()),
        "highest": float(values.max()),
        "remark": _("For some machines it is {others}.", others=", ".join(others)) if others else "",
    }
    return report.model_copy(update=figures)


def _why_left_out(plan: Plan, source: Source, meaning: Meaning) -> str:
    if source in plan.outranked:
        return _(
            "{written!r} is taken for {parameter}.", written=plan.outranked[source].written, parameter=meaning.parameter
        )
    if np.isnan(source.values).all() and len(source.rows) and not source.chosen:
        return _("It holds no numbers.")
    return meaning.left_out or _("None of its values can be stored.")


def _became(column: ColumnReport) -> str:
    name = series_name(column.points[0] if len(column.points) == 1 else "", column.parameter or "")
    if is_converted(column):
        return _(
            "{name}, converted from {unit} to {stored_unit}",
            name=name,
            unit=column.unit,
            stored_unit=column.stored_unit,
        )
    return name


def is_converted(column: ColumnReport) -> bool:
    return conversion(column.unit, column.stored_unit) not in (None, (1, 0))


def _notes(plan: Plan, details: Sequence[ColumnReport]) -> Iterator[str]:
    stored = [column for column in details if column.role == READING]
    for column in stored:
        if is_peak(column.unit) and is_converted(column) and not is_peak(column.stored_unit):
            yield _(
                "{written!r} is a peak. It is converted to rms as a sine would be, which is an estimate.",
                written=column.written,
            )
    if unknown := [column.parameter or "" for column in stored if not column.is_known]:
        yield _(
            "Not judged until they get levels, because they are no known parameters: {unknown}.",
            unknown=_listed(unknown),
        )
    yield from _notes_on_machines(plan)
    yield from _notes_on_range(plan)
    yield from _notes_on_time(plan)


def _notes_on_machines(plan: Plan) -> Iterator[str]:
    if new := sorted({asset for asset, _unused in plan.series} - plan.plant.assets.keys()):
        yield _("Not judged until they are in the register: {new}.", new=_listed(new))
    if retired := sorted(
        {tag for tag, _unused in plan.series if tag in plan.plant.assets and plan.plant.assets[tag].retired}
    ):
        yield _("Retired, and so not judged: {retired}.", retired=_listed(retired))
    for written, machine in plan.machines.items():
        if written and plan.choices.asset and machine.asset not in (None, written, plan.choices.machines.get(written)):
            yield _(
                "The file calls its machine {written!r}. It is stored as {asset}.", written=written, asset=machine.asset
            )


def _notes_on_range(plan: Plan) -> Iterator[str]:
    """Screening will set these values aside. Said here, a wrong unit can be corrected before anything is stored."""
    outside: Counter[str] = Counter()
    for (asset, series), pieces in plan.pieces.items():
        for piece in pieces:
            if settings := plan.plant.settings_of(asset, series) or piece.meaning.settings:
                sensor = sensor_for(series, settings)
                outside[piece.source.written] += int(((piece.values < sensor.low) | (piece.values > sensor.high)).sum())
    for written, count in (+outside).items():
        yield (
            ngettext(
                "Under {written!r}, {n:,} value cannot be true. Such values are stored, but not believed. If there "
                "are many, check the unit.",
                "Under {written!r}, {n:,} values cannot be true. Such values are stored, but not believed. If there "
                "are many, check the unit.",
                count,
                written=written,
            )
        )


def _notes_on_time(plan: Plan) -> Iterator[str]:
    table = plan.table
    header = " ".join(f"{plan.written[column]} {table.units[column]}" for column in plan.columns.times)
    zone = zone_in(header)
    if zone and str(zone) != "UTC":
        yield _("The header names the time zone {zone}.", zone=zone)
    has_local_clock = any(_LOCAL_CLOCK.search(cell) for cell in table.sample(plan.columns.times[-1]))
    may_be_local = "local" in header.casefold() or str(current_caller().zone) != "UTC"
    if has_local_clock and may_be_local and not (zone or table.options.time_zone):
        yield _("The times name no zone, and are read as UTC. If they are local times, give --time-zone.")
    first = next(iter(table.sample(plan.columns.times[0])), "")
    if 0 < (table.number(first) or 0) < 100_000:
        yield _("Times such as {first} are read as a spreadsheet's day numbers.", first=first)


def _suggestions(plan: Plan, details: Sequence[ColumnReport]) -> list[Suggestion]:
    """No column is suggested as a parameter that another column holds."""
    taken = {series_name(column.own_point, column.parameter or "") for column in details if column.is_known}
    of_columns = [m.suggestion for meanings in plan.meanings.values() for m in meanings if m.suggestion]
    of_machines = [machine.suggestion for machine in plan.machines.values() if machine.suggestion]
    found = [suggestion for suggestion in of_columns if suggestion.meant not in taken] + of_machines + plan.suggestions
    return list({(suggestion.about, suggestion.written): suggestion for suggestion in found}.values())


def _machines(plan: Plan) -> list[MachineReport]:
    counts: Counter[str] = Counter()
    for pieces in plan.pieces.values():
        for piece in pieces:
            counts[piece.machine] += len(piece.rows)
    return [
        MachineReport(
            written=written,
            asset=machine.asset,
            is_registered=machine.asset in plan.plant.assets,
            readings=counts[written],
        )
        for written, machine in plan.machines.items()
        if written or counts[written]
    ]


def _replacements(plan: Plan) -> Iterator[Replacement]:
    for (asset, parameter), earlier in plan.earlier.items():
        times, values = plan.series[asset, parameter]
        for place in np.flatnonzero(~np.isnan(earlier) & (earlier != values))[:_REPLACEMENTS_SHOWN]:
            time = from_micros(times[place])
            yield Replacement(
                asset=asset, parameter=parameter, time=time, stored=earlier[place], imported=values[place]
            )


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    rest = " " + plural("and {n:,} more", more) if more > 0 else ""
    return ", ".join(names[:_NAMES_SHOWN]) + rest
