"""Finds the table in a sheet: its header below any title, a row of units, and the rows that sum it up."""

import re
from dataclasses import dataclass, field
from itertools import zip_longest

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.tabular.date_forms import is_date, zone_in
from wearline.tabular.languages import cell_words, is_called
from wearline.tabular.numbers import MISSING, read_number, split_unit
from wearline.tabular.spelling import key as key
from wearline.tabular.spelling import squeezed
from wearline.tabular.text import Rows
from wearline.tabular.units import is_unit

HEADER_WITHIN = 40  # rows
_DATE = re.compile(r"\d{1,4}[-./ ](\d{1,2}|[A-Za-z]{3,9})[-./ ]\d{2,4}")
_IN_BRACKETS = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]*)[)\]]", re.DOTALL)
_NO_UNIT = frozenset({"", "-", "–", "—"})


@dataclass(frozen=True)
class Layout:
    line: int
    headers: list[str]
    units: list[str]
    body: Rows  # each row as long as `headers`
    title: Rows = field(default_factory=list)  # what stands above the header
    notes: tuple[str, ...] = ()  # for the user: what was left out or rearranged
    row_word: str = "line"  # or "column", where the file has a column for each sample
    rearranged: bool = False
    groups: list[str] = field(default_factory=list)  # for each column, the name that stands over its header


def name_and_unit(header: str) -> tuple[str, str]:
    """
    >>> name_and_unit("Brush (mm)"), name_and_unit("Oil, °C"), name_and_unit("Water (ASTM D1533, ppm)")
    (('Brush', 'mm'), ('Oil', '°C'), ('Water', 'ppm'))
    >>> name_and_unit("Temp, °F (LGR S/N: 1043)"), name_and_unit("Hydrogen (H2) [ppm]")
    (('Temp', '°F'), ('Hydrogen (H2)', 'ppm'))
    """
    if bracketed := _IN_BRACKETS.fullmatch(header):
        name = bracketed[1]
        inside = bracketed[2].strip()
        if is_unit(inside):
            return name, inside
        if unit := next(filter(is_unit, re.split(r"[,;] ", inside)), None):
            return name, unit.strip()
        earlier_name, earlier_unit = name_and_unit(name) if len(name) < 200 else (name, "")
        return (earlier_name, earlier_unit) if is_unit(earlier_unit) else (name, inside)
    name, comma, unit = header.rpartition(",")
    return (name.strip(), unit.strip()) if comma and is_unit(unit) else (header, "")


def find_layout(rows: Rows, source: str, header_line: str | None) -> Layout:
    if len(rows) < 2:
        raise InputError(
            _(
                "{source} has no rows. It needs a line that names the columns, and a row or more below it.",
                source=source,
            )
        )
    if rows[0][1][0] == "TOA5" and len(rows) > 3 and not header_line:
        rows = _without_campbell_rows(rows)
    index = _named_header(rows, source, int(header_line)) if header_line else _header(rows[:HEADER_WITHIN])
    line, written = rows[index]
    body = [row for row in rows[index + 1 :] if row[1] != written]  # an export repeats its header on each page
    above = rows[index - 1][1] if index and rows[index - 1][0] == line - 1 else []
    above = [] if any(map(_is_value, above)) or not any(above[1:]) else (above + [""] * len(written))[: len(written)]
    headers = _with_groups(written, above) if above else written
    groups = filled_forward(above) or [""] * len(written)
    units = _take_units(written, body)
    notes = _take_footer(body, len(written))
    if not body:
        raise InputError(_("{source} has no rows below its header on line {line}.", source=source, line=line))
    used = _used_columns(body, headers, source, line)
    body = _cut_to(body, used)
    headers, units, groups = ([names[column] for column in used] for names in (headers, units, groups))
    return Layout(line, headers, units, body, rows[:index], notes, groups=groups)


def filled_forward(cells: list[str]) -> list[str]:
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or "".join(filled[-1:]))
    return filled


