"""Forecasts against what then happened, and how a forecast has moved."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from wearline.core.charts import style
from wearline.core.charts.style import Figure
from wearline.core.glossary import term
from wearline.core.texts import _
from wearline_models.wear.backtest import TOLERANCE, Replay, Score

if TYPE_CHECKING:  # the back-test of a file does not load the database
    from wearline.forecasts.tables import PastForecast

_FAINT = "rgba(31, 102, 208, 0.45)"


def backtest_charts(replays: Sequence[tuple[str, Replay]], time_unit: str) -> list[tuple[str, Figure]]:
    """All episodes together, then each of the first dozen."""
    each = [(name, replay_chart(replay, time_unit)) for name, replay in replays if replay.trials][:12]
    return [
        (_("Median forecast against the truth"), truth_chart(replays)),
        (_("Promised and kept"), calibration_chart(Score([replay for _unused, replay in replays]))),
        *each,
    ]


def truth_chart(replays: Sequence[tuple[str, Replay]]) -> Figure:
    """Each episode on the scale of its own life, so that the truth is one line."""
    traces = [
        _band(
            _("Within {tolerance:.0f} %", tolerance=100 * TOLERANCE),
            [0, 100],
            [100 - 100 * TOLERANCE, 0],
            [100 + 100 * TOLERANCE, 0],
        ),
        style.line(_("Truth"), [0, 100], [100, 0], style.INK),
    ]
    for number, (name, replay) in enumerate(replays):
        used = [100 * trial.age / replay.life for trial in replay.trials]
        left = [100 * trial.forecast.gamma_life(50) / replay.life for trial in replay.trials]
        line = style.line(_("Median forecast"), used, left, _FAINT, width=1.5)
        traces.append(line | {"showlegend": not number, "hovertemplate": f"{style.text(name)}<extra></extra>"})
    return style.figure(traces, _("Life used, %"), _("Life left, %"), yaxis={"range": [0, 140]})


def calibration_chart(score: Score) -> Figure:
    gammas = (5, 10, 25, 50, 75, 90, 95)
    kept = style.line(_("Measured"), gammas, [100 * (score.held(gamma) or 0) for gamma in gammas])
    traces = [
        style.line(_("As promised"), [0, 100], [0, 100], style.MUTED, dash="dot"),
        kept | {"mode": "lines+markers"},
    ]
    return style.figure(traces, _("γ of the γ-percent life"), _("Outlived, %"))


def replay_chart(replay: Replay, time_unit: str) -> Figure:
    ages = [trial.age for trial in replay.trials]
    top = 1.6 * replay.life

    def lives(gamma: float) -> list[float]:
        return [min(trial.forecast.gamma_life(gamma), 2 * top) for trial in replay.trials]

    traces = [
        _band(_("90 % range"), ages, lives(95), lives(5)),
        style.line(_("Median"), ages, lives(50)) | {"mode": "lines+markers"},
        style.line(_("Truth"), [0, replay.life], [replay.life, 0], style.INK),
    ]
    return style.figure(
        traces,
        _("Age, {time_unit}", time_unit=term(time_unit)),
        _("Life left, {time_unit}", time_unit=term(time_unit)),
        yaxis={"range": [0, top]},
        height=260,
    )


def moved_chart(past: Sequence["PastForecast"]) -> Figure | None:
    """The forecast dates against the day on which each was made. None until there are two."""
    dated = [(row, row.likely) for row in past if row.likely and row.earliest]
    if len(dated) < 2:
        return None
    (last, likely) = dated[-1]
    made = [row.as_of for row, _unused in dated]
    top = likely + (likely - made[0]) * 0.75  # early forecasts reach so far that they would flatten the rest
    traces = [
        _band(
            _("90 % range"),
            made,
            [row.earliest for row, _unused in dated],
            [row.latest or top for row, _other in dated],
        ),
        style.line(_("Even odds"), made, [date for _unused, date in dated]),
        style.line(_("90 % sure until"), made, [row.sure for row, _unused in dated], style.INK, dash="dot"),
    ]
    lowest = min(row.earliest or last.as_of for row, _unused in dated)
    return style.figure(traces, _("Forecast made on"), _("Limit reached"), yaxis={"range": [lowest, top]}, height=260)


def _band(name: str, x: Sequence[Any], low: Sequence[Any], high: Sequence[Any]) -> dict[str, Any]:
    outline = style.line(name, [*x, *x[::-1]], [*low, *high[::-1]], width=0)
    return outline | {"fill": "toself", "fillcolor": style.BAND, "hoverinfo": "skip"}
