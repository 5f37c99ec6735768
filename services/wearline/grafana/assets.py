"""What Grafana shows of one asset, as points. docs/reference/influxdb.md lists the measurements."""

from collections.abc import Iterator
from datetime import UTC, datetime, time, timedelta
from html import escape

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from wearline.alerts import Alert
from wearline.assets import Asset, repairs_of
from wearline.condition import gives_date, series_states
from wearline.core.backend import Backend
from wearline.core.names import split_series
from wearline.core.times import DAY_US, to_micros
from wearline.diagnosis import Finding
from wearline.forecasts import forecasts_of
from wearline.grafana.band import band_points
from wearline.grafana.mirror import Point
from wearline.grafana.summary import PRESENT_US, place_of, summary_points
from wearline.planning import OPEN_STATES, ORDER_STATES, WorkOrder
from wearline.readings import series_of
from wearline.screening import TITLES, spans_of, statuses_of
from wearline_dashboards.names import dashboard_of
from wearline_models.screening import Reason

MEASUREMENTS = (
    "assets",
    "reasons",
    "health",
    "parameters",
    "levels",
    "forecasts",
    "findings",
    "repairs",
    "alerts",
    "work",
    "set_aside",
)

_CLEARED_ALERTS_KEPT = timedelta(days=365)
_MOST_SPANS = 50  # the newest of each series
_URGENCY = {"critical": 0, "warning": 1}
_FOUND = {"worn_out": "Found worn out.", "failed": "It had failed.", "still_good": "Found still good."}


def points_of(session: Session, backend: Backend, asset: Asset) -> Iterator[Point]:
    if not asset.retired:
        yield from summary_points(session, backend, asset)
    yield from _parameters(session, asset, backend.clock())
    yield from _set_aside(session, asset)
    yield from _findings(session, asset)
    yield from _repairs(session, asset)
    yield from alert_points(session, backend, asset)
    yield from _work(session, backend, asset)


def alert_points(session: Session, backend: Backend, asset: Asset | None) -> Iterator[Point]:
    """Without an asset: the alerts about agents."""
    recent = or_(Alert.cleared.is_(None), Alert.cleared >= backend.clock() - _CLEARED_ALERTS_KEPT)
    query = select(Alert).filter_by(asset_id=asset.id if asset else None).where(recent).order_by(Alert.id)
    for alert in session.scalars(query):
        yield Point.of(
            "alerts",
            (place_of(asset) if asset else {}) | {"trouble": alert.key, "type": alert.type},
            to_micros(alert.raised),
            subject=asset.id if asset else f"Agent {alert.agent}",
            title=alert.title,
            severity=alert.severity.capitalize(),
            urgency=_URGENCY.get(alert.severity, len(_URGENCY)),
            state=alert.state.capitalize(),
            measured=alert.measured,
            time_left=alert.time_left,
            advice=alert.advice,
            story=_together(alert.advice, alert.measured, alert.time_left and f"Time left: {alert.time_left}"),
            acknowledged_by=alert.acknowledged_by or "",
            raised=alert.raised,
            cleared=alert.cleared,
            open=alert.cleared is None,
            open_critical=alert.cleared is None and alert.severity == "critical",
            unanswered=alert.state == "raised",
            link=f"{backend.settings.console_url}/alerts/{alert.id}",
        )