def machine_in_title(title: Rows) -> str | None:
    """The machine that a report names above its table, as `Transformer: T-1` in one cell or in two."""
    for role in ("asset", "serial"):
        for _unused, cells in title:
            parts = [part.strip() for cell in cells for part in cell.split(":", 1) if part.strip()]
            for label, value in zip(parts[::2], parts[1::2], strict=False):
                if is_called(label, role) and not is_unit(value) and len(parts) % 2 == 0:
                    return value
    return None


def _without_campbell_rows(rows: Rows) -> Rows:
    """A Campbell logger writes its own name, the header, the units, and how it sampled."""
    units = [f"({unit})" if unit and unit not in ("TS", "RN") else "" for unit in rows[2][1]]
    return [rows[1], (rows[2][0], units), *rows[4:]]


def _named_header(rows: Rows, source: str, wanted: int) -> int:
    for index, (line, _unused) in enumerate(rows):
        if line == wanted:
            return index
    raise InputError(_("{source} has nothing on line {wanted}. Check --header-line.", source=source, wanted=wanted))


def _header(rows: Rows) -> int:
    """The first row of words that is as wide as any; of two as wide, the one that opens a new block."""
    chosen = 0
    for index, (line, cells) in enumerate(rows[1:-1], 1):
        if any(map(_is_value, cells)) or _is_units_row(_without_merged(cells, rows[index - 1][1])):
            if sum(map(bool, cells)) > 2 and _width(rows[chosen][1]) >= len(cells) - 1:
                break  # the data has begun
            continue
        if cells == rows[chosen][1] or any(cell.casefold() in MISSING for cell in cells if cell):
            continue
        data_follows = any(map(_is_value, rows[index + 1][1]))
        new_block = line > rows[index - 1][0] + 1 and data_follows
        wider = _width(cells) + new_block > _width(rows[chosen][1])
        if wider or (index == chosen + 1 and _stands_under_groups(cells, rows[chosen][1], rows[index + 1][1])):
            chosen = index
    return chosen


def _width(cells: list[str]) -> int:
    return len(set(filter(None, cells))) + (not cells[0] and all(cells[1:]))  # a matrix has an empty corner


def _stands_under_groups(cells: list[str], above: list[str], below: list[str]) -> bool:
    """Whether the row above only says whose columns these are, as in `,M-7,M-8` over `time,brush,brush`."""
    names = list(filter(None, cells))
    has_repeats = len(set(names)) < len(names)
    names_the_time = _names_the_time(cells)
    data_follows = any(map(_is_value, below)) or _is_units_row(below)
    if data_follows and names_the_time and not _names_the_time(above) and len(cells) >= len(above):
        return True
    fills_a_gap = any(cell and not over for cell, over in zip_longest(cells, above, fillvalue=""))
    return data_follows and (fills_a_gap or names_the_time) and (has_repeats or _shares_the_header(cells, above))


def _names_the_time(cells: list[str]) -> bool:
    return any(is_called(name_and_unit(cell)[0], "time", "sample_time") for cell in cells)


def _shares_the_header(cells: list[str], above: list[str]) -> bool:
    """Whether the time's header stands in the upper row only, with an empty cell below it."""
    return any(is_called(over, "time", "sample_time") and not cell for cell, over in zip(cells, above, strict=False))


def _with_groups(written: list[str], above: list[str]) -> list[str]:
    """Headers that repeat get the name that stands over them: `M-7: Brush`. A merged name is over the first only."""
    repeated = {header for header in written if header and written.count(header) > 1}
    if not repeated or len(set(filter(None, above))) < 2:
        return [header or name for header, name in zip(written, above, strict=True)]
    headers = []
    group = ""
    for header, name in zip(written, above, strict=False):
        group = name or group
        if not header or name == header:
            headers.append(name)
        else:
            is_own = group and not is_called(group, "time", "sample_time", "asset", "point")
            is_shared = header not in repeated and is_called(header, "time", "sample_time", "asset", "point")
            headers.append(f"{group}: {header}" if is_own and not is_shared else header)
    return headers


