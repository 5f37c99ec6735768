"""The mail server. An admin sets it once, and nobody reads its password back."""

from fastapi import APIRouter, HTTPException

from wearline.core.errors import NotFound
from wearline.core.texts import _
from wearline.mail import letters
from wearline.mail.schemas import Delivery, MailSettings, MailStatus, TestRequest
from wearline.mail.smtp import MailError, send_mail
from wearline.web.roles import Admin, Stores

router = APIRouter(prefix="/mail-server", tags=["Mail"])

_NOT_SET = _("No mail server is set. Save its settings first.")


@router.get("")
def read_mail_server(backend: Stores, _: Admin) -> MailStatus:
    with backend.state.read() as session:
        if status := letters.mail_status(session):
            return status
    raise NotFound(_NOT_SET)


@router.put("")
def set_mail_server(backend: Stores, user: Admin, settings: MailSettings) -> MailStatus:
    with backend.state.write() as session:
        letters.set_mail_server(session, settings, backend.clock())
    return read_mail_server(backend, user)


@router.delete("", status_code=204)
def remove_mail_server(backend: Stores, _: Admin) -> None:
    with backend.state.write() as session:
        letters.forget_mail_server(session)


@router.post("/test")
def send_test_mail(backend: Stores, user: Admin, request: TestRequest) -> Delivery:
    """Sends at once. The status 424 says why the mail server did not take it."""
    with backend.state.read() as session:
        server = letters.mail_server(session)
    if server is None:
        raise NotFound(_NOT_SET)
    body = _(
        "{user} sent this to check the mail server. Nothing is wrong.\n{console_url}",
        user=user.name,
        console_url=backend.settings.console_url,
    )
    try:
        send_mail(server, request.to, _("A test from Wearline"), body)
    except MailError as error:
        raise HTTPException(424, _("The test was not delivered. {error}", error=error)) from None
    return Delivery(delivered=True)
