"""From a file, an upload or a DataFrame to a `Table`."""

from dataclasses import replace
from pathlib import Path

from wearline.core.errors import InputError
from wearline.core.texts import _, pgettext
from wearline.tabular import reshape, roles, text, workbook
from wearline.tabular.large import LARGE_BYTES, PlainCsv
from wearline.tabular.layout import Layout, find_layout
from wearline.tabular.numbers import decimal_mark
from wearline.tabular.options import ReadOptions
from wearline.tabular.table import FRAME, Table, table_of

_SEPARATORS = {",": _("commas"), ";": _("semicolons"), "\t": _("tabs"), "|": _("bars")}


def read_table(path: Path, options: ReadOptions | None = None) -> Table:
    options = options or ReadOptions()
    return _with_users_names(read_as_written(path, str(path), options))


def parse_table(content: bytes, source: str, options: ReadOptions | None = None) -> Table:
    return _with_users_names(_parse(content, source, options or ReadOptions())[0])


def parse_list(content: bytes, source: str, options: ReadOptions) -> Table:
    """A list of things, such as a register, where there are no readings. Every cell stays as it was written."""
    return _parse(content, source, options, of_readings=False)[0].with_names(options.column_names)


def table_from_rows(rows: text.Rows, source: str, options: ReadOptions, decimal: str) -> Table:
    """A DataFrame's cells. Its header is the first row, unless pandas took a title above the table for it."""
    header_row, names = rows[0]
    is_header = 2 * sum(bool(name) and not name.isdecimal() for name in names) > len(names)
    layout = reshape.dates_across(rows)
    layout = layout or reshape.stack_trends(find_layout(rows, source, str(header_row) if is_header else None))
    return _with_users_names(table_of(reshape.lift_units(layout, decimal), source, options, decimal, FRAME))


def read_as_written(path: Path, source: str, options: ReadOptions) -> Table:
    """With the file's own headers, whatever `options.column` says."""
    try:
        if path.stat().st_size > LARGE_BYTES and (plain := PlainCsv.open(path)):
            with path.open("rb") as file:
                head, rearranged = _parse(b"".join(file.readlines(20_000)), source, options)
            if not rearranged and head.lines[0] == 2 and len(head.headers) == len(plain.columns):
                return replace(head, lines=range(2, plain.length + 2), _cells=plain, notes=())
        content = path.read_bytes()
    except OSError as error:
        raise InputError(_("Cannot read {source}: {strerror}.", source=source, strerror=error.strerror)) from error
    return _parse(content, source, options)[0]


def _with_users_names(table: Table) -> Table:
    """In a long table the user may also name a tag. `wide` gives it that name."""
    names = table.options.column_names
    if names:
        present = table.with_names({h: name for h, name in names.items() if table.find(h) is not None})
        long = roles.long_columns(present)
        tags = set(present.texts(long[0])) if long else set()
        names = {header: name for header, name in names.items() if header not in tags}
    return table.with_names(names)


def _parse(content: bytes, source: str, options: ReadOptions, *, of_readings: bool = True) -> tuple[Table, bool]:
    """The table, and whether its cells differ from the file's."""
    if workbook.is_workbook(content):
        sheets, form = workbook.read_sheets(content, source, options)
        layouts = {name: _layout(rows, source, options, of_readings) for name, rows in sheets.items()}
        if len(layouts) > 1 and not of_readings:
            layouts = {name: _with_sheet_column(layout, name) for name, layout in layouts.items()}
        layout = reshape.stack_sheets(layouts, source)
        form = f"{form}, {'sheet' if len(sheets) == 1 else 'sheets'} {', '.join(sheets)}"
        holds_only_text = form.startswith("HTML")
        decimal = options.decimal or decimal_mark(layout.body, source, ",") if holds_only_text else "point"
    else:
        written, encoding = text.decode(content, source, options.encoding)
        rows, separator = text.split(written, source)
        layout = _layout(rows, source, options, of_readings)
        plainly_points = separator == "," and '"' not in written
        decimal = options.decimal or ("point" if plainly_points else decimal_mark(layout.body, source, separator))
        form = _(
            "{encoding} text, separated by {separator}, decimal {mark}",
            encoding=encoding,
            separator=_SEPARATORS[separator],
            mark=_("comma") if decimal == "comma" else pgettext("decimal mark", "point"),
        )
    if of_readings:
        layout = reshape.lift_units(layout, decimal)
    return table_of(
        layout, source, options, decimal, _("{form}, header on line {line}", form=form, line=layout.line)
    ), layout.rearranged


def _with_sheet_column(layout: Layout, name: str) -> Layout:
    """In a list, the name of a sheet says something of its rows, such as their kind."""
    body = [(line, [*cells, name]) for line, cells in layout.body]
    return replace(layout, headers=[*layout.headers, "Sheet"], units=[*layout.units, ""], body=body)


def _layout(rows: text.Rows, source: str, options: ReadOptions, of_readings: bool) -> Layout:
    if not of_readings:
        return find_layout(rows, source, options.header_line)
    turned = None if options.header_line else reshape.dates_across(rows)
    return turned or reshape.stack_trends(find_layout(rows, source, options.header_line))
