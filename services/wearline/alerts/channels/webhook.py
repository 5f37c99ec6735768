"""A webhook, signed as Standard Webhooks lays down, so that its libraries can verify it."""

import base64
import hmac
import logging
import re
import secrets
from collections.abc import Mapping
from datetime import datetime

from wearline.alerts.channels.errors import TIMEOUT_S, Undelivered
from wearline.alerts.messages import Message
from wearline.core.texts import _

_SECRET_PREFIX = "whsec_"
_OWN_HEADERS = re.compile("webhook-.*|content-length|content-type|host|transfer-encoding", re.IGNORECASE)

for _name in ("urllib3.connection", "urllib3.connectionpool"):  # Their logs quote addresses.
    logging.getLogger(_name).addFilter(lambda _: False)


def new_secret() -> str:
    return _SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def check_headers(headers: Mapping[str, str]) -> None:
    """An error never quotes a header, because it may hold a secret."""
    for number, (name, value) in enumerate(headers.items(), 1):
        if not re.fullmatch(r"[A-Za-z0-9_-]{1,100}", name) or not re.fullmatch(r"[!-~]([ -~]{0,4000})", value):
            raise ValueError(_("write header {number} as Name: value, in Latin letters and on one line", number=number))
        if _OWN_HEADERS.fullmatch(name):
            raise ValueError(_("Wearline sets {name} itself; leave it out", name=name))


def post(url: str, secret: str, headers: Mapping[str, str], message: Message, now: datetime) -> None:
    import requests

    body = message.json()
    stamp = str(int(now.timestamp()))
    key = base64.b64decode(secret.removeprefix(_SECRET_PREFIX))
    signature = base64.b64encode(hmac.digest(key, f"{message.id}.{stamp}.".encode() + body, "sha256")).decode()
    sent = {
        **headers,
        "Content-Type": "application/json",
        "webhook-id": message.id,
        "webhook-timestamp": stamp,
        "webhook-signature": f"v1,{signature}",
    }
    try:
        answer = requests.post(url, body, headers=sent, timeout=TIMEOUT_S, allow_redirects=False, stream=True)
    except requests.exceptions.SSLError:
        raise Undelivered(_("The receiver's certificate is not trusted.")) from None
    except requests.Timeout:
        raise Undelivered(_("The receiver did not answer within {timeout_s} s.", timeout_s=TIMEOUT_S)) from None
    except requests.ConnectionError:
        raise Undelivered(_("The receiver cannot be reached.")) from None
    answer.close()
    if not 200 <= answer.status_code < 300:
        raise Undelivered.of_status(answer.status_code)
