"""The ways out: e-mail through the plant's mail server, Apprise, a signed webhook, and an MQTT topic.

Addresses hold secrets, and so do the libraries' own errors. Neither is ever passed on.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal
from urllib.parse import urlsplit

from wearline.alerts.channels import chat, mqtt, webhook
from wearline.alerts.channels.errors import Undelivered
from wearline.alerts.messages import Message
from wearline.core.errors import InputError
from wearline.core.fields import is_email_address
from wearline.core.texts import _
from wearline.mail import MailError, MailSettings, send_mail

Channel = Literal["apprise", "mail", "webhook", "mqtt"]


@dataclass(frozen=True)
class Destination:
    channel: str
    url: str = field(repr=False)
    secret: str | None = field(default=None, repr=False)
    headers: Mapping[str, str] = field(default_factory=dict, repr=False)
    mail_server: MailSettings | None = None

    @classmethod
    def new(cls, url: str, channel: Channel | None) -> "Destination":
        """Checks the address without using it."""
        if channel == "mail" or (channel in (None, "apprise") and is_email_address(url)):
            if not is_email_address(url):
                raise InputError(_("url: write an e-mail address like name@example.com."))
            return cls("mail", url)
        scheme = _scheme_of(url)
        channel = channel or _channel_of(url, scheme)
        if channel == "webhook":
            if scheme not in ("http", "https"):
                raise InputError(_("url: a webhook's address begins with https:// or http://."))
            return cls(channel, url, webhook.new_secret())
        (mqtt.check_address if channel == "mqtt" else chat.check_address)(url)
        return cls(channel, url)

    def masked(self) -> str:
        if self.channel == "mail":
            return self.url
        parts = urlsplit(self.url)
        # With an unescaped / ? or # in a password, what looks like the host is part of the login.
        is_ambiguous = "@" in parts.path + parts.fragment or (
            "@" not in parts.netloc and "@" in parts.query.split("=")[0]
        )
        shown = not is_ambiguous and (self.channel != "apprise" or parts.scheme in chat.NOT_CHATS)
        return f"{parts.scheme}://{parts.hostname or ''}/…" if shown else f"{parts.scheme}://…"

    def deliver(self, message: Message, now: datetime, own_broker: str | None) -> None:
        try:
            if self.channel == "mail":
                self._mail(message)
            elif self.channel == "apprise":
                chat.notify(self.url, message)
            elif self.channel == "webhook":
                webhook.post(self.url, self.secret or "", self.headers, message, now)
            else:
                mqtt.publish(self.url, message, own_broker)
        except Undelivered:
            raise
        except Exception as error:
            raise Undelivered(_("Sending failed ({name}). Check the address.", name=type(error).__name__)) from None

    def _mail(self, message: Message) -> None:
        if self.mail_server is None:
            raise Undelivered(_("No mail server is set. An admin can set it on the Mail server page."))
        try:
            send_mail(self.mail_server, self.url, message.title, message.body)
        except MailError as error:
            raise Undelivered(str(error), refused=error.refused) from None


def _scheme_of(url: str) -> str:
    try:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or (parts.hostname and parts.port != 0):
            return parts.scheme
    except ValueError:
        pass
    raise InputError(_("url: this is not an address. Check its host and port."))


def _channel_of(url: str, scheme: str) -> Channel:
    if scheme in ("mqtt", "mqtts"):
        return "mqtt"
    # Apprise knows some https addresses, such as Slack's.
    return "webhook" if scheme in ("http", "https") and not chat.knows(url) else "apprise"
