"""The look of a report: its fonts, headings, tables and pages. Users' text stays text."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib.colors import Color, HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import CondPageBreak, Paragraph, SimpleDocTemplate, Spacer, Table

from wearline.condition import STATES
from wearline.core.charts.style import AMBER, BLUE, GREEN, GRID, INK, MUTED, RED, VIOLET
from wearline.core.texts import LANGUAGE, _

FONT = "DejaVuSans"
_BOLD = "DejaVuSans-Bold"
_MARGIN = 42
_GAP = 14  # between two charts side by side
WIDTH = A4[0] - 2 * _MARGIN - 12  # The frame keeps 6 points on each side.
HALF_WIDTH = (WIDTH - _GAP) / 2
_LEFT = _MARGIN + 6
_FOOT = 26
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
    return Markup(lead + (f'<br/><font color="{MUTED}" size="7.5">{_escaped(detail)}</font>' if detail else ""))


class Document:
    def __init__(self, title: str, subtitle: str, footer: str, name: str = "") -> None:
        """`name` follows the title, in lighter type."""
        _load_fonts()
        self._title = f"{title} {name}".strip()
        self._footer = footer
        self._parts: list[Any] = [_paragraph(title, 17, font=_BOLD, after=2)]
        if name:
            self._parts.append(_paragraph(name, 12, after=2))
        self._parts.append(_paragraph(subtitle, 9, MUTED, after=12))

    def verdict(self, state: str, reasons: Sequence[str]) -> None:
        rows = [[_paragraph(state_mark(state), 19)], *([_paragraph(reason, 9.5)] for reason in reasons)]
        style = [
            ("BACKGROUND", (0, 0), (-1, -1), _tint(_MARKS[state][1])),
            ("LEFTPADDING", (0, 0), (-1, -1), 14),
            ("TOPPADDING", (0, 0), (-1, -1), 1),
            ("TOPPADDING", (0, 0), (-1, 0), 9),
            ("BOTTOMPADDING", (0, -1), (-1, -1), 12),
        ]
        self._parts += [Table(rows, WIDTH, style=style, cornerRadii=[6] * 4), Spacer(0, 8)]

    def heading(self, text: str) -> None:
        self._parts += [CondPageBreak(90), Spacer(0, 12), _paragraph(text, 12, font=_BOLD, after=4)]

    def text(self, text: Cell, *, muted: bool = False) -> None:
        self._parts.append(_paragraph(text, 9, MUTED if muted else INK, after=4))

    def counts(self, by_state: dict[str, int]) -> None:
        numbers = [
            _paragraph(f"{count:,}", 19, _MARKS[state][1] if count else MUTED, _BOLD)
            for state, count in by_state.items()
        ]
        names = [_paragraph(state_mark(state), 7) for state in by_state]
        style = [
            *(("BACKGROUND", (n, 0), (n, 1), _tint(_MARKS[state][1])) for n, state in enumerate(by_state)),
            ("LINEAFTER", (0, 0), (-2, -1), 4, HexColor("#ffffff")),
            ("LEFTPADDING", (0, 0), (-1, -1), 9),
            ("RIGHTPADDING", (0, 0), (-1, -1), 0),
            ("TOPPADDING", (0, 1), (-1, 1), 0),
            ("BOTTOMPADDING", (0, 1), (-1, 1), 8),
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ]
        self._parts.append(Table([numbers, names], WIDTH / len(by_state), style=style, cornerRadii=[6] * 4))

    def table(self, columns: dict[str, float], rows: Sequence[Sequence[Cell]], if_empty: str = "") -> None:
        """`columns` gives each header its share of the width."""
        if not rows:
            if if_empty:
                self.text(if_empty, muted=True)
            return
        has_head = any(header.strip() for header in columns)
        head = [[_paragraph(header, 7.5, MUTED) for header in columns]] if has_head else []
        cells = [[_paragraph(cell, 8) for cell in row] for row in rows]
        style = [
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            ("LINEBELOW", (0, 0), (-1, -1), 0.5, HexColor(GRID)),
            ("LEFTPADDING", (0, 0), (-1, -1), 0),
            ("RIGHTPADDING", (0, 0), (-1, -1), 9),
            ("TOPPADDING", (0, 0), (-1, -1), 4),
            ("BOTTOMPADDING", (0, 0), (-1, -1), 4),
        ]
        widths = [WIDTH * share / sum(columns.values()) for share in columns.values()]
        self._parts += [Table(head + cells, widths, style=style, repeatRows=len(head)), Spacer(0, 6)]

    def figures(self, figures: Sequence[tuple[Markup, Any]]) -> None:
        """Each is a caption and a drawing. One takes the page's width; of several, two stand side by side."""
        cells: list[Any] = [[_paragraph(caption, 8.5, after=2), drawing] for caption, drawing in figures]
        style = [("VALIGN", (0, 0), (-1, -1), "BOTTOM"), ("TOPPADDING", (0, 0), (-1, -1), 8)]
        style += [(side, (0, 0), (-1, -1), 0) for side in ("LEFTPADDING", "RIGHTPADDING")]
        if len(cells) == 1:
            self._parts.append(Table([cells], [WIDTH], style=style))
        elif cells:
            rows = [[*cells[start : start + 2], ""][:2] for start in range(0, len(cells), 2)]
            self._parts.append(Table(rows, [HALF_WIDTH + _GAP, HALF_WIDTH], style=style, spaceAfter=10))

    def pdf(self) -> bytes:
        content = io.BytesIO()
        margins = {"leftMargin": _MARGIN, "rightMargin": _MARGIN, "topMargin": 56, "bottomMargin": _MARGIN}
        pages = SimpleDocTemplate(content, pagesize=A4, title=self._title, author="Wearline", lang=LANGUAGE, **margins)
        pages.build(
            self._parts, onFirstPage=self._draw_frame, onLaterPages=self._draw_frame, canvasmaker=_CountingCanvas
        )
        return content.getvalue()

    def _draw_frame(self, canvas: Any, pages: Any) -> None:
        """A page that is printed alone still says what it belongs to."""
        top = A4[1] - 38
        canvas.setFont(_BOLD, 9)
        canvas.setFillColor(HexColor(BLUE))
        canvas.drawString(_LEFT, top, "Wearline")
        canvas.setStrokeColor(HexColor(GRID))
        canvas.line(_LEFT, top - 7, _LEFT + WIDTH, top - 7)
        canvas.setFont(FONT, 7.5)
        canvas.setFillColor(HexColor(MUTED))
        if pages.page > 1:
            canvas.drawRightString(_LEFT + WIDTH, top, shortened(_printable(self._title), 85))
        canvas.drawString(_LEFT, _FOOT, self._footer)


