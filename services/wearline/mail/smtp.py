"""Hands one message to the mail server."""

import mimetypes
import smtplib
import ssl
from contextlib import closing, suppress
from email.message import EmailMessage
from email.utils import formataddr, formatdate, make_msgid
from functools import cache

from jinja2 import Template

from wearline.core.templates import new_environment
from wearline.core.texts import _
from wearline.mail.schemas import MailSettings

_TIMEOUT_S = 15


class MailError(Exception):
    """Says why, in words that are safe to show and to log."""

    def __init__(self, reason: str, *, refused: bool = False) -> None:
        super().__init__(reason)
        self.refused = refused  # The server works, but it will not take this one message.


def send_mail(server: MailSettings, to: str, subject: str, body: str, file: tuple[str, bytes] | None = None) -> None:
    message = _compose(server.sender, to, subject, body, file)
    try:
        with closing(_connect(server)) as connection:
            if server.security == "starttls":
                connection.starttls(context=tls_context(server))
            if server.user:
                connection.login(server.user, server.password or "")
            connection.send_message(message)
            with suppress(OSError):  # The message is accepted by now, so it must not be sent again.
                connection.quit()
    except (OSError, UnicodeError) as error:  # smtplib's own errors are OSErrors too.
        raise _explained(error) from None


def tls_context(server: MailSettings) -> ssl.SSLContext:
    return ssl.create_default_context(cadata=server.ca_certificate or None)


def _connect(server: MailSettings) -> smtplib.SMTP:
    domain = server.sender.partition("@")[2]  # Looking up this machine's own name can hang without DNS.
    if server.security == "tls":
        return smtplib.SMTP_SSL(server.host, server.port, domain, timeout=_TIMEOUT_S, context=tls_context(server))
    return smtplib.SMTP(server.host, server.port, domain, timeout=_TIMEOUT_S)


def _compose(sender: str, to: str, subject: str, body: str, file: tuple[str, bytes] | None) -> EmailMessage:
    message = EmailMessage()
    message["From"] = formataddr(("Wearline", sender))
    message["To"] = to
    message["Subject"] = " ".join(subject.split())
    message["Date"] = formatdate()
    message["Message-ID"] = make_msgid(domain=sender.partition("@")[2])
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(body, cte="quoted-printable")
    page = _letter().render(subject=subject, body=body)
    message.add_alternative(page, subtype="html", cte="quoted-printable")
    if file:
        name, content = file
        main_type, _, subtype = (mimetypes.guess_type(name)[0] or "application/octet-stream").partition("/")
        message.add_attachment(content, maintype=main_type, subtype=subtype, filename=name)
    return message


@cache
def _letter() -> Template:
    return new_environment(trim_blocks=True).get_template("mail/letter.html")


def _explained(error: Exception) -> MailError:
    match error:
        case smtplib.SMTPAuthenticationError() | UnicodeError():
            return MailError(_("The mail server refused the user or the password. Check both."))
        case smtplib.SMTPNotSupportedError():
            return MailError(_("The mail server does not offer this security, or a login. Check both settings."))
        case smtplib.SMTPSenderRefused() if error.smtp_code != 552:  # 552 means that the message is too large.
            return MailError(
                _(
                    "The mail server refused the sender ({smtp_code}). Check it, and the login.",
                    smtp_code=error.smtp_code,
                )
            )
        case smtplib.SMTPRecipientsRefused():
            return MailError(_("The mail server refused the recipient. Check the address."))
        case smtplib.SMTPDataError() | smtplib.SMTPSenderRefused():
            return MailError(
                _("The mail server refused the message ({smtp_code}).", smtp_code=error.smtp_code),
                refused=error.smtp_code >= 500,
            )
        case ssl.SSLCertVerificationError():
            return MailError(_("The mail server's certificate is not trusted. Add the certificate of its authority."))
        case ssl.SSLError():
            return MailError(_("The mail server does not use TLS on this port. Check the port and the security."))
    return MailError(_("The mail server does not answer. Check its host, port and security."))