def _take_units(written: list[str], body: Rows) -> list[str]:
    """Each column's unit, from its header or from the row below it. That row is taken out of `body`."""
    units = [name_and_unit(header)[1] for header in written]
    if len(body) < 2:
        return units
    below = _without_merged(body[0][1], written)
    if not (_is_units_row(below) or (len(written) > 1 and set(below) <= _NO_UNIT)):
        return units
    body.pop(0)
    below = [cell.strip("()[] -") for cell in below] + [""] * len(written)
    return [own if is_unit(own) else other or own for own, other in zip(units, below, strict=False)]


def _without_merged(cells: list[str], above: list[str]) -> list[str]:
    """A header that is merged down over two rows stands in both."""
    return ["" if cell == over else cell for cell, over in zip_longest(cells, above[: len(cells)], fillvalue="")]


def _take_footer(body: Rows, width: int) -> tuple[str, ...]:
    """Takes totals, averages and a closing sentence off the end of `body`, and says so."""
    end = len(body)
    has_dates = bool(body) and any(map(is_date, body[0][1]))
    while end > 1 and (_is_summary(body[end - 1][1], has_dates) or _is_closing_sentence(body, end - 1, width)):
        end -= 1
    if end == len(body):
        return ()
    first_line, cells = body[end]
    del body[end:]
    return (
        _(
            "From line {first_line} on ({filter!r}), the rows are read as a footer.",
            first_line=first_line,
            filter=next(filter(None, cells))[:40],
        ),
    )


def _is_summary(cells: list[str], under_dates: bool) -> bool:
    """Its label comes first. In a table of dated rows it may stand anywhere, in a row that has no date."""
    filled = list(filter(None, cells))
    labels = filled if under_dates else filled[:1]
    return any(squeezed(label) in cell_words("summary") for label in labels) and not any(map(is_date, filled))


def _is_closing_sentence(body: Rows, index: int, width: int) -> bool:
    """Such as "End of report": alone in its row, and apart from a table of numbers or under a column of dates."""
    line, cells = body[index]
    if width < 2 or any(cells[1:]) or " " not in cells[0] or _is_value(cells[0]):
        return False
    apart = line > body[index - 1][0] + 1 and len(cells[0].split()) > 2 and any(map(_is_value, body[0][1]))
    return apart or is_date(body[0][1][0])


def _used_columns(body: Rows, written: list[str], source: str, line: int) -> list[int]:
    """The columns that have a header or a value."""
    width = len(written)
    for number, cells in body:
        if len(cells) > width and any(cells[width:]):
            raise InputError(
                _(
                    "{source}, line {number}: there are more cells than the {width} that line {line} names. Put "
                    "quotes around a cell that holds the separator, or name the header's line with --header-line.",
                    source=source,
                    number=number,
                    width=width,
                    line=line,
                )
            )
    return [c for c in range(width) if written[c] or any(c < len(cells) and cells[c] for _unused, cells in body)]


def _cut_to(body: Rows, used: list[int]) -> Rows:
    if used[-1] == len(used) - 1 and all(len(cells) == len(used) for _, cells in body):
        return body
    return [(number, [cells[c] if c < len(cells) else "" for c in used]) for number, cells in body]


def _is_value(cell: str) -> bool:
    return read_number(cell, "point") is not None or bool(_DATE.match(cell) or split_unit(cell)) or is_date(cell)


def _is_units_row(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.casefold() not in MISSING]
    units = [cell for cell in filled if is_unit(cell) or (cell[0] in "([" and cell[-1] in ")]") or _is_zone(cell)]
    # One plain letter is more likely a name than amps.
    return (
        2 * len(units) > len(filled)
        and any(len(cell) > 1 or cell in "h%" for cell in units)
        and not any(map(_is_value, cells))
    )


def _is_zone(cell: str) -> bool:
    return cell.upper().startswith(("UTC", "GMT")) and zone_in(cell) is not None
