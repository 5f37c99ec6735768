"""Signing in and out, the first admin's account, and setting a password from a link."""

from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Form, HTTPException, Request, Response
from fastapi.responses import RedirectResponse

from wearline.access import links, people, sign_ins, tokens
from wearline.access.attempts import attempt
from wearline.access.demo import demo_account
from wearline.access.passwords import hash_password
from wearline.access.schemas import PersonRequest
from wearline.access.tables import Person, Token
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.fields import time_zones
from wearline.core.story import ENGINEER
from wearline.core.texts import _, plural
from wearline.core.tomlfile import check
from wearline.mail import mail_server
from wearline.web.render import render
from wearline.web.roles import COOKIE, Stores, Viewer

router = APIRouter()

Text = Annotated[str, Form(max_length=2000)]
_WRONG_TOKEN = _("That token is not valid. Ask an admin for a new one.")
_WRONG_PASSWORD = plural(
    "The e-mail address or the password is wrong. After {most_wrong_passwords} wrong passwords in a row, an "
    "account is locked for {n} minutes.",
    sign_ins.LOCK_MINUTES,
    most_wrong_passwords=sign_ins.MOST_WRONG_PASSWORDS,
)


@router.get("/signin")
def signin_page(request: Request, backend: Stores, token: str = "", then: str = "/", account: str = "") -> Response:
    """With `token`, this is a link that opens the console signed in."""
    if token and backend.settings.simulated and (person := _demo_person(request, backend, token, account)):
        return _signed_in(request, backend, person, then)
    if token:
        return sign_in(request, backend, token=token, then=then)
    return _signin_form(request, backend, then)


@router.post("/signin")
def sign_in(
    request: Request, backend: Stores, email: Text = "", password: Text = "", token: Text = "", then: Text = "/"
) -> Response:
    who: Person | Token | None
    try:
        if email:
            who = attempt(request, f"{email}\n{password}", lambda _: sign_ins.check_password(backend, email, password))
        else:
            who = _live_token(request, backend, token)
    except HTTPException as refusal:
        return _signin_form(request, backend, then, refusal.status_code, refusal.detail, email)
    if who is None:
        return _signin_form(request, backend, then, 401, _WRONG_PASSWORD if email else _WRONG_TOKEN, email)
    return _signed_in(request, backend, who, then)


@router.post("/signout")
def sign_out(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.write() as session:
        sign_ins.sign_out(session, request.cookies.get(COOKIE, ""))
    response = Response(status_code=204)
    response.delete_cookie(COOKIE)
    return response


@router.get("/setup")
def setup_page(request: Request, backend: Stores, token: str = "") -> Response:
    with backend.state.read() as session:
        if people.has_people(session):
            return RedirectResponse("/signin", 303)
    return render(request, "access/setup.html", token=token, name="", email="", refused=None)


@router.post("/setup")
def make_first_admin(
    request: Request,
    backend: Stores,
    token: Text = "",
    name: Text = "",
    email: Text = "",
    password: Text = "",
    time_zone: Text = "",
) -> Response:
    """It needs an admin's token, so that whoever reaches a new server first cannot take it over."""
    try:
        known = _live_token(request, backend, token)
        if known is None or known.role != "admin":
            token = ""
            raise InputError(_("That is not an admin's token. The server prints one when it first starts."))
        wanted = check({"name": name.strip(), "email": email, "role": "admin"}, PersonRequest, _("The form"))
        password_hash = hash_password(password, wanted.email)
        with backend.state.write() as session:
            if people.has_people(session):
                raise InputError(_("The first account has been made already. Sign in, or ask its owner to invite you."))
            person = people.add_person(session, wanted, backend.clock())
            person.password_hash = password_hash
            person.time_zone = _known_zone(time_zone)
    except InputError as error:
        return render(request, "access/setup.html", 422, token=token, name=name, email=email, refused=str(error))
    return _signed_in(request, backend, person, "/")


@router.get("/password")
def forgotten_password_page(request: Request, backend: Stores) -> Response:
    with backend.state.read() as session:
        return render(request, "access/forgotten.html", has_mail=mail_server(session) is not None, asked=False)


@router.post("/password")
def ask_for_reset(request: Request, backend: Stores, email: Text = "") -> Response:
    links.ask_for_reset(backend, email)
    with backend.state.read() as session:
        return render(request, "access/forgotten.html", has_mail=mail_server(session) is not None, asked=True)


@router.get("/password/{secret}")
def password_page(request: Request, backend: Stores, secret: str) -> Response:
    """Opening the link does not use it up, because mail filters open links too."""
    with backend.state.read() as session:
        person = links.person_of_link(session, secret, backend.clock())
    return render(request, "access/password.html", person=person, refused=None)


@router.post("/password/{secret}")
def set_password(request: Request, backend: Stores, secret: str, password: Text = "", time_zone: Text = "") -> Response:
    try:
        with backend.state.read() as session:
            person = links.person_of_link(session, secret, backend.clock())
    except InputError as error:
        return render(request, "error.html", 404, message=str(error))
    try:
        password_hash = hash_password(password, person.email)
    except InputError as error:
        return render(request, "access/password.html", 422, person=person, refused=str(error))
    with backend.state.write() as session:
        person = links.person_of_link(session, secret, backend.clock())
        if person.password_hash is None:
            person.time_zone = _known_zone(time_zone)
        links.set_password(session, person, password_hash)
    return _signed_in(request, backend, person, "/")


def _live_token(request: Request, backend: Backend, secret: str) -> Token | None:
    with backend.state.read() as session:
        return attempt(request, secret.strip(), lambda given: tokens.live_token(session, given))


def _demo_person(request: Request, backend: Backend, secret: str, account: str) -> Person | None:
    """On the simulated plant, an admin's token opens its accounts, which have no known password."""
    with backend.state.read() as session, suppress(HTTPException):  # The sign-in form reports a refusal.
        token = attempt(request, secret, lambda given: tokens.live_token(session, given))
        return demo_account(session, account or ENGINEER) if token and token.role == "admin" else None
    return None


def _known_zone(from_browser: str) -> str:
    return from_browser if from_browser in time_zones() else "UTC"


def _signin_form(
    request: Request, backend: Backend, then: str, status: int = 200, refused: str | None = None, email: str = ""
) -> Response:
    with backend.state.read() as session:
        has_people = people.has_people(session)
    return render(request, "access/signin.html", status, then=then, refused=refused, email=email, has_people=has_people)


def _signed_in(request: Request, backend: Backend, who: Person | Token, then: str) -> Response:
    with backend.state.write() as session:
        cookie = sign_ins.sign_in(session, who, backend.clock())
    is_our_page = then.startswith("/") and then[1:2] not in ("/", "\\") and then.isprintable()
    first_page = "/today" if isinstance(who, Person) else "/"
    response = RedirectResponse(then if is_our_page and then != "/" else first_page, 303)
    secure = request.url.scheme == "https" or backend.settings.console_url.startswith("https:")
    lasts = int(sign_ins.SIGN_IN_LASTS.total_seconds())
    response.set_cookie(COOKIE, cookie, max_age=lasts, httponly=True, samesite="lax", secure=secure)
    return response
