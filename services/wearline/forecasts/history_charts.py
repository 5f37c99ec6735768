"""The charts of one unit that was read from a file."""

import math
from typing import Any

import numpy as np

from wearline.core.charts.style import Figure
from wearline.core.specs import Parameter
from wearline.core.texts import _
from wearline.forecasts.charts import FAN_GAMMAS, survival_chart, wear_chart
from wearline.forecasts.history_file import History
from wearline_models.arrays import Floats
from wearline_models.wear import WearForecast
from wearline_models.wear.fan import path_to_limit


def history_charts(history: History, wear: WearForecast, limit: float) -> list[tuple[str, Figure]]:
    def placed(ages: Floats) -> list[Any]:
        return [history.placed(age) for age in ages.tolist()]

    curve: list[tuple[Any, float]] = []
    fan: tuple[list[Any], dict[float, Floats]] = ([], {})
    reach = min(wear.life.gamma_life(5), 2.5 * wear.life.gamma_life(50), 36_500 if history.start else math.inf)
    if wear.law and math.isfinite(reach):
        start = wear.repairs[-1] if wear.repairs else 0.0
        ages = np.linspace(max(history.ages[0], start), history.ages[-1], 60)
        ahead = np.linspace(0, reach, 60)
        curve = list(zip(placed(ages), wear.law.value_at(ages - start).tolist(), strict=True))
        fan = (
            placed(ages[-1] + ahead),
            {gamma: path_to_limit(wear, limit, gamma, ahead) for gamma in FAN_GAMMAS},
        )
    readings = (placed(history.ages), history.values.tolist())
    parameter = Parameter(limit=limit, direction="below" if limit < history.values[0] else "above")
    x_title = "" if history.start else _("Age")
    chart = wear_chart(parameter, readings, curve, fan, placed(np.array(wear.repairs)), x_title)
    charts = [(_("Unit {unit}: {reason}", unit=history.unit, reason=wear.reason), chart)]
    ahead_title = _("Days after the last reading") if history.start else _("Time after the last reading")
    if survival := survival_chart(wear.life, x_title=ahead_title):
        charts.append((_("Unit {unit}: the chance of lasting", unit=history.unit), survival))
    return charts
