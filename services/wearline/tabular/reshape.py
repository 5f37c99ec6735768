"""Brings other shapes of table to the usual one, with a row for each time."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.tabular.date_forms import EXCEL_DAYS, is_date, parse_date
from wearline.tabular.languages import cell_words, column_words, is_called
from wearline.tabular.layout import HEADER_WITHIN, Layout, filled_forward, machine_in_title, name_and_unit
from wearline.tabular.numbers import MISSING, read_number, split_unit
from wearline.tabular.spelling import squeezed, words_of
from wearline.tabular.text import Rows
from wearline.tabular.units import conversion, is_measure

_SAMPLE = 50  # rows that are enough to tell what a column holds


def dates_across(rows: Rows) -> Layout | None:
    """The table of a sheet whose dates run along one row, or None if they do not."""
    head = [(line, _with_days_as_dates(cells)) for line, cells in rows[: HEADER_WITHIN + _SAMPLE]]
    index = _row_of_dates(head)
    if index is None:
        return None
    rows = head + rows[len(head) :]
    width = max(len(cells) for _, cells in rows)
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    dated = [column for column, cell in enumerate(rows[index][1]) if is_date(cell)]
    if any(_holds_machines(rows, index, column) for column in range(dated[0])):
        return _machines_down(rows, index, dated)
    return _samples_across(rows, index, dated)


def _holds_machines(rows: Rows, index: int, column: int) -> bool:
    """A column called `Unit` may also hold units of measurement."""
    below = [cells[column] for _, cells in rows[index + 1 :] if cells[column]]
    return is_called(rows[index][1][column], "asset", "serial") and 2 * sum(map(is_measure, below)) < len(below)


def _with_days_as_dates(cells: list[str]) -> list[str]:
    """Beside the label `Sample date`, 44627 is a spreadsheet's day number."""
    if not _label_is(cells, "day", "sample_time"):
        return cells
    is_day = [cell.isdecimal() and len(cell) == 5 and EXCEL_DAYS[0] <= int(cell) <= EXCEL_DAYS[1] for cell in cells]
    return [parse_date(c, int(c), True).isoformat() if day else c for c, day in zip(cells, is_day, strict=True)]


def _row_of_dates(head: Rows) -> int | None:
    """A row of labels and then dates, with numbers under those dates and no column of dates further down."""
    dates = [[column for column, cell in enumerate(cells) if is_date(cell)] for _, cells in head]
    candidates = [index for index, found in enumerate(dates[:HEADER_WITHIN]) if found and found[0] > 0]
    if not candidates:
        return None
    # A report may also have rows for the dates of receipt and analysis.
    index = max(candidates, key=lambda i: (len(dates[i]), _label_is(head[i][1], "sample_time"), -i))
    if _has_column_of_dates(head, dates, index) or _is_title(head, index):
        return None
    below = [cells for (_, cells), found in zip(head[index + 1 :], dates[index + 1 :], strict=True) if not found]
    return index if _stands_over_samples(head[index][1], dates[index], below) else None


def _has_column_of_dates(head: Rows, dates: list[list[int]], index: int) -> bool:
    """In an ordinary table the rows below have dates too, and numbers beside them."""
    others = [i for i, found in enumerate(dates) if i > index and found]
    return len(others) > 3 or any(dates[i][0] == 0 or _has_numbers(head[i][1], dates[index][0]) for i in others)


def _stands_over_samples(cells: list[str], dated: list[int], below: list[list[str]]) -> bool:
    numeric = [row for row in below if any(_is_number(row[column]) for column in dated if column < len(row))]
    have_labels = all(any(row[: dated[0]]) for row in numeric)
    if not numeric or not have_labels or _has_numbers(cells, 0):
        return False
    return len(dated) > 1 or _is_one_sample(cells, below, numeric)


def _is_title(head: Rows, index: int) -> bool:
    """Dates such as those of a report's period stand over an ordinary header, not over samples."""
    for (previous_line, _unused), (line, cells) in pairwise(head[index:]):
        if any(map(_is_number, cells)):
            return False
        names = [name_and_unit(cell)[0] for cell in cells[1:] if cell]
        stands_apart = line > previous_line + 1 and len(names) == len(set(names)) == len(cells) - 1 > 0
        if stands_apart or any(is_called(name, "time", "value") for name in names):
            return True
    return False


def _is_one_sample(cells: list[str], below: list[list[str]], numeric: list[list[str]]) -> bool:
    """A lone date may also be a title's, over an ordinary table. That table would have a header below the date."""
    has_header = any(sum(map(bool, row)) > 1 and not any(map(_is_number, row)) for row in below[:1])
    labels = [next(filter(None, row)) for row in numeric]
    is_list = len(set(labels)) == len(labels) > 1 and not any(map(_is_number, labels))
    return is_list and not has_header and _label_is(cells, "time", "sample_time", "parameter")


