"""The look of a report: its fonts, headings, tables and pages. Users' text stays text."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import CondPageBreak, KeepTogether, Paragraph, SimpleDocTemplate, Spacer, Table

from wearline.condition import STATES
from wearline.core.charts.style import AMBER, GREEN, GRID, INK, MUTED, RED, VIOLET
from wearline.core.texts import _
from wearline.core.words import in_own_zone

FONT = "DejaVuSans"
_BOLD = "DejaVuSans-Bold"
_MARGIN = 48
WIDTH = A4[0] - 2 * _MARGIN - 12  # The frame keeps 6 points on each side.
_LONGEST_CELL = 900  # A row must fit on one page.
# Each state has a shape as well as a colour, because reports are printed in grey.
_MARKS = {
    "at_limit": ("■", RED),
    "plan_work": ("◆", "#ad4300"),
    "warning": ("▲", AMBER),
    "not_assessed": ("?", VIOLET),
    "good": ("✓", GREEN),
    "no_readings": ("–", MUTED),
}


@dataclass(frozen=True)
class Markup:
    """Text that is already escaped."""

    text: str


Cell = str | Markup


def state_mark(state: str) -> Markup:
    shape, color = _MARKS[state]
    return Markup(f'<font name="{_BOLD}" color="{color}">{shape} {STATES[state]}</font>')


def with_detail(main: str, detail: str = "", *, bold: bool = True) -> Markup:
    lead = f'<font name="{_BOLD if bold else FONT}">{_escaped(main)}</font>'
    return Markup(lead + (f'<br/><font color="{MUTED}" size="8">{_escaped(detail)}</font>' if detail else ""))


class Document:
    def __init__(self, title: str, subtitle: str, footer: str) -> None:
        _load_fonts()
        self._title = title
        self._footer = footer
        self._parts: list[Any] = [
            _paragraph(title, 19, font=_BOLD, after=3),
            _paragraph(subtitle, 9.5, MUTED, after=12),
        ]

    def verdict(self, state: str) -> None:
        self._parts.append(_paragraph(state_mark(state), 16, after=6))

    def heading(self, text: str) -> None:
        self._parts += [CondPageBreak(90), Spacer(0, 12), _paragraph(text, 12.5, font=_BOLD, after=4)]

    def text(self, text: Cell, *, muted: bool = False) -> None:
        self._parts.append(_paragraph(text, 9.5, MUTED if muted else INK, after=4))

    def counts(self, by_state: dict[str, int]) -> None:
        numbers = [
            _paragraph(f"{count:,}", 19, _MARKS[state][1] if count else MUTED, _BOLD)
            for state, count in by_state.items()
        ]
        names = [_paragraph(state_mark(state), 7.5) for state in by_state]
        style = [("LEFTPADDING", (0, 0), (-1, -1), 0), ("RIGHTPADDING", (0, 0), (-1, -1), 0)]
        self._parts.append(Table([numbers, names], WIDTH / len(by_state), style=style))

    def table(self, columns: dict[str, float], rows: Sequence[Sequence[Cell]], if_empty: str = "") -> None:
        """`columns` gives each header its share of the width."""
        if not rows:
            if if_empty:
                self.text(if_empty, muted=True)
            return
        has_head = any(header.strip() for header in columns)
        head = [[_paragraph(header, 8, MUTED, _BOLD) for header in columns]] if has_head else []
        cells = [[_paragraph(cell, 8.5) for cell in row] for row in rows]
        style = [
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            ("LINEBELOW", (0, 0), (-1, -1), 0.5, HexColor(GRID)),
            ("LEFTPADDING", (0, 0), (-1, -1), 0),
            ("TOPPADDING", (0, 0), (-1, -1), 4),
            ("BOTTOMPADDING", (0, 0), (-1, -1), 4),
        ]
        widths = [WIDTH * share / sum(columns.values()) for share in columns.values()]
        self._parts += [Table(head + cells, widths, style=style, repeatRows=len(head)), Spacer(0, 6)]

    def figure(self, title: str, caption: str, drawing: Any) -> None:
        self._parts.append(KeepTogether([_paragraph(with_detail(title, caption), 9.5, after=2), drawing, Spacer(0, 8)]))

    def pdf(self) -> bytes:
        content = io.BytesIO()
        margins = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), _MARGIN)
        pages = SimpleDocTemplate(content, pagesize=A4, title=self._title, author="Wearline", lang="en", **margins)
        pages.build(self._parts, onFirstPage=self._draw_footer, onLaterPages=self._draw_footer)
        return content.getvalue()

    def _draw_footer(self, canvas: Any, pages: Any) -> None:
        canvas.setFont(FONT, 7.5)
        canvas.setFillColor(HexColor(MUTED))
        canvas.drawString(_MARGIN + 6, 28, self._footer)
        canvas.drawRightString(A4[0] - _MARGIN - 6, 28, _("Page {page}", page=pages.page))


def _paragraph(text: Cell, size: float, color: str = INK, font: str = FONT, after: float = 0) -> Paragraph:
    style = ParagraphStyle("", fontName=font, fontSize=size, leading=1.35 * size, textColor=color, spaceAfter=after)
    return Paragraph(text.text if isinstance(text, Markup) else _escaped(text), style)


def _escaped(text: str) -> str:
    text = in_own_zone(text)
    text = text if len(text) <= _LONGEST_CELL else text[:_LONGEST_CELL] + "…"
    return escape("".join(letter if letter.isprintable() else " " for letter in text))


@cache
def _load_fonts() -> None:
    """DejaVu has Latin, Greek and Cyrillic letters. Matplotlib ships it, so no system font is needed."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    folder = Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"
    for name in (FONT, _BOLD):
        pdfmetrics.registerFont(TTFont(name, folder / f"{name}.ttf"))
