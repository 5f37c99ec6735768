"""The stored settings, and the outbox."""

import ssl
from datetime import datetime, timedelta

from sqlalchemy import delete, func, select, update
from sqlalchemy.orm import Session

from wearline.core.caller import all_sites
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.mail.schemas import MailSettings, MailStatus
from wearline.mail.smtp import tls_context
from wearline.mail.tables import Letter, MailServer

KEPT = timedelta(days=7)  # A letter that could not be sent in this time is dropped.
_LEASE = timedelta(minutes=2)  # After it, another process takes over from one that was killed.
_LONGEST_PAUSE_S = 600


def mail_server(session: Session) -> MailSettings | None:
    row = session.get(MailServer, 1)
    return MailSettings.model_validate(row.settings) if row else None


def set_mail_server(session: Session, settings: MailSettings, now: datetime) -> None:
    try:
        tls_context(settings)
    except (ssl.SSLError, TypeError, ValueError):
        raise InputError(
            _("ca_certificate: paste a certificate that begins with -----BEGIN CERTIFICATE-----.")
        ) from None
    old = mail_server(session)
    # The stored password must not go to another server.
    if settings.password is None and old and (old.host, old.user) == (settings.host, settings.user):
        settings = settings.model_copy(update={"password": old.password})
    session.merge(MailServer(id=1, settings=settings.model_dump()))
    session.execute(update(Letter).where(Letter.error.is_not(None)).values(due=now))


def forget_mail_server(session: Session) -> None:
    session.execute(delete(MailServer))


def mail_status(session: Session) -> MailStatus | None:
    if (settings := mail_server(session)) is None:
        return None
    return MailStatus(
        **settings.model_dump(exclude={"password"}),
        has_password=bool(settings.password),
        waiting=session.scalar(select(func.count(Letter.id))) or 0,
        error=session.scalar(select(func.max(Letter.error))),
    )


def post_letter(
    session: Session, to: str, subject: str, body: str, now: datetime, file: tuple[str, bytes] | None = None
) -> bool:
    """The letter goes out once this transaction commits. False means that no mail server is set."""
    if mail_server(session) is None:
        return False
    letter = Letter(recipient=to, subject=subject, body=body, created=now, due=now)
    if file:
        letter.file_name, letter.file = file
    session.flush()
    with all_sites():
        session.add(letter)
        session.flush()
    return True


def any_due(session: Session, now: datetime) -> bool:
    return session.scalar(select(Letter.id).where(Letter.due <= now).limit(1)) is not None


def claim_letter(session: Session, now: datetime) -> Letter | None:
    due = select(Letter).where(Letter.due <= now).order_by(Letter.attempts, Letter.id).limit(1)
    letter = session.scalar(due.with_for_update(skip_locked=True))
    if letter:
        letter.due = now + _LEASE
    return letter


def drop_letter(session: Session, letter: Letter) -> None:
    session.execute(delete(Letter).filter_by(id=letter.id))


def retry_letter(session: Session, letter: Letter, error: str, now: datetime) -> None:
    due = now + timedelta(seconds=min(2 ** min(letter.attempts + 1, 10), _LONGEST_PAUSE_S))
    session.execute(update(Letter).filter_by(id=letter.id).values(due=due, attempts=letter.attempts + 1, error=error))
