"""The link with which a person sets their password: an invitation, or a reset."""

import secrets
from datetime import datetime, timedelta

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.access.people import describe_person, person_with_email
from wearline.access.schemas import InvitedPerson
from wearline.access.sign_ins import end_sign_ins
from wearline.access.tables import Person
from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.errors import NotFound
from wearline.core.secrets import digest
from wearline.core.texts import _
from wearline.mail import mail_server, post_letter

_FROM_ADMIN_LASTS = timedelta(days=7)
_RESET_LASTS = timedelta(hours=2)
_BETWEEN_RESETS = timedelta(minutes=5)  # so that a stranger cannot flood someone's inbox


def send_link(backend: Backend, session: Session, person: Person, by: str | None) -> InvitedPerson:
    """The new link replaces any earlier one. `by` is the admin, or None if the person asked for it."""
    now = backend.clock()
    lasts = _FROM_ADMIN_LASTS if by else _RESET_LASTS
    secret = secrets.token_urlsafe(32)
    person.link_digest = digest(secret)
    person.link_made = now
    person.link_expires = now + lasts
    link = f"{backend.settings.console_url}/password/{secret}"
    if by and person.password_hash is None:
        subject = _("{by} invites you to Wearline", by=by)
        opening = _(
            "{by} has made you an account in Wearline, which watches the condition of the plant's machines.", by=by
        )
    else:
        subject = _("Set a new password for Wearline")
        opening = _(
            "{by} asked for a new password for your account. If you need none, ignore this message.",
            by=by or _("Someone"),
        )
    validity = _("The link works once, within {duration}.", duration=words.duration(lasts / timedelta(days=1)))
    mailed = post_letter(
        session, person.email, subject, "\n".join([opening, "", _("Choose your password:"), link, "", validity]), now
    )
    return InvitedPerson(**dict(describe_person(person, now)), link=link, mailed=mailed)


def ask_for_reset(backend: Backend, email: str) -> None:
    """The caller is not told whether the address has an account."""
    with backend.state.write() as session:
        person = person_with_email(session, email)
        if person is None or mail_server(session) is None:
            return
        if person.link_made is None or backend.clock() - person.link_made >= _BETWEEN_RESETS:
            send_link(backend, session, person, None)


def person_of_link(session: Session, secret: str, now: datetime) -> Person:
    person = session.scalar(select(Person).where(Person.link_digest == digest(secret), Person.link_expires > now))
    if person is None:
        raise NotFound(_("This link has been used, or it has expired. Ask an admin for a new one."))
    return person


def set_password(session: Session, person: Person, password_hash: str, keep_cookie: str = "") -> None:
    """Whoever was signed in with the old password is signed out, and the account is unlocked."""
    person.password_hash = password_hash
    person.link_digest = None
    person.link_made = None
    person.wrong_passwords = 0
    person.locked_until = None
    end_sign_ins(session, person, keep_cookie)