def _parameters(session: Session, asset: Asset, now: datetime) -> Iterator[Point]:
    forecasts = forecasts_of(session, asset.id)
    states = series_states(session, asset)
    for name, series in series_of(session, asset.id).items():
        if (parameter := asset.parameters.get(name)) is None:
            continue
        state = states.get(name)
        fault = state.fault if state else None
        tags = {"asset": asset.id, "parameter": name}
        forecast = forecasts.get(name)
        ends = forecast if forecast and gives_date(parameter, forecast) and not fault else None
        title = asset.label(name) + (f" ({parameter.unit})" if parameter.unit else "")
        yield Point.of(
            "parameters",
            tags | {"choice": f"{name}//{title}"},  # for the dashboard's menu; a point's series holds one slash
            PRESENT_US,
            label=asset.label(name),
            point=split_series(name)[0],
            unit=parameter.unit,
            axis_unit=f"suffix: {parameter.unit}" if parameter.unit else "none",
            value=state.value if state else None,
            measured=state.measured if state else None,
            warning=parameter.warning,
            limit=parameter.limit,
            outlook=fault or (forecast.wear.reason if forecast else ""),
            sure_until=ends.date(90) if ends else None,
            likely_until=ends.date(50) if ends else None,
        )
        if parameter.warning is not None or parameter.limit is not None:
            # The ends draw the line. The recent point brings it into the chart's scale, and moves only monthly.
            recent = max(series.first_time, series.last_time - series.last_time % (32 * DAY_US))
            for moment in {series.first_time, recent, PRESENT_US}:
                yield Point.of("levels", tags, moment, warning=parameter.warning, limit=parameter.limit)
        if forecast:
            yield from band_points(forecast, tags, now)


def _set_aside(session: Session, asset: Asset) -> Iterator[Point]:
    for name, status in statuses_of(session, asset.id).items():
        spans = [s for s in spans_of(session, asset.id, name) if s.reason not in (Reason.BELIEVED, Reason.PENDING)]
        for span in spans[-_MOST_SPANS:]:
            yield Point.of(
                "set_aside",
                {"asset": asset.id, "parameter": name, "reason": span.reason.code},
                span.start,
                until=max(min(span.end, status.screened_to), span.start) // 1000,
                text=escape(f"{asset.label(name)} is set aside: {TITLES[span.reason].lower()}."),
            )


def _together(*sentences: str | None) -> str:
    """A row of Grafana's table grows to fit only one of its cells, so the long texts share one, the advice first."""
    return " ".join(filter(None, sentences))


def _findings(session: Session, asset: Asset) -> Iterator[Point]:
    for finding in session.scalars(select(Finding).filter_by(asset_id=asset.id).order_by(Finding.id)):
        yield Point.of(
            "findings",
            {"asset": asset.id, "method": finding.method, "code": finding.code},
            to_micros(finding.since),
            title=finding.title,
            severity=finding.severity.capitalize(),
            urgency=_URGENCY.get(finding.severity, len(_URGENCY)),
            confidence=finding.confidence.capitalize(),
            evidence=finding.evidence,
            advice=finding.advice,
            story=_together(finding.advice, finding.evidence),
            since=finding.since,
            open=finding.cleared is None,
            text=escape(f"{finding.title}. {finding.evidence}"),  # Grafana reads an annotation as HTML
        )


def _repairs(session: Session, asset: Asset) -> Iterator[Point]:
    for repair in repairs_of(session, asset.id):
        known = asset.parameters.get(repair.parameter or "")
        part = (known and known.part) or asset.label(repair.parameter or "") or "the whole machine"
        sentences = [f"Repair: {part}.", _FOUND.get(repair.found or ""), repair.note, f"({repair.recorded_by})"]
        tags = {"asset": asset.id, "parameter": repair.parameter or ""}
        yield Point.of("repairs", tags, to_micros(repair.time), text=escape(" ".join(filter(None, sentences))))


def _work(session: Session, backend: Backend, asset: Asset) -> Iterator[Point]:
    for order in session.scalars(
        select(WorkOrder).filter_by(asset_id=asset.id).where(WorkOrder.state.in_(OPEN_STATES))
    ):
        yield Point.of(
            "work",
            place_of(asset) | {"part": order.part, "dashboard": dashboard_of(asset.spec.kind)},
            PRESENT_US,
            title=order.title,
            state=ORDER_STATES[order.state],
            due=datetime.combine(order.date, time(12), UTC),  # noon is the same day in nearly every time zone
            hours=order.hours,
            why=order.unsafe or order.why,
            link=f"{backend.settings.console_url}/work/{order.id}",
        )
