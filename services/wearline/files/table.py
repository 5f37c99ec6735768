"""A user's table: columns found by name, and cells read with errors that name the line."""

import csv
import io
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wearline.errors import InputError
from wearline.files.dates import read_dates
from wearline.files.options import ReadOptions
from wearline_models.arrays import Floats


@dataclass(frozen=True)
class Table:
    source: str
    headers: list[str]
    rows: list[list[str]]  # trimmed text, each as long as `headers`; no empty rows
    lines: list[int]  # where each row stands in the file
    options: ReadOptions

    def find(self, *names: str) -> int | None:
        """The first column that goes by one of these names, in any letter case."""
        known = [header.casefold() for header in self.headers]
        return next((known.index(name.casefold()) for name in names if name.casefold() in known), None)

    def need(self, *names: str) -> int:
        column = self.find(*names)
        if column is None:
            raise InputError(f"{self.source} has no column {names[0]!r}. It has: {', '.join(self.headers)}.")
        return column

    def texts(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def number(self, cell: str) -> float | None:
        """A cell as a finite number, or None."""
        try:
            value = float(cell)
        except ValueError:
            return None
        return value if math.isfinite(value) else None

    def is_numeric(self, column: int) -> bool:
        """Whether the column holds numbers rather than dates or text, going by its first filled cell."""
        return self.number(next((cell for cell in self.texts(column) if cell), "")) is not None

    def numbers(self, column: int) -> Floats:
        """NaN for an empty cell; an error for any other that is not a number."""
        values = np.full(len(self.rows), np.nan)
        for index, cell in enumerate(self.texts(column)):
            if cell:
                value = self.number(cell)
                if value is None:
                    raise self.error(index, f"{cell!r} under {self.headers[column]!r} is not a number. Correct it.")
                values[index] = value
        return values

    def moments(self, column: int) -> list[int | None]:
        """Microseconds since 1970; None for an empty cell."""
        return read_dates(self.texts(column), self.options, self.error)

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.source}, line {self.lines[row]}: {problem}")


def read_table(path: Path, options: ReadOptions | None = None) -> Table:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    return parse_table(content, str(path), options)


def parse_table(content: bytes, source: str, options: ReadOptions | None = None) -> Table:
    options = options or ReadOptions()
    try:
        reader = csv.reader(io.StringIO(content.decode(options.encoding or "utf-8-sig"), newline=""))
        numbered = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except (UnicodeError, LookupError, csv.Error) as error:
        raise InputError(f"{source} cannot be read as CSV text. Name its encoding with --encoding.") from error
    filled = [(line, row) for line, row in numbered if any(row)]
    if len(filled) < 2:
        raise InputError(f"{source} needs a header line and at least one row.")
    headers = filled[0][1]
    rows = [(row + [""] * len(headers))[: len(headers)] for _, row in filled[1:]]
    return Table(source, headers, rows, [line for line, _ in filled[1:]], options)
