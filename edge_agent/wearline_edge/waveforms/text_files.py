"""Columns of samples in a text file, as acquisition programs write them."""

import re
from dataclasses import replace

import numpy as np

from wearline_edge.texts import _
from wearline_edge.waveforms import SignalError
from wearline_edge.waveforms.recording import MOST_SAMPLES, Recording
from wearline_edge.waveforms.spectrum import Floats

_COMMENT_MARKS = ("# ", "#\t", "##", "%", "//", "*")
_LONGEST_PREAMBLE = 200  # lines
_NUMBER = re.compile(r"[+-]?([\d.,]*\d[.,]?)(e[+-]?\d+)?", re.IGNORECASE)
_UNIT = re.compile(r"[(\[]?(|-|[mµμu]?s|sec|m?g|mm?/s\^?[2²]?|in/s|m?[va]|pa|rpm)[)\]]?", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|nan", re.IGNORECASE)
_VALUE = r"[\s:=,;\"]*(?:[(\[](k?hz)[)\]])?[\s:=,;\"]*(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)\s*(k?)"
_RATE = re.compile(r"(?:^\W*rate|sampl\w*[ _]*(?:rate|freq\w*)|\bfs)" + _VALUE, re.IGNORECASE | re.MULTILINE)
_SPEED = re.compile(r"\brpm[\s:=,;)\]]+(\d+(?:\.\d+)?)|(\d+(?:\.\d+)?) *rpm\b", re.IGNORECASE)


def parse_text(content: bytes, source: str) -> Recording:
    """Columns are parted by semicolons, tabs, commas or spaces. Unless commas part them, commas are decimal."""
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    lines = text.strip().splitlines()
    first = next((row for row, line in enumerate(lines[:_LONGEST_PREAMBLE]) if _is_samples(line)), None)
    if first is None or len(lines) - first < 2:
        raise SignalError(_("{source} holds no columns of samples.", source=source))
    above = [line for line in lines[:first] if line.strip()]
    rows = [line for line in lines[first : first + MOST_SAMPLES] if line and not line.startswith(_COMMENT_MARKS)]
    if any(_SPREADSHEET_ERROR.fullmatch(line.strip()) for line in above):
        raise SignalError(_("{source}: the first sample is not a number.", source=source))
    delimiter = _delimiter(rows[0], above)
    width = len(_cells(rows[0], delimiter))
    names, units, preamble = _headings(above, delimiter, width)
    table = _numbers(rows, delimiter, width, source)
    stated_rate = _stated_rate(preamble)
    if not names:
        names = _numbered(table)
    recording = Recording.of_columns(
        source, dict(zip(names, table.T, strict=True)), dict(zip(names, units, strict=False))
    )
    speed = _SPEED.search(preamble)
    return replace(recording, rate=stated_rate or recording.rate, rpm=float(speed[1] or speed[2]) if speed else None)


def _is_samples(line: str) -> bool:
    cells = [cell for cell in re.split(r"[;,\s\"]+", line) if cell]
    return bool(cells) and all(_NUMBER.fullmatch(cell) for cell in cells)


def _delimiter(row: str, above: list[str]) -> str | None:
    """None stands for any run of spaces."""
    for mark in ";\t":
        if mark in row.strip():
            return mark
    if "," not in row or re.search(r"\d\s+[+-]?\d", row):
        return None
    # "0,25" under a single heading is one number with a decimal comma.
    is_decimal = re.fullmatch(r"\s*[+-]?\d+,\d+([eE][+-]?\d+)?\s*", row) and not (above and "," in above[-1])
    return ";" if is_decimal else ","


def _cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return re.findall(r"\S+(?:\s+[(\[][^)\]]*[)\]])?", line)  # a unit in brackets belongs to its heading
    return [cell.strip().strip('"') for cell in line.rstrip().rstrip(delimiter).split(delimiter)]


def _headings(above: list[str], delimiter: str | None, width: int) -> tuple[list[str], list[str], str]:
    """The names, the units from a row of their own, and the text above both."""
    rest = list(above)
    found: list[list[str]] = []
    while rest and len(found) < 2 and (not found or all(_UNIT.fullmatch(cell) for cell in found[0])):
        if (cells := _heading_cells(rest[-1], delimiter, width)) is None:
            break
        found.append(cells)
        rest.pop()
    units = [cell.strip("()[]") for cell in found[0]] if found and all(map(_UNIT.fullmatch, found[0])) else []
    names = found[-1] if found else []
    if len(set(names)) < len(names):
        names = [name if names.count(name) == 1 else f"{name} {number}" for number, name in enumerate(names, 1)]
    return names, units, "\n".join(rest)


def _heading_cells(line: str, delimiter: str | None, width: int) -> list[str] | None:
    """None if the line is a remark. Some programs put a comment mark before their headings too."""
    bare = line.lstrip("#%/ ")
    cells = [bare.strip().strip('"')] if width == 1 else _cells(bare, delimiter)
    is_remark = line.startswith(("#", *_COMMENT_MARKS)) and (width == 1 or re.search("[:=]", bare))
    return None if len(cells) != width or is_remark or _RATE.search(bare) else cells


def _numbers(rows: list[str], delimiter: str | None, width: int, source: str) -> Floats:
    if delimiter != ",":
        rows = [row.replace(",", ".") for row in rows]
    try:
        table = np.loadtxt(rows, delimiter=delimiter, comments=None, quotechar='"', ndmin=2, usecols=range(width))
    except ValueError as error:
        raise SignalError(
            _(
                "{source} must hold only numbers under its headings: {error}.",
                source=source,
                error=str(error).rstrip("."),
            )
        ) from error
    if not np.isfinite(table).all():
        raise SignalError(
            _(
                "{source}: sample {argmin} is not a number.",
                source=source,
                argmin=np.isfinite(table).all(axis=1).argmin() + 1,
            )
        )
    return table


def _numbered(table: Floats) -> list[str]:
    """Without headings, a first column that only rises is the time, or counts the samples."""
    names = [str(number) for number in range(1, table.shape[1] + 1)]
    steps = np.diff(table[:, 0])
    if len(names) > 1 and np.all(steps >= 0) and steps.sum() > 0:
        names[0] = "sample" if np.all(steps == 1) else "time"
    return names


def _stated_rate(preamble: str) -> float | None:
    if not (match := _RATE.search(preamble)):
        return None
    in_kilohertz = (match[1] or match[3]).lower().startswith("k")
    return float(match[2].replace(",", ".")) * (1000 if in_kilohertz else 1)