def _label_is(cells: list[str], *roles: str) -> bool:
    return is_called(next(filter(None, cells)), *roles)


def _has_numbers(cells: list[str], start: int) -> bool:
    return any(_is_number(cell) and not is_date(cell) for cell in cells[start:])


def _is_number(cell: str) -> bool:
    return read_number(cell, "point") is not None or split_unit(cell) is not None


def _samples_across(rows: Rows, index: int, dated: list[int]) -> Layout:
    """A laboratory's report: a row for each quantity, and a column for each sample."""
    line, dates = rows[index]
    label = " ".join(filter(None, dates[: dated[0]]))
    headers = [label if is_called(name_and_unit(label)[0], "time", "sample_time") else "time"]
    units = [""]
    values = [[dates[column] for column in dated]]
    for number, cells in rows:
        labels = list(filter(None, cells[: dated[0]]))
        own = [cells[column] for column in dated]
        if number == line or not labels or not any(own):
            continue
        header = labels[0].removesuffix(":")
        if is_called(header, "asset", "serial", "point"):
            own = filled_forward(own)
        headers.append(header)
        beside = [cell for column, cell in enumerate(cells) if column not in dated and cell != labels[0]]
        units.append(next(filter(is_measure, beside), name_and_unit(header)[1]))
        values.append(own)
    body = [(column + 1, list(sample)) for column, sample in zip(dated, zip(*values, strict=True), strict=True)]
    notes = (_("The file has a column for each sample."), *_undated(rows, index, dated))
    return Layout(line, headers, units, body, rows[:index], notes, "column", rearranged=True)


def _machines_down(rows: Rows, index: int, dated: list[int]) -> Layout:
    """A route sheet: a row for each machine or point, and a column for each round."""
    line, header = rows[index]
    labels = [column for column in range(dated[0]) if header[column]]
    body = [
        (number, [*(cells[label] for label in labels), header[column], cells[column]])
        for number, cells in rows[index + 1 :]
        for column in dated
        if cells[column] and squeezed(next(filter(None, cells))) not in cell_words("summary")
    ]
    headers = [*(header[label] for label in labels), "time", "value"]
    notes = (_("The file has a column for each date."), *_undated(rows, index, dated))
    return Layout(line, headers, [""] * len(headers), body, rows[:index], notes, rearranged=True)


def _undated(rows: Rows, index: int, dated: list[int]) -> list[str]:
    """Says which columns with numbers are left out, such as a report's limits."""
    header = rows[index][1]
    return [
        _(
            "Column {column} ({other_column!r}) has no date, and is left out.",
            column=column + 1,
            other_column=header[column][:40],
        )
        for column in range(dated[0], len(header))
        if column not in dated and any(_is_number(cells[column]) for _unused, cells in rows[index + 1 :])
    ]


def stack_trends(layout: Layout) -> Layout:
    """A historian's trend export gives each tag a time column of its own. They become time, parameter and value."""
    pairs = [(column, column + 1) for column in range(0, len(layout.headers) - 1, 2)]
    if len(pairs) < 2 or len(layout.headers) % 2 or not all(_is_trend(layout, *pair) for pair in pairs):
        return layout
    body = [
        (line, [cells[time], layout.headers[value], cells[value], layout.units[value]])
        for time, value in pairs
        for line, cells in layout.body
        if cells[time] or cells[value]
    ]
    time_header = f"time ({layout.units[0]})" if layout.units[0] else "time"
    notes = (*layout.notes, _("Each tag has a time column of its own."))
    headers = [time_header, "parameter", "value", "units"]
    return replace(layout, headers=headers, units=[""] * 4, body=body, notes=notes, rearranged=True, groups=[])


def _is_trend(layout: Layout, time: int, value: int) -> bool:
    words = words_of(name_and_unit(layout.headers[time])[0])
    if words and not any(word in column_words("time") for word in words):
        return False
    head = [cells for _, cells in layout.body[:_SAMPLE] if cells[time]]
    return bool(head) and all(is_date(cells[time]) for cells in head) and any(_is_number(c[value]) for c in head)


