"""The health index over the years, against criticality, and as the fleet's outlook."""

from collections import Counter

from wearline.core.charts import style
from wearline.core.charts.style import Figure
from wearline.core.texts import _
from wearline.transformers.schemas.health import FleetHealth, UnitHealth
from wearline_models.transformer.health import END_OF_LIFE_SCORE, HIGHEST_SCORE_NOW, WORST_BAND_SCORE, Band

TONES: dict[Band, str] = {"HI1": "good", "HI2": "info", "HI3": "warning", "HI4": "plan_work", "HI5": "critical"}

_COLORS: dict[Band, str] = {"HI1": style.GREEN, "HI2": style.BLUE, "HI3": "#d9a514", "HI4": "#d96a14", "HI5": style.RED}
_ROWS = {None: _("Not set"), "C1": _("C1, lowest"), "C2": "C2", "C3": "C3", "C4": _("C4, highest")}
_NAMED = 8  # the worst units, whose names stand beside their dots
_SPREAD = (0, 0.22, -0.22, 0.11, -0.11)  # so that units of one score do not hide each other


def fleet_charts(fleet: FleetHealth, this_year: int) -> list[tuple[str, Figure]]:
    return [
        (_("Health against criticality"), _criticality_chart(fleet)),
        (_("Units in each band, with no work done"), _outlook_chart(fleet, this_year)),
    ]


def future_chart(unit: UnitHealth, this_year: int) -> Figure:
    years = [this_year + own.years for own in unit.future]
    scores = [round(own.health_score, 2) for own in unit.future]
    levels = [
        style.level(END_OF_LIFE_SCORE, _("End of the expected life"), style.AMBER),
        style.level(WORST_BAND_SCORE, "HI5", style.RED),
    ]
    scale = {"range": [0, max(HIGHEST_SCORE_NOW, *scores) + 0.5]}
    trace = style.line(_("With no treatment"), years, scores) | {"mode": "lines+markers"}
    return style.figure([trace], y=_("Health score"), shapes=levels, height=240, yaxis=scale, showlegend=False)


def _criticality_chart(fleet: FleetHealth) -> Figure:
    units = [unit for unit in fleet.units if unit.band]
    rows = [row for row in _ROWS if row or any(unit.criticality is None for unit in units)]
    placed: Counter[str | None] = Counter()
    heights = []
    for unit in units:
        heights.append(rows.index(unit.criticality) + _SPREAD[placed[unit.criticality] % len(_SPREAD)])
        placed[unit.criticality] += 1
    names = [style.text(unit.unit or "") for unit in units]
    worst = {place for place, unit in enumerate(units[:_NAMED]) if unit.band != "HI1"}
    dots = {
        "x": [unit.health_score for unit in units],
        "y": heights,
        "mode": "markers+text",
        "text": [name if place in worst else "" for place, name in enumerate(names)],
        "textposition": "middle right",
        "hovertext": [f"{name}: {unit.health_score:.1f}" for name, unit in zip(names, units, strict=True)],
        "hoverinfo": "text",
        "cliponaxis": False,
        "marker": {"size": 11, "color": [_COLORS[unit.band] for unit in units if unit.band]},
    }
    ticks = {"tickvals": list(range(len(rows))), "ticktext": [_ROWS[row] for row in rows]}
    return style.figure(
        [dots],
        _("Health score"),
        shapes=[style.mark(END_OF_LIFE_SCORE, "HI3", style.AMBER), style.mark(WORST_BAND_SCORE, "HI5", style.RED)],
        xaxis={"range": [0, HIGHEST_SCORE_NOW + 1.5]},
        yaxis=ticks | {"range": [-0.5, len(rows) - 0.3]},
        showlegend=False,
    )


def _outlook_chart(fleet: FleetHealth, this_year: int) -> Figure:
    years = [this_year + own.years for own in fleet.outlook]
    bars = [
        {
            "type": "bar",
            "name": band,
            "x": years,
            "y": [own.bands[band] for own in fleet.outlook],
            "marker": {"color": color},
        }
        for band, color in reversed(_COLORS.items())
    ]
    whole_units = {"dtick": 1} if len(fleet.units) < 8 else {}
    return style.figure(bars, y=_("Transformers"), barmode="stack", yaxis=whole_units)
