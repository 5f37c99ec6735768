"""One machine: its verdict, advice, nameplate, evidence and history."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.alerts import Alert
from wearline.assets import SHOWN, Asset, Repair, get_asset, repairs_of
from wearline.condition import Outlook, stored_reasons
from wearline.core import glossary, words
from wearline.core.backend import Backend
from wearline.core.glossary import term
from wearline.core.names import split_series
from wearline.core.specs import Parameter
from wearline.core.texts import _
from wearline.core.times import from_micros, to_micros
from wearline.diagnosis import open_findings
from wearline.planning import WorkOrder, orders_query
from wearline.readings import series_of
from wearline.reports.charts import trend_chart
from wearline.reports.document import Cell, Document, with_detail
from wearline.reports.wording import footer, outcome_of, standing_of
from wearline.screening import Screened, statuses_of

_MOST_CHARTS = 10
_MOST_EVENTS = 40


def machine_report(backend: Backend, asset_id: str) -> bytes:
    now = backend.clock()
    with backend.state.read() as session:
        asset = get_asset(session, backend.kinds, asset_id)
        place = " · ".join(filter(None, (asset.kind.title, asset.spec.site, asset.spec.area)))
        title = f"{asset.id} {asset.spec.name}".strip()
        document = Document(
            title, _("{place}, as of {time}", place=place, time=words.date_time(now)), footer(backend, now)
        )
        outlook = session.get(Outlook, asset_id)
        _verdict(document, asset, outlook, now)
        _advice(document, session, asset)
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
    document.verdict(outlook.state)
    for reason in stored_reasons(outlook):
        document.text(reason.text)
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


def _advice(document: Document, session: Session, asset: Asset) -> None:
    document.heading(_("What to do"))
    rows: list[list[Cell]] = [
        [with_detail(order.title, standing_of(order)), order.unsafe or order.description or order.why]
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
    document.table({"": 2, " ": 3}, rows, _("No work is planned, and no alert is open."))


def _nameplate(document: Document, asset: Asset) -> None:
    entries = [(_("Installed"), words.date(asset.spec.installed))] if asset.spec.installed else []
    for name, value in asset.spec.nameplate.items():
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
                found.title,
                _(
                    "Confidence: {confidence}. Since {date}.",
                    confidence=term(found.confidence),
                    date=words.date(found.since),
                ),
            ),
            found.evidence,
        ]
        for found in open_findings(session, asset.id)
    ]
    document.table({_("Finding"): 2, _("What it rests on"): 3}, findings)
    names = _most_telling_first(asset, outlook, list(series_of(session, asset.id)))
    statuses = statuses_of(session, asset.id)
    screened = Screened.of(backend, asset)
    latest: list[list[Cell]] = []
    charts = 0
    for name in names:
        parameter = asset.parameter(name) or Parameter()
        status = statuses.get(name)
        if status is None or status.believed_time is None:
            latest.append([asset.label(name), _("No reading can be believed"), ""])
            continue
        value = words.quantity(status.believed_value, parameter.unit)
        measured = words.date_time(from_micros(status.believed_time))
        trend = screened.summary(name, points=300) if charts < _MOST_CHARTS else None
        if trend is None or len(trend.times) < 2:
            latest.append([asset.label(name), value, measured])
            continue
        own = [to_micros(r.time) for r in repairs if r.parameter in (None, name, split_series(name)[1])]
        drawing = trend_chart(parameter, trend.times.astype(float), trend.values, own)
        document.figure(asset.label(name), _("Newest: {value} on {measured}", value=value, measured=measured), drawing)
        charts += 1
    document.table(
        {_("Other readings"): 2, _("Newest"): 1.3, _("Measured"): 1.5},
        latest,
        "" if names else _("There are no readings yet."),
    )


def _most_telling_first(asset: Asset, outlook: Outlook | None, names: list[str]) -> list[str]:
    """Those behind the verdict, then those that have a level."""
    behind = {outlook.limited_by, *(reason.parameter for reason in stored_reasons(outlook))} if outlook else set()

    def rank(name: str) -> tuple[bool, bool, str]:
        parameter = asset.parameter(name) or Parameter()
        return name not in behind, parameter.warning is None and parameter.limit is None, asset.label(name)

    return sorted(names, key=rank)


def _history(document: Document, session: Session, asset: Asset, repairs: Sequence[Repair]) -> None:
    done = session.scalars(orders_query("done", asset.id).order_by(None).order_by(WorkOrder.closed.desc())).all()
    events = [
        (order.closed, _("{title} (order {order})", title=order.title, order=order.id), outcome_of(order))
        for order in done
        if order.closed
    ]
    by_orders = {order.closed for order in done}
    for repair in repairs:
        if repair.time not in by_orders:
            what = asset.label(repair.parameter) if repair.parameter else _("the whole machine")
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
