"""Figures as JSON for a page, or as one HTML file that needs no network."""

import json
import math
from collections.abc import Sequence
from datetime import UTC, date, datetime
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from wearline.core import words
from wearline.core.charts.style import Figure
from wearline.core.errors import InputError


def plotly_script() -> Path:
    spec = find_spec("plotly")
    assert spec and spec.origin
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"


def figure_json(figure: Figure) -> str:
    """Safe inside a <script> element."""
    return json.dumps(_plain(figure), separators=(",", ":")).replace("<", "\\u003c")


def write_plot(path: Path, title: str, figures: Sequence[tuple[str, Figure]]) -> None:
    sections = "".join(
        f'<h2>{escape(heading)}</h2><div id="f{number}"></div><script>Plotly.newPlot("f{number}", '
        f"{{...{figure_json(figure)}, config: {{responsive: true, displaylogo: false}}}})</script>"
        for number, (heading, figure) in enumerate(figures)
    )
    page = (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title>'
        "<style>body{font:15px system-ui;max-width:60rem;margin:2rem auto;color:#17222f}h2{font-size:1rem}</style>"
        f"<script>{plotly_script().read_text('utf-8')}</script><h1>{escape(title)}</h1>{sections}</html>"
    )
    try:
        path.write_text(page, "utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error


def _plain(value: Any) -> Any:
    if isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, datetime):
        # Plotly has no time zones, so it gets the time on the user's own clock.
        value = words.local(value if value.tzinfo else value.replace(tzinfo=UTC)).replace(tzinfo=None)
    return value.isoformat() if isinstance(value, date) else value
