"""The rows and values that a file itself disowns: a historian's bad quality, a laboratory's excluded sample."""

import re
from typing import TYPE_CHECKING

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.tabular.languages import cell_words, column_words, is_called
from wearline.tabular.layout import name_and_unit
from wearline.tabular.numbers import MISSING
from wearline.tabular.roles import called, long_columns
from wearline.tabular.spelling import squeezed

if TYPE_CHECKING:
    from wearline.tabular.table import Table

BAD_QUALITY = _("The file marks the value's quality as bad or uncertain.")
EXCLUDED = _("The file marks the row as excluded.")

_OPC_GOOD = 0xC0  # OPC Classic: the two high bits of the low byte
_OPC_UA_UNCERTAIN = 0x4000_0000  # OPC UA: codes from here up are uncertain or bad
_YES_MEANS_GOOD = ("validity", "valid", "isgood", "validez", "gultig", "gultigkeit")


def flag_columns(table: "Table") -> list[int]:
    """The columns that judge a whole row."""
    quality = _quality_column(table)
    return called(table, "exclude") + ([] if quality is None else [quality])


def unusable_rows(table: "Table") -> dict[int, str]:
    unusable: dict[int, str] = {}
    if (quality := _quality_column(table)) is not None:
        unusable |= dict.fromkeys(bad_rows(table, quality), BAD_QUALITY)
    for column in called(table, "exclude"):
        cells = table.texts(column)
        marks = {cell for cell in set(cells) if squeezed(cell) in cell_words("yes") or table.number(cell)}
        unusable |= {row: EXCLUDED for row, cell in enumerate(cells) if cell in marks}
    return unusable


def own_quality_columns(table: "Table") -> dict[int, int]:
    """For each column that has one, the column of its quality: `Brush` → `Brush quality`, or a `Quality` beside it."""
    names = [squeezed(name_and_unit(header)[0]) for header in table.headers]
    bare = called(table, "quality")
    found = {column - 1: column for column in bare if column} if len(bare) > 1 and not long_columns(table) else {}
    for column, name in enumerate(names):
        for word in (*column_words("quality"), "q"):
            stem = name.removesuffix(word)
            owners = [
                c for c, other in enumerate(names) if other in (stem, *(stem + s for s in cell_words("tag_suffix")))
            ]
            if stem and stem != name and owners and _holds_quality(table, column):
                found[owners[0]] = column
    return found


def bad_rows(table: "Table", column: int) -> list[int]:
    cells = table.texts(column)
    distinct = {cell for cell in set(cells) if cell.casefold() not in MISSING}
    if good := table.options.good_quality:
        bad = {cell for cell in distinct if cell.casefold() not in good.casefold().replace(" ", "").split(",")}
    else:
        codes = {cell: code for cell in distinct if (code := _code(cell)) is not None}
        bad = _bad_codes(table, column, codes) | {cell for cell in distinct if _says_bad(cell)}
    return [row for row, cell in enumerate(cells) if cell in bad]


def _quality_column(table: "Table") -> int | None:
    """In a route sheet a `Status` of Bad is the machine's, and those are the readings that matter most."""
    is_long = long_columns(table) is not None
    own = own_quality_columns(table).values()
    for column in called(table, "quality", "status") if is_long else called(table, "quality"):
        if column not in own and (column in table.named or _holds_quality(table, column)):
            return column
    return None


def _holds_quality(table: "Table", column: int) -> bool:
    sample = table.sample(column)
    if table.options.good_quality:
        return True
    if is_called(table.headers[column], "status"):
        cells = set(table.texts(column))
        is_of_machine = any(squeezed(cell).startswith(cell_words("machine_state")) for cell in cells)
        return not is_of_machine and any(
            _says_bad(cell) or _says_good(cell) or _code(cell) is not None for cell in cells
        )
    codes = {code for cell in sample if (code := _code(cell)) is not None}
    # Outside a historian's export, numbers such as 97 and 98 are a product's quality, and so a reading.
    is_measured = not long_columns(table) and codes and 192 not in codes and not codes <= {0, 1}
    is_judged = any(_says_good(cell) or _says_bad(cell) or _code(cell) is not None for cell in sample)
    return is_judged and not is_measured


def _says_good(cell: str) -> bool:
    return squeezed(cell).startswith(cell_words("good")) or cell.casefold() == "true"


def _says_bad(cell: str) -> bool:
    return squeezed(cell).startswith(cell_words("bad")) or cell.casefold() in ("false", "no")


def _code(cell: str) -> int | None:
    if re.fullmatch(r"0[xX][0-9a-fA-F]{1,8}", cell):
        return int(cell, 16)
    return int(float(cell)) % 2**32 if re.fullmatch(r"-?\d{1,10}(\.0)?", cell) else None


def _bad_codes(table: "Table", column: int, codes: dict[str, int]) -> set[str]:
    """0 is bad in OPC Classic and good in OPC UA, so the other codes must show which is meant."""
    present = set(codes.values())
    if any(code >= _OPC_UA_UNCERTAIN for code in present) and 192 not in present:
        return {cell for cell, code in codes.items() if code >= _OPC_UA_UNCERTAIN}
    if any(code & _OPC_GOOD == _OPC_GOOD for code in present):
        return {cell for cell, code in codes.items() if code & _OPC_GOOD != _OPC_GOOD or code >= _OPC_UA_UNCERTAIN}
    if squeezed(table.headers[column]) in _YES_MEANS_GOOD:
        return {cell for cell, code in codes.items() if code != 1}
    if present <= {0} or present == {1}:
        return set()
    listed = ", ".join(map(str, sorted(present)[:10]))
    raise InputError(
        _(
            "{source}: {column!r} has the codes {listed}, and systems differ in which is good. Name the good one "
            "with --good-quality.",
            source=table.source,
            column=table.headers[column],
            listed=listed,
        )
    )
