"""Who has access, who changed what, and one's own account."""

from fastapi import APIRouter, Request, Response

from wearline.access import people, tokens
from wearline.access.agent_keys import all_keys
from wearline.access.audit_log import audit_query, audited_users, describe_entry, edit_sentences
from wearline.access.inputs import WantedEntries
from wearline.mail import mail_server
from wearline.web.inputs import Number
from wearline.web.paging import Paging
from wearline.web.render import render
from wearline.web.roles import Admin, Stores, Viewer

router = APIRouter()


@router.get("/access")
def access_page(request: Request, backend: Stores, _: Admin) -> Response:
    with backend.state.read() as session:
        return render(
            request,
            "access/access.html",
            people=[people.describe_person(row, backend.clock()) for row in session.scalars(people.people_query())],
            sites=people.known_sites(session),
            has_mail=mail_server(session) is not None,
            tokens=tokens.live_tokens(session),
            keys=all_keys(session),
        )


@router.get("/access/people/{person_id}")
def person_page(request: Request, backend: Stores, _: Admin, person_id: Number) -> Response:
    with backend.state.read() as session:
        person = people.describe_person(people.get_person(session, person_id), backend.clock())
        sites = sorted({*people.known_sites(session), *person.sites})
    return render(request, "access/person.html", person=person, sites=sites)


@router.get("/audit")
def audit_page(request: Request, backend: Stores, paging: Paging, _: Admin, wanted: WantedEntries) -> Response:
    with backend.state.read() as session:
        page = paging.of_query(session, audit_query(wanted), describe_entry)
        return render(
            request,
            "access/audit.html",
            page=page,
            wanted=wanted,
            edit_sentences=edit_sentences,
            users=audited_users(session),
        )


@router.get("/account")
def account_page(request: Request, _: Viewer) -> Response:
    return render(request, "access/account.html")
