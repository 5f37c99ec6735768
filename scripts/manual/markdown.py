"""Markdown for the generated pages."""

import re
from collections.abc import Iterable, Sequence

NOTICE = "<!-- Written by scripts/refresh_manual.py from the code. Change the code's own descriptions, and run it. -->"


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in cells) + " |"

    lines = [line(row) for row in rows]
    return "\n".join([line(headers), "|" + "---|" * len(headers), *lines]) if lines else ""


def plain(text: str) -> str:
    """Help is plain text. Its flags are shown as code, and its stars and brackets are no markup."""
    parts = text.split("`")
    for place in range(0, len(parts), 2):
        escaped = parts[place].replace("*", r"\*").replace("<", "&lt;")
        parts[place] = re.sub(r"(?<![\w-])--[a-z][\w-]*", r"`\g<0>`", escaped)
    return "`".join(parts)
