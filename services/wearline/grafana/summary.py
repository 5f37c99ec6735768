"""The top of a machine's dashboard: its condition with every reason, its life, and a transformer's health."""

from collections.abc import Iterator
from datetime import datetime

from sqlalchemy.orm import Session

from wearline.assets import Asset
from wearline.condition import STATES, Outlook, stored_reasons
from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.names import asset_path
from wearline.core.times import to_micros
from wearline.forecasts import forecasts_of
from wearline.grafana.mirror import Point
from wearline.transformers import applies_to, asset_health, label
from wearline_dashboards.names import PRESENT, dashboard_of
from wearline_models.wear.result import Status

PRESENT_US = to_micros(PRESENT)
_NO_SITE = "No site"

# The dashboards choose a colour by these words, so they are never translated.
STATE_WORDS = {
    "at_limit": "At its limit",
    "plan_work": "Plan work now",
    "warning": "Watch",
    "not_assessed": "Not assessed",
    "good": "Good",
    "no_readings": "No readings",
}


def place_of(asset: Asset) -> dict[str, str]:
    return {"asset": asset.id, "site": asset.spec.site or _NO_SITE}


def summary_points(session: Session, backend: Backend, asset: Asset) -> Iterator[Point]:
    outlook = session.get(Outlook, asset.id) or Outlook(state="no_readings", reason="No readings have arrived yet.")
    link = backend.settings.console_url + asset_path(asset.id)
    no_date = _why_no_date(session, asset, outlook)
    yield Point.of(
        "assets",
        place_of(asset) | {"kind": asset.spec.kind, "dashboard": dashboard_of(asset.spec.kind)},
        PRESENT_US,
        name=asset.spec.name,
        state=STATE_WORDS[outlook.state],
        urgency=list(STATES).index(outlook.state),
        reason=outlook.reason,
        limited_by=asset.label(outlook.limited_by) if outlook.limited_by else "–",
        life_used=outlook.life_used,
        sure_until=outlook.sure_until,
        likely_until=outlook.likely_until,
        sure_until_text=_date_or(no_date, outlook, outlook.sure_until),
        likely_until_text=_date_or(no_date, outlook, outlook.likely_until),
        as_of=outlook.as_of,
        link=link,
        **{f"is_{state}": state == outlook.state for state in STATES},  # A sum gives 0 where a count gives nothing.
    )
    for rank, reason in enumerate(stored_reasons(outlook)):
        tags = {"asset": asset.id, "rank": str(rank)}
        yield Point.of(
            "reasons", tags, PRESENT_US, urgency=rank, state=STATE_WORDS[reason.state], text=reason.text, link=link
        )
    if applies_to(backend.kinds, asset, "health.toml"):
        yield _health(backend, asset)


def _date_or(no_date: str, outlook: Outlook, date: datetime | None) -> str:
    """Another part's date would hide that one part is already at its limit."""
    return words.date(date) if date and outlook.state != "at_limit" else no_date


def _why_no_date(session: Session, asset: Asset, outlook: Outlook) -> str:
    if outlook.state in ("at_limit", "no_readings"):
        return STATE_WORDS[outlook.state]
    statuses = {forecast.wear.status for forecast in forecasts_of(session, asset.id).values()}
    return "No end in sight" if outlook.state == "good" and statuses == {Status.STABLE} else "No forecast"


def _health(backend: Backend, asset: Asset) -> Point:
    tags = place_of(asset) | {"dashboard": dashboard_of(asset.spec.kind)}
    try:
        health = asset_health(backend, asset)
    except InputError as error:  # A mistake in one kind's tables must not stop the copy of every machine.
        return Point.of("health", tags, PRESENT_US, band="Not assessed", why=str(error))
    return Point.of(
        "health",
        tags,
        PRESENT_US,
        band=health.band or "Not assessed",
        score=_rounded(health.health_score, 1),
        score_in_10_years=_rounded(health.health_score_in_10_years, 1),
        pof=_rounded(health.pof, 4),
        why=health.not_assessed or label(health.driven_by or ""),
    )


def _rounded(value: float | None, digits: int) -> float | None:
    """The score grows with every second of age. Unrounded, it would be written again in each round."""
    return None if value is None else round(value, digits)
