"""One machine: its verdict, advice, nameplate, evidence and history."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.alerts import Alert
from wearline.assets import SHOWN, Asset, Repair, get_asset, repairs_of
from wearline.condition import Outlook, part_of, stored_reasons
from wearline.core import glossary, words
from wearline.core.backend import Backend
from wearline.core.glossary import term
from wearline.core.names import split_series
from wearline.core.specs import Parameter
from wearline.core.texts import _
from wearline.core.times import from_micros, to_micros
from wearline.diagnosis import open_findings
from wearline.planning import WorkOrder, currency_of, orders_query
from wearline.readings import series_of
from wearline.reports.charts import trend_chart
from wearline.reports.document import HALF_WIDTH, WIDTH, Cell, Document, Markup, with_detail
from wearline.reports.wording import footer, outcome_of, standing_of
from wearline.screening import Screened, statuses_of
from wearline_models.arrays import Floats

_WORST_FIRST = ("critical", "warning", "info")
_MOST_CHARTS = 9  # One has the page's width, and the others stand in pairs.
_FAR_IN_DEVIATIONS = 8
_MOST_EVENTS = 40


def machine_report(backend: Backend, asset_id: str) -> bytes:
    now = backend.clock()
    with backend.state.read() as session:
        asset = get_asset(session, backend.kinds, asset_id)
        place = " · ".join(filter(None, (asset.kind.title, asset.spec.site, asset.spec.area)))
        subtitle = _("{place}, as of {time}", place=place, time=words.date_time(now))
        document = Document(asset.id, subtitle, footer(backend, now), asset.spec.name)
        outlook = session.get(Outlook, asset_id)
        _verdict(document, asset, outlook, now)
        _advice(document, session, asset, outlook)
        _nameplate(document, asset)
        repairs = repairs_of(session, asset_id)
        _evidence(document, backend, session, asset, outlook, repairs)
        _history(document, session, asset, repairs)
    return document.pdf()


def _verdict(document: Document, asset: Asset, outlook: Outlook | None, now: datetime) -> None:
    if asset.retired or outlook is None:
        document.text(
            _("Retired on {date}.", date=words.date(asset.spec.retired))
            if asset.retired
            else _("It was added a moment ago.")
        )
        return
    document.verdict(outlook.state, [reason.text for reason in stored_reasons(outlook)] or [outlook.reason])
    if outlook.sure_until and outlook.sure_until > now:
        part = term(outlook.limited_part) if outlook.limited_part else outlook.limited_by
        sure_until = words.date(outlook.sure_until)
        if outlook.likely_until:
            life = _(
                "It is 90 % sure to last until {sure_until}, with even odds until {date}.",
                sure_until=sure_until,
                date=words.date(outlook.likely_until),
            )
        else:
            life = _("It is 90 % sure to last until {sure_until}.", sure_until=sure_until)
        document.text(
            _(
                "The next part to wear out: {part}. {life} That is not the end of the machine's life.",
                part=part,
                life=life,
            ),
            muted=True,
        )


def _advice(document: Document, session: Session, asset: Asset, outlook: Outlook | None) -> None:
    document.heading(_("What to do"))
    rows: list[list[Cell]] = [
        [
            with_detail(order.title, standing_of(order)),
            " ".join(filter(None, (order.unsafe, order.description))) or order.why,
        ]
        for order in session.scalars(orders_query("open", asset.id))
    ]
    alerts = select(Alert).filter_by(asset_id=asset.id).where(Alert.open_key.is_not(None)).order_by(Alert.id)
    rows += [
        [
            with_detail(
                alert.title,
                _(
                    "Alert {alert}: {severity}, since {date}",
                    alert=alert.id,
                    severity=term(alert.severity),
                    date=words.date(alert.since),
                ),
            ),
            alert.advice,
        ]
        for alert in session.scalars(alerts)
    ]
    if outlook and outlook.state in ("not_assessed", "no_readings"):
        document.text(_("Get the missing reading first: without it, nothing can be said."))
    document.table({"": 2, " ": 3}, rows, _("No work is planned, and no alert is open."))


def _nameplate(document: Document, asset: Asset) -> None:
    entries = [(_("Installed"), words.date(asset.spec.installed))] if asset.spec.installed else []
    for name, value in sorted(asset.spec.nameplate.items(), key=lambda entry: [*SHOWN, entry[0]].index(entry[0])):
        shown = SHOWN.get(name)
        text = (
            (_("Yes") if value else _("No"))
            if isinstance(value, bool)
            else f"{value:.12g}"
            if isinstance(value, float)
            else value
        )
        entries.append((shown.label, f"{text} {shown.unit}") if shown else (glossary.label(name), str(text)))
    document.heading(_("Nameplate"))
    cells: list[Cell] = [with_detail(value, label) for label, value in entries]
    cells += [""] * (-len(cells) % 4)
    rows = [cells[start : start + 4] for start in range(0, len(cells), 4)]
    document.table({" " * place: 1 for place in range(4)}, rows, _("Nothing has been entered."))


def _evidence(
    document: Document,
    backend: Backend,
    session: Session,
    asset: Asset,
    outlook: Outlook | None,
    repairs: Sequence[Repair],
) -> None:
    document.heading(_("Evidence"))
    findings: list[list[Cell]] = [
        [
            with_detail(
                f"{glossary.label(found.severity)}: {found.title}",
                _(
                    "Confidence: {confidence}. Found on {date}.",
                    confidence=term(found.confidence),
                    date=words.date(found.since),
                ),
            ),
            found.evidence,
        ]
        for found in sorted(open_findings(session, asset.id), key=lambda found: _WORST_FIRST.index(found.severity))
    ]
    document.table({_("Finding"): 2, _("What it rests on"): 3}, findings)
    statuses = statuses_of(session, asset.id)
    screened = Screened.of(backend, asset)
    trends = {name: screened.summary(name, points=300) for name in series_of(session, asset.id)}
    names = _most_telling_first(asset, outlook, {name: trend.values for name, trend in trends.items()})
    latest: list[list[Cell]] = []
    charts: list[tuple[Markup, object]] = []
    for name in names:
        parameter = asset.parameter(name) or Parameter()
        status = statuses.get(name)
        if status is None or status.believed_time is None:
            latest.append([asset.label(name), _("No reading can be believed"), ""])
            continue
        value = words.quantity(status.believed_value, parameter.unit)
        measured = words.date_time(from_micros(status.believed_time))
        trend = trends[name]
        if len(charts) == _MOST_CHARTS or len(trend.times) < 2:
            latest.append([asset.label(name), value, measured])
            continue
        own = [to_micros(r.time) for r in repairs if r.parameter in (None, name, split_series(name)[1])]
        width = HALF_WIDTH if charts else WIDTH
        drawing = trend_chart(parameter, trend.times.astype(float), trend.values, own, width)
        newest = _("Newest: {value} on {measured}", value=value, measured=measured)
        charts.append((with_detail(asset.label(name), newest), drawing))
    document.figures(charts[:1])
    document.figures(charts[1:])
    document.table(
        {_("Other readings"): 2, _("Newest"): 1.3, _("Measured"): 1.5},
        latest,
        "" if names else _("There are no readings yet."),
    )


def _most_telling_first(asset: Asset, outlook: Outlook | None, values: dict[str, Floats]) -> list[str]:
    """Those behind the verdict, in its order. Then those that have left their usual range, and those with a level."""
    behind = [*(reason.parameter for reason in stored_reasons(outlook)), outlook.limited_by] if outlook else []

    def rank(name: str) -> tuple[int, bool, bool, str]:
        parameter = asset.parameter(name) or Parameter()
        has_level = parameter.warning is not None or parameter.limit is not None
        return [*behind, name].index(name), not _has_moved(values[name]), not has_level, asset.label(name)

    return sorted(values, key=rank)


def _has_moved(values: Floats) -> bool:
    """The newest value lies far outside the scatter of the earlier half. A steady climb, as of a counter, does not."""
    earlier = values[: len(values) // 2]
    return len(earlier) > 2 and bool(abs(values[-1] - earlier.mean()) > _FAR_IN_DEVIATIONS * earlier.std())


def _history(document: Document, session: Session, asset: Asset, repairs: Sequence[Repair]) -> None:
    done = session.scalars(orders_query("done", asset.id).order_by(None).order_by(WorkOrder.closed.desc())).all()
    events = [
        (
            order.closed,
            _("{title} (order {order})", title=order.title, order=order.id),
            outcome_of(order, currency_of(session)),
        )
        for order in done
        if order.closed
    ]
    by_orders = {order.closed for order in done}
    for repair in repairs:
        if repair.time not in by_orders:
            what = (
                term(part_of(asset, repair.parameter))
                if repair.parameter in asset.parameters
                else repair.parameter or _("the whole machine")
            )
            events.append(
                (
                    repair.time,
                    (_("Detected repair: {what}", what=what) if repair.detected else _("Repair: {what}", what=what)),
                    repair.note,
                )
            )
    for alert in session.scalars(
        select(Alert).filter_by(asset_id=asset.id).order_by(Alert.id.desc()).limit(_MOST_EVENTS)
    ):
        end = _("Cleared on {date}.", date=words.date(alert.cleared)) if alert.cleared else _("Still open.")
        events.append(
            (
                alert.since or alert.raised,
                _("{label} alert: {title}", label=glossary.label(alert.severity), title=alert.title),
                end,
            )
        )
    document.heading(_("History"))
    rows = [[words.date(time), what, note] for time, what, note in sorted(events, reverse=True)[:_MOST_EVENTS]]
    document.table(
        {_("Date"): 0.75, _("What happened"): 2.6, _("Note"): 2.2}, rows, _("No alert, repair or work is on record.")
    )
