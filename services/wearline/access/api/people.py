"""People, and one's own account."""

from dataclasses import replace

from fastapi import APIRouter, Request

from wearline.access import links, people
from wearline.access.passwords import hash_password
from wearline.access.schemas import Account, AccountRequest, InvitedPerson, PasswordChange, PersonAnswer, PersonRequest
from wearline.access.sign_ins import check_password
from wearline.core.caller import all_sites
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.web.inputs import Number
from wearline.web.paging import Page, Paging
from wearline.web.roles import COOKIE, Admin, Stores, Viewer

router = APIRouter()


@router.get("/people")
def list_people(backend: Stores, paging: Paging, _: Admin) -> Page[PersonAnswer]:
    now = backend.clock()
    with backend.state.read() as session:
        return paging.of_query(session, people.people_query(), lambda person: people.describe_person(person, now))


@router.post("/people", status_code=201)
def invite_person(backend: Stores, user: Admin, request: PersonRequest) -> InvitedPerson:
    with backend.state.write() as session:
        return links.send_link(backend, session, people.add_person(session, request, backend.clock()), user.name)


@router.put("/people/{person_id}")
def change_person(backend: Stores, _: Admin, person_id: Number, request: PersonRequest) -> PersonAnswer:
    """A new role or new sites hold from the person's next request."""
    with backend.state.write() as session:
        return people.describe_person(people.change_person(session, person_id, request), backend.clock())


@router.post("/people/{person_id}/link")
def send_password_link(backend: Stores, user: Admin, person_id: Number) -> InvitedPerson:
    """For a lost invitation, a forgotten password or a locked account."""
    with backend.state.write() as session:
        return links.send_link(backend, session, people.get_person(session, person_id), user.name)


@router.delete("/people/{person_id}", status_code=204)
def remove_person(backend: Stores, _: Admin, person_id: Number) -> None:
    """Also ends their sign-ins, their calendar addresses and their e-mail."""
    with backend.state.write() as session:
        people.remove_person(session, person_id)


@router.get("/me")
def read_own_account(user: Viewer) -> Account:
    return Account.model_validate(user)


@router.put("/me")
def change_own_account(backend: Stores, user: Viewer, request: AccountRequest) -> Account:
    with all_sites(), backend.state.write() as session:
        people.get_person(session, people.own_person_id(user)).time_zone = request.time_zone
    return Account.model_validate(replace(user, time_zone=request.time_zone))


@router.put("/me/password", status_code=204)
def change_own_password(request: Request, backend: Stores, user: Viewer, change: PasswordChange) -> None:
    """Ends the person's other sign-ins."""
    with backend.state.read() as session:
        person = people.get_person(session, people.own_person_id(user))
    if check_password(backend, person.email, change.old_password) is None:
        raise InputError(_("The old password is wrong."))
    password_hash = hash_password(change.new_password, person.email)
    with all_sites(), backend.state.write() as session:
        cookie = request.cookies.get(COOKIE, "")
        links.set_password(session, people.get_person(session, person.id), password_hash, keep_cookie=cookie)
