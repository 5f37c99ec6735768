"""Tokens, with which programs call the API."""

import secrets
from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Select, select, update
from sqlalchemy.orm import Session

from wearline.access.people import check_an_admin_remains
from wearline.access.tables import Token
from wearline.core.errors import NotFound
from wearline.core.secrets import digest
from wearline.core.texts import _
from wearline.web.users import Role, User

_FIRST = "admin"


def create_token(
    session: Session, name: str, role: Role, now: datetime, secret: str | None = None, sites: Sequence[str] = ()
) -> str:
    secret = secret or f"wl_{secrets.token_urlsafe(32)}"
    session.add(Token(name=name, role=role, sites=list(sites), digest=digest(secret), created=now))
    return secret


def ensure_first_token(session: Session, given: str | None, now: datetime) -> str | None:
    """Installs the given admin token in place of the last one. Returns a token only if it had to make one."""
    if given is None:
        return None if session.scalar(select(Token.id).limit(1)) else create_token(session, _FIRST, "admin", now)
    if not session.scalar(select(Token.id).filter_by(digest=digest(given))):
        session.execute(update(Token).filter_by(name=_FIRST, revoked=None).values(revoked=now))
        create_token(session, _FIRST, "admin", now, given)
    return None


def user_of_token(session: Session, secret: str) -> User | None:
    token = live_token(session, secret)
    return as_user(token) if token else None


def as_user(token: Token) -> User:
    return User(token.name, token.role, tuple(token.sites))


def live_token(session: Session, secret: str) -> Token | None:
    return session.scalar(select(Token).filter_by(digest=digest(secret), revoked=None))


def tokens_query() -> Select[Token]:
    """Oldest first, revoked ones too."""
    return select(Token).order_by(Token.id)


def live_tokens(session: Session) -> list[Token]:
    return list(session.scalars(select(Token).filter_by(revoked=None).order_by(Token.name)))


def revoke(session: Session, token_id: int, now: datetime) -> None:
    token = session.get(Token, token_id)
    if token is None:
        raise NotFound(_("There is no token number {token_id}.", token_id=token_id))
    token.revoked = token.revoked or now
    if token.role == "admin":
        check_an_admin_remains(session)
