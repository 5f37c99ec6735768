"""A small picture of the series that says most about a machine, for the fleet's list."""

from xml.sax.saxutils import escape

import numpy as np

from wearline.assets import Asset, get_asset
from wearline.condition.stored import stored_reasons
from wearline.condition.tables import Outlook
from wearline.core.backend import Backend
from wearline.core.times import DAY_US
from wearline.screening import Screened, SeriesStatus, statuses_of
from wearline_models.arrays import Floats

_WIDTH = 132
_TOP = 3
_BOTTOM = 27
_SPAN = 365 * DAY_US
_LONGEST_LABEL = 24


def trend_svg(backend: Backend, asset_id: str) -> str:
    """Its last year, on a scale that reaches its limit: a flat line far from the limit must look harmless."""
    with backend.state.read() as session:
        asset = get_asset(session, backend.kinds, asset_id)
        statuses = statuses_of(session, asset_id)
        name = _most_telling(asset, session.get(Outlook, asset_id), statuses)
    drawn = ""
    if name:
        trend = Screened.of(backend, asset).summary(name, (statuses[name].believed_time or 0) - _SPAN, points=60)
        if len(trend.times) > 1:
            drawn = _drawing(asset.label(name), trend.times.astype(float), trend.values, asset.parameters[name].limit)
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} 42" fill="none">{drawn}</svg>'


def _most_telling(asset: Asset, outlook: Outlook | None, statuses: dict[str, SeriesStatus]) -> str | None:
    behind = [*(reason.parameter for reason in stored_reasons(outlook)), outlook.limited_by] if outlook else []
    with_limit = [name for name, parameter in asset.parameters.items() if parameter.limit is not None]
    return next((name for name in (*behind, *with_limit) if name in statuses and name in asset.parameters), None)


def _drawing(label: str, times: Floats, values: Floats, limit: float | None) -> str:
    """The colours are middle tones, which show on a light page and on a dark one."""
    shown = values if limit is None else np.append(values, limit)
    heights = np.interp(shown, (shown.min(), shown.max() + 1e-12), (_BOTTOM, _TOP))
    places = np.interp(times, (times[0], times[-1]), (1, _WIDTH - 3))
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(places, heights, strict=False))
    rule = "" if limit is None else f'<path d="M0 {heights[-1]:.1f}H{_WIDTH}" stroke="#e0575b" stroke-dasharray="3 3"/>'
    label = "".join(filter(str.isprintable, label))
    label = label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
    return (
        f'{rule}<polyline points="{points}" stroke="#3f83e8" stroke-width="1.5" stroke-linejoin="round"/>'
        f'<text y="39" font-size="10" font-family="Arial, sans-serif" fill="#778597">{escape(label)}</text>'
    )
