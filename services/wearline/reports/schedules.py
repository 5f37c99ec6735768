"""Sends a site's or a machine's report by e-mail each week or month."""

from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from sqlalchemy import Select, delete, select
from sqlalchemy.orm import Session

from wearline.assets import AssetRow, site_names
from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.caller import Caller, acting_as, all_sites
from wearline.core.errors import InputError, NotFound
from wearline.core.glossary import term
from wearline.core.texts import _
from wearline.mail import mail_server, post_letter
from wearline.reports.schemas import ScheduleRequest
from wearline.reports.tables import ReportSchedule
from wearline.web.users import User

_SENT_AT = time(6)
_FIRST_PERIOD = {"week": timedelta(days=7), "month": timedelta(days=31)}


def schedules_query() -> Select[ReportSchedule]:
    return select(ReportSchedule).order_by(ReportSchedule.site, ReportSchedule.id)


def get_schedule(session: Session, number: int) -> ReportSchedule:
    schedule = session.get(ReportSchedule, number)
    if schedule is None:
        raise NotFound(_("There is no report schedule number {number}.", number=number))
    return schedule


def add_schedule(session: Session, request: ScheduleRequest, user: User, now: datetime) -> ReportSchedule:
    site = request.site
    check_site(session, site)
    if request.asset:
        machine = session.get(AssetRow, request.asset)
        if machine is None:
            raise NotFound(_("There is no machine {tag!r}. Check its tag.", tag=request.asset))
        site = machine.site if user.sites else ""  # It must not outlast its maker's right to see the machine.
    if mail_server(session) is None:
        raise InputError(_("No mail server is set, so the report could not be sent. Ask an admin to set it."))
    zone = request.time_zone or user.time_zone
    schedule = ReportSchedule(
        site=site,
        asset_id=request.asset,
        every=request.every,
        recipients=list(dict.fromkeys(request.recipients)),
        time_zone=zone,
        next_due=next_due(request.every, zone, now),
        created_by=user.name,
    )
    session.add(schedule)
    session.flush()
    return schedule


def next_due(every: str, zone: str, now: datetime) -> datetime:
    today = now.astimezone(ZoneInfo(zone)).date()
    days = (today + timedelta(days=ahead) for ahead in range(33))
    firsts = (day for day in days if (day.weekday() == 0 if every == "week" else day.day == 1))
    moments = (datetime.combine(day, _SENT_AT, ZoneInfo(zone)).astimezone(UTC) for day in firsts)
    return next(moment for moment in moments if moment > now)


def first_due(session: Session, now: datetime) -> ReportSchedule | None:
    return session.scalar(select(ReportSchedule).where(ReportSchedule.next_due <= now).limit(1))


def send_report(backend: Backend, schedule: ReportSchedule) -> None:
    """The letters and the next date are stored together, so a report goes out once, even across a restart."""
    now = backend.clock()
    if _end_if_machine_has_moved(backend, schedule):
        return
    with acting_as(Caller(zone=ZoneInfo(schedule.time_zone))):
        title, content = _report_of(backend, schedule, now)
        subject = f"{title}, {words.date(now)}"
        name = f"condition-{words.local(now):%Y-%m-%d}.pdf"
    body = _(
        "The report is attached. {created_by} has asked that you get it each {every}.\n{console_url}/reports",
        created_by=schedule.created_by,
        every=term(schedule.every),
        console_url=backend.settings.console_url,
    )
    with backend.state.write() as session:
        stored = session.get(ReportSchedule, schedule.id, with_for_update=True)
        if stored is None or stored.next_due != schedule.next_due:
            return
        stored.next_due = next_due(stored.every, stored.time_zone, now)
        posted = [post_letter(session, to, subject, body, now, (name, content)) for to in stored.recipients]
        if any(posted):
            stored.last_sent = now


def _report_of(backend: Backend, schedule: ReportSchedule, now: datetime) -> tuple[str, bytes]:
    """Its title, and the PDF."""
    from wearline.reports.machine_report import machine_report  # The PDF library is slow to load.
    from wearline.reports.site_report import site_report, site_title

    if schedule.asset_id:
        return _("Condition of {machine}", machine=schedule.asset_id), machine_report(backend, schedule.asset_id)
    since = schedule.last_sent or now - _FIRST_PERIOD[schedule.every]
    return site_title(schedule.site), site_report(backend, schedule.site, since)


def _end_if_machine_has_moved(backend: Backend, schedule: ReportSchedule) -> bool:
    if not (schedule.asset_id and schedule.site):
        return False
    with all_sites(), backend.state.write() as session:
        if session.scalar(select(AssetRow.site).filter_by(id=schedule.asset_id)) == schedule.site:
            return False
        subject = _("The reports on {machine} have ended", machine=schedule.asset_id)
        body = _("The machine has left the site {site}. Ask its new site for reports.", site=schedule.site)
        for recipient in schedule.recipients:
            post_letter(session, recipient, subject, body, backend.clock())
        session.execute(delete(ReportSchedule).filter_by(id=schedule.id))
    return True


def check_site(session: Session, site: str) -> None:
    if site and site not in site_names(session):
        raise NotFound(_("No machine is on the site {site!r}. Check its name.", site=site))
