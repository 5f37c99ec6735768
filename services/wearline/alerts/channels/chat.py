"""Chat, SMS and push services, through the Apprise library."""

import logging
import re
from html import escape
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from wearline.alerts.channels.errors import Undelivered
from wearline.alerts.messages import Message, fitted_body
from wearline.core.errors import InputError
from wearline.core.texts import _

if TYPE_CHECKING:
    from apprise import NotifyBase

# The host of these services is no secret, and nothing in them reads mentions.
NOT_CHATS = ("json", "jsons", "xml", "xmls", "form", "forms", "mailto", "mailtos")
_CHAT_MARKUP = re.compile(r"(<|@|\](?=\())")
_TONES = {"info": "info", "warning": "warning", "critical": "failure", "cleared": "success"}
_STATUS_IN_LOG = re.compile(r"error=(\d{3})\b")
_AROUND_TITLE = 20  # for the markup and the line break with which a service joins the title to the body


def _only_the_status(record: logging.LogRecord) -> bool:
    """Apprise's log quotes addresses. All that is kept of it is the status with which a receiver answered."""
    status = _STATUS_IN_LOG.search(record.getMessage()) if record.levelno >= logging.WARNING else None
    record.msg = status[0] if status else ""
    record.args = ()
    return status is not None


logging.getLogger("apprise").addFilter(_only_the_status)
logging.getLogger("apprise").propagate = False


def knows(url: str) -> bool:
    return _service(url) is not None


def check_address(url: str) -> None:
    if not knows(url):
        raise InputError(
            _(
                "url: Apprise cannot use this address. Examples: name@example.com, tgram://BOT_TOKEN/CHAT_ID, "
                "json://HOST:PORT/PATH."
            )
        )


def load_libraries() -> None:
    """Takes a second or so, which the first notice after a start should not have to wait."""
    _service("json://localhost")


def notify(url: str, message: Message) -> None:
    import apprise

    service = _service(url)
    sender = apprise.Apprise()
    if service is None or not sender.add(service):
        raise Undelivered(_("Apprise cannot use this address any more. Enter it again."))
    title, body = text_for(service, message, is_chat=urlsplit(url).scheme not in NOT_CHATS)
    with sender.notify(body, title, _TONES[message.severity], body_format="text") as result:
        if result:
            return
        # Apprise gives the receiver's status only in its log.
        status = _STATUS_IN_LOG.search(" ".join(entry.message for entry in result.logs()))
    if status:
        raise Undelivered.of_status(int(status[1]))
    raise Undelivered(_("The service did not answer, or refused the message. Check the address and its login."))


def text_for(service: "NotifyBase", message: Message, *, is_chat: bool) -> tuple[str, str]:
    """The title and the body, within the service's limits. Apprise itself would send them at any length."""

    def disarmed(text: str) -> str:
        # Apprise escapes HTML and Markdown, but lets mentions through. A zero-width space disarms them.
        return _CHAT_MARKUP.sub("\\1\u200b", text) if is_chat else text

    def length_of(text: str) -> int:
        """Allows for the escapes that Apprise may add, and for services that count UTF-16 units."""
        return len(escape(disarmed(text)).encode("utf-16-le")) // 2 + len(re.findall(r"[][\\`*_~()#>|]", text))

    title = disarmed(message.title)[: service.title_maxlen or service.body_maxlen // 3]
    if service.overflow_mode == "split":  # The address asks for several messages.
        return title, disarmed(message.body)
    shares_body = not service.title_maxlen or service.overflow_amalgamate_title
    room = service.body_maxlen - (length_of(title) + _AROUND_TITLE if shares_body else 0)
    return title, disarmed(fitted_body(message, length_of, room))[: max(room, 1)]


def _service(url: str) -> "NotifyBase | None":
    import apprise  # slow to load, so only when it is needed

    asset = apprise.AppriseAsset(app_id="Wearline", app_desc="Wearline", image_url_mask="", image_url_logo="")
    try:
        return apprise.Apprise.instantiate(url, asset)
    except Exception:  # each service parses its own addresses, and some fail in their own way
        return None
