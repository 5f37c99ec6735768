"""People's accounts: adding, changing and removing them."""

from datetime import datetime

from sqlalchemy import Select, column, select, table
from sqlalchemy.orm import Session

from wearline.access.schemas import PersonAnswer, PersonRequest
from wearline.access.tables import Person, RemovedPerson, Token
from wearline.core.errors import InputError, NotFound
from wearline.core.texts import _
from wearline.web.users import User

_assets = table("assets", column("site"))  # The assets feature stands above this one.


def people_query() -> Select[Person]:
    return select(Person).order_by(Person.name)


def has_people(session: Session) -> bool:
    return session.scalar(select(Person.id).limit(1)) is not None


def get_person(session: Session, person_id: int) -> Person:
    person = session.get(Person, person_id)
    if person is None:
        raise NotFound(_("There is no person number {person_id}.", person_id=person_id))
    return person


def person_with_email(session: Session, email: str) -> Person | None:
    email = email.strip().lower()
    return session.scalar(select(Person).filter_by(email=email)) if email.isprintable() else None


def colleagues(session: Session, site: str | None) -> list[Person]:
    """Those who can be given work on a site. None stands for work that concerns all sites."""
    able = [person for person in session.scalars(people_query()) if user_of_person(person).may("technician")]
    return [person for person in able if not person.sites or site in person.sites]


def colleague_named(session: Session, name: str, site: str | None) -> Person:
    for person in colleagues(session, site):
        if name == person.name or name.lower() == person.email:
            return person
    raise InputError(
        _("No technician or engineer called {name!r} has access to this site. Choose someone else.", name=name)
    )


def own_person_id(user: User) -> int:
    if user.person_id is None:
        raise InputError(
            _("This needs a person's account, and you signed in with a token. Ask an admin to invite you.")
        )
    return user.person_id


def user_of_person(person: Person) -> User:
    return User(person.name, person.role, tuple(person.sites), person.time_zone, person.id)


def describe_person(person: Person, now: datetime) -> PersonAnswer:
    state = "invited" if person.password_hash is None else "locked" if is_locked(person, now) else "active"
    fields = {name: getattr(person, name) for name in PersonAnswer.model_fields if name != "state"}
    return PersonAnswer.model_validate(fields | {"state": state})


def is_locked(person: Person, now: datetime) -> bool:
    return person.locked_until is not None and person.locked_until > now


def add_person(session: Session, request: PersonRequest, now: datetime) -> Person:
    _check_is_free(session, request, None)
    person = Person(**request.model_dump(), created=now)
    session.add(person)
    session.flush()
    return person


def change_person(session: Session, person_id: int, request: PersonRequest) -> Person:
    person = get_person(session, person_id)
    _check_is_free(session, request, person_id)
    was_admin = person.role == "admin"
    if request.email != person.email:
        person.link_digest = None  # It went to the old address.
        session.merge(RemovedPerson(email=person.email, created=person.created))
    person.name = request.name
    person.email = request.email
    person.role = request.role
    person.sites = request.sites
    if was_admin:
        check_an_admin_remains(session)
    return person


def remove_person(session: Session, person_id: int) -> None:
    """Their sign-ins, calendar addresses and subscriptions go with them. Records keep their name."""
    person = get_person(session, person_id)
    session.delete(person)
    session.merge(RemovedPerson(email=person.email, created=person.created))
    if person.role == "admin":
        check_an_admin_remains(session)


def check_an_admin_remains(session: Session) -> None:
    """Call it after the change, in the same transaction."""
    people = select(Person.id).filter_by(role="admin").where(Person.password_hash.is_not(None))
    tokens = select(Token.id).filter_by(role="admin", revoked=None)
    if not (session.scalar(people.limit(1)) or session.scalar(tokens.limit(1))):
        raise InputError(_("This is the last admin. Make another one first."))


def known_sites(session: Session) -> list[str]:
    return list(session.scalars(select(_assets.c.site).where(_assets.c.site != "").distinct().order_by(_assets.c.site)))


def _check_is_free(session: Session, request: PersonRequest, own_id: int | None) -> None:
    others = select(Person.id).where(Person.id != (own_id or 0))
    if session.scalar(others.filter_by(email=request.email)):
        raise InputError(_("email: {email} already has an account.", email=request.email))
    if session.scalar(others.filter_by(name=request.name)):
        raise InputError(
            _("name: someone is already called {request}. Add an initial, so that they differ.", request=request.name)
        )