class _CountingCanvas(Canvas):  # type: ignore[misc]
    """Numbers the pages. Each number is a form that is drawn last, when the total is known."""

    def showPage(self) -> None:
        self.doForm(f"number{self.getPageNumber()}")
        super().showPage()

    def save(self) -> None:
        total = self.getPageNumber() - 1
        for page in range(1, total + 1):
            self.beginForm(f"number{page}")
            self.setFont(FONT, 7.5)
            self.setFillColor(HexColor(MUTED))
            self.drawRightString(_LEFT + WIDTH, _FOOT, _("Page {page} of {total}", page=page, total=total))
            self.endForm()
        super().save()


def shortened(text: str, longest: int) -> str:
    """At the end of a word, where there is one.

    >>> shortened("Cooling water pump A", 16), shortened("Fan", 3)
    ('Cooling water…', 'Fan')
    """
    return text if len(text) <= longest else text[:longest].rsplit(" ", 1)[0].rstrip(",.;:") + "…"


def _tint(color: str) -> Any:
    return Color(*(0.93 + 0.07 * channel for channel in HexColor(color).rgb()))


def _paragraph(text: Cell, size: float, color: str = INK, font: str = FONT, after: float = 0) -> Paragraph:
    style = ParagraphStyle("", fontName=font, fontSize=size, leading=1.35 * size, textColor=color, spaceAfter=after)
    style.embeddedHyphenation = 1  # A long tag breaks at its hyphens.
    return Paragraph(text.text if isinstance(text, Markup) else _escaped(text), style)


def _escaped(text: str) -> str:
    return escape(_printable(shortened(text, _LONGEST_CELL)))


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


@cache
def _load_fonts() -> None:
    """DejaVu has Latin, Greek and Cyrillic letters. Matplotlib ships it, so no system font is needed."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    folder = Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"
    for name in (FONT, _BOLD):
        pdfmetrics.registerFont(TTFont(name, folder / f"{name}.ttf"))