def stack_sheets(layouts: dict[str, Layout], source: str) -> Layout:
    """One table from several sheets. A sheet with no column for the machine is that of the machine it names."""
    first = next(iter(layouts.values()))
    if len(layouts) == 1:
        return first
    units: dict[str, str] = {}
    for name, layout in layouts.items():
        for header, unit in zip(layout.headers, layout.units, strict=True):
            if units.setdefault(header, unit) != unit or layout.headers.count(header) > 1:
                raise InputError(
                    _(
                        "{source}, sheet {name}: {header!r} is there twice, or has another unit. Use --sheet.",
                        source=source,
                        name=name,
                        header=header,
                    )
                )
    if not any(all(header in layout.headers for layout in layouts.values()) for header in first.headers):
        raise InputError(
            _(
                "{source}: the sheets {layouts} share no column. Choose one with --sheet.",
                source=source,
                layouts=", ".join(layouts),
            )
        )
    has_machine = any(is_called(header, "asset", "serial") for header in units)
    body = []
    for name, layout in layouts.items():
        machine = [] if has_machine else [machine_in_title(layout.title) or name]
        for line, cells in layout.body:
            own = dict(zip(layout.headers, cells, strict=True))
            body.append((line, [*(own.get(header, "") for header in units), *machine]))
    added = {} if has_machine else {"asset": ""}
    notes = tuple(
        _("Sheet {name}: {note}", name=name, note=note) for name, layout in layouts.items() for note in layout.notes
    )
    notes += () if has_machine else (_("Each sheet is read as one machine."),)
    units |= added
    return Layout(first.line, list(units), list(units.values()), body, [], notes, first.row_word, rearranged=True)


def pivot(layout: Layout, keys: list[int], names: int, values: int, units: int | None, source: str) -> Layout:
    """A column for each name of a long table, and a row for each combination of the `keys` columns."""
    unit_of: dict[str, str] = {}
    samples: dict[tuple[str, ...], tuple[int, dict[str, str]]] = {}
    for line, cells in layout.body:
        name = cells[names]
        unit = ("" if units is None else cells[units]) or name_and_unit(name)[1] or layout.units[values]
        sample = samples.setdefault(tuple(cells[column] for column in keys), (line, {}))[1]
        if unit_of.setdefault(name, unit) != unit:
            raise InputError(
                _(
                    "{source}, line {line}: {name!r} is in {other_unit!r} further up. Use one unit.",
                    source=source,
                    line=line,
                    name=name,
                    other_unit=unit_of[name],
                )
            )
        if sample.setdefault(name, cells[values]) != cells[values]:
            raise InputError(
                _(
                    "{source}, line {line}: {name!r} has another value for this time further up. Remove one.",
                    source=source,
                    line=line,
                    name=name,
                )
            )
    headers = [*(layout.headers[column] for column in keys), *unit_of]
    body = [(line, [*own, *(found.get(name, "") for name in unit_of)]) for own, (line, found) in samples.items()]
    return Layout(layout.line, headers, [*(layout.units[c] for c in keys), *unit_of.values()], body, rearranged=True)


def lift_units(layout: Layout, decimal: str) -> Layout:
    """Where every number of a column has a unit beside it, the unit becomes the column's."""
    units = list(layout.units)
    for column, header in enumerate(layout.headers):
        filled = (cells[column] for _, cells in layout.body if cells[column].casefold() not in MISSING)
        sample = [cell for cell, _ in zip(filled, range(_SAMPLE), strict=False)]
        if any(map(split_unit, sample)) and not is_called(header, "asset", "serial", "point"):
            units[column] = _lift_unit(layout.body, column, units[column], decimal)
    return layout if units == layout.units else replace(layout, units=units, rearranged=True)


def _lift_unit(body: Rows, column: int, stated: str, decimal: str) -> str:
    """Rewrites the column's cells as plain numbers, and returns their unit. Unlike units leave it as it is."""
    distinct = Counter(cells[column] for _, cells in body)
    split = {cell: parts for cell in distinct if (parts := split_unit(cell))}
    has_plain_numbers = any(read_number(cell, decimal) is not None for cell in distinct)
    is_text = 2 * sum(n for cell, n in distinct.items() if cell in split or cell.casefold() in MISSING) < len(body)
    if not is_measure(stated) and (has_plain_numbers or is_text):
        return stated
    unit = stated if is_measure(stated) else next(iter(split.values()))[1]
    numbers = {}
    for cell, (written, own_unit) in split.items():
        scale = conversion(own_unit, unit)
        value = read_number(written, decimal)
        if scale == (1, 0):
            numbers[cell] = written
        elif scale is None or value is None:
            return stated
        else:
            numbers[cell] = f"{value * scale[0] + scale[1]:.12e}"  # a form that no decimal mark can misread
    for _unused, cells in body:
        cells[column] = numbers.get(cells[column], cells[column])
    return unit
