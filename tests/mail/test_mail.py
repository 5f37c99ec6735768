import re
import ssl

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from support.mail import Mailbox, text_of
from support.plant import settle
from wearline.app.child import free_port
from wearline.mail import post_letter
from wearline.mail.schemas import MailSettings
from wearline.mail.smtp import send_mail
from wearline.mail.worker import Mailer


def send_test(client, settings):
    client.put("/api/v1/mail-server", json=settings).raise_for_status()
    return client.post("/api/v1/mail-server/test", json={"to": "shift@example.com"})


def post(backend, subject, **more):
    with backend.state.write() as session:
        return post_letter(session, "shift@example.com", subject, "Насос зупинено.", backend.clock(), **more)


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_a_login_over_starttls_with_the_plants_own_authority(client):
    authority = trustme.CA()
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)

    def check_login(_server, _session, _envelope, _mechanism, login):
        return AuthResult(success=(login.login, login.password) == (b"plant", b"hunter2"), handled=False)

    with Mailbox(tls_context=context, authenticator=check_login, auth_required=True) as mailbox:
        settings = mailbox.settings | {"security": "starttls", "user": "plant", "password": "wrong"}
        assert "certificate is not trusted" in send_test(client, settings).text
        settings["ca_certificate"] = authority.cert_pem.bytes().decode()
        assert "refused the user or the password" in send_test(client, settings).text
        assert send_test(client, settings | {"password": "hunter2"}).json() == {"delivered": True}
        assert send_test(client, settings | {"password": None}).json() == {"delivered": True}
    assert [mail["Subject"] for mail in mailbox.mails] == ["A test from Wearline"] * 2
    shown = [client.get(path).text for path in ("/mail", "/api/v1/mail-server", "/api/v1/audit", "/audit")]
    assert "hunter2" not in " ".join(shown)
    moved = client.put("/api/v1/mail-server", json=settings | {"host": "localhost", "password": None})
    assert moved.json()["has_password"] is False


@pytest.mark.parametrize(
    ("change", "said"),
    [({"security": "starttls"}, "does not offer"), ({"security": "tls"}, "does not use TLS"), ({}, "does not answer")],
)
def test_a_wrong_setting_is_named(client, mailbox, change, said):
    answer = send_test(client, mailbox.settings | (change or {"port": free_port()}))
    assert answer.status_code == 424
    assert said in answer.text


def test_a_letter_waits_out_a_failing_server_and_goes_once(client, backend, clock, mailbox):
    assert not post(backend, "Nowhere to go")
    client.put("/api/v1/mail-server", json=mailbox.settings)
    mailbox.answer = "451 Try later"
    post(backend, "Звіт\r\nBcc: other@example.com", file=("звіт.pdf", b"%PDF"))
    settle(Mailer(backend))
    assert client.get("/api/v1/mail-server").json()["waiting"] == 1
    assert "451" in client.get("/mail").text
    mailbox.answer = "250 OK"
    for _ in range(2):
        clock.advance(minutes=10)
        settle(Mailer(backend))
    (mail,) = mailbox.mails
    assert (mail["Subject"], mail["Bcc"]) == ("Звіт Bcc: other@example.com", None)
    assert text_of(mail).strip() == "Насос зупинено."
    assert [(file.get_filename(), file.get_content()) for file in mail.iter_attachments()] == [("звіт.pdf", b"%PDF")]


def test_a_mail_also_comes_as_html_in_which_text_stays_text(mailbox):
    body = "Machine: <b>М-1</b>\njavascript:alert(1)\nhttp://127.0.0.1/alerts/1"
    send_mail(MailSettings(**mailbox.settings), "ivan@example.com", "<i>Увага</i>", body)
    page = mailbox.mails[0].get_body(("html",)).get_content()
    assert re.findall(r'href="(.*?)"', page) == ["http://127.0.0.1/alerts/1"]
    assert "&lt;b&gt;М-1" in page
    assert "&lt;i&gt;Увага" in page
