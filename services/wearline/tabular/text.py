"""From a text file's bytes to rows of cells: its encoding and its separator."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter

from wearline.core.errors import InputError
from wearline.core.texts import _

Rows = list[tuple[int, list[str]]]  # each with the number of its line

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In cp1251 whole words are high bytes. In cp1252 an accented letter stands among plain ones.
_CYRILLIC_WORD = re.compile(rb"[\xc0-\xff]{3,}")
_ACCENTED_LETTER = re.compile(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]")
_HIGH_LETTER = re.compile(rb"[\xc0-\xff]")
_WIDE = re.compile("[\xa0（）［］％／－０-９Ａ-Ｚａ-ｚ]")  # no comma or quotation mark, which would move the cells
_SEPARATORS = ("\t", ";", ",")  # a tie goes to the first, because commas may be decimal ones


def decode(content: bytes, source: str, encoding: str | None) -> tuple[str, str]:
    """The text, and the encoding that it had."""
    encoding = encoding or _encoding(content, source)
    try:
        text = content.decode(encoding).removeprefix("\ufeff")
    except LookupError as error:
        raise InputError(
            _("There is no text encoding {encoding!r}. Try --encoding cp1251, cp1252 or utf-8.", encoding=encoding)
        ) from error
    except ValueError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            _(
                "{source}, line {line}: this is not {encoding}. Name the encoding with --encoding.",
                source=source,
                line=line,
                encoding=encoding,
            )
        ) from error
    if "\0" in text:
        raise InputError(_("{source} is not a text table. Save it as CSV or xlsx.", source=source))
    return plain(text), encoding.removesuffix("-sig")


def plain(text: str) -> str:
    """Names that look alike must be alike, whether typed, pasted from a web page or saved on a Mac."""
    return text if text.isascii() else _WIDE.sub(_narrow, unicodedata.normalize("NFC", text))


def _narrow(wide: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", wide[0])


def split(text: str, source: str) -> tuple[Rows, str]:
    """The rows that are not empty, and the separator."""
    declared = re.match(r'"?sep=(.)"?\s*$', text[:20].splitlines()[0] if text else "")
    separator = declared[1] if declared and declared[1] in "\t;,|" else separator_of(text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows: Rows = []
    line = 1
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if any(cells) and not cells[0].startswith(("```", "sep=")):
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            _(
                "{source}, line {line}: a quotation mark opens here and is not closed. Close it.",
                source=source,
                line=line,
            )
        ) from error
    return rows, separator


def separator_of(text: str) -> str:
    """The one that splits the most of the first lines into the same number of cells."""
    lines = [re.sub(r'"[^"]*"', "", line) for line in text[:20_000].splitlines()[:60] if line.strip()]

    def agreement(separator: str) -> int:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return max(counts.values(), default=0)

    if lines and "," not in lines[0] and all(re.fullmatch(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?", x) for x in lines[1:]):
        return "\t"  # one column, perhaps with decimal commas
    return max(_SEPARATORS, key=agreement) if any(map(agreement, _SEPARATORS)) else "\t"


def _encoding(content: bytes, source: str) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:200]
    if head.count(0) > len(head) / 5:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # UTF-8 with a stray byte is refused at its line. Read as a code page, every accent in it would be garbled.
        letters = re.sub(r"[\0-\x7f]+", "", content.decode("utf-8", "replace"))
        return "utf-8" if 2 * letters.count("\ufffd") <= len(letters) else _code_page(content, source)
    return "utf-8"


def _code_page(content: bytes, source: str) -> str:
    cyrillic, western = (len(sign.findall(content)) for sign in (_CYRILLIC_WORD, _ACCENTED_LETTER))
    letter = _HIGH_LETTER.search(content)
    if cyrillic > western:
        return "cp1251"
    if letter is None or (western and not cyrillic):
        return "cp1252"
    line = content.count(b"\n", 0, letter.start()) + 1
    raise InputError(
        _(
            "{source}, line {line}: a letter here could be {decode} or {other_letter}. Say which with --encoding "
            "cp1251 or --encoding cp1252.",
            source=source,
            line=line,
            decode=letter[0].decode("cp1251"),
            other_letter=letter[0].decode("cp1252"),
        )
    )
