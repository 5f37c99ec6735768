"""The requests of `client.py`: the address, the token, paging, and each failure in plain words."""

import os
import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qs, urlsplit

import requests

from wearline.core.errors import InputError

PAGE_SIZE = 5_000
_EXAMPLE = "such as http://127.0.0.1:8750"
_HOST_AND_PORT = re.compile(r"(localhost|[\w.-]+:\d+|[\d.]+)(/.*)?")
_PASTED_ENDINGS = re.compile(r"(/api/v1(/.*)?|/signin)?/*$")


class Connection:
    def __init__(self, url: str, token: str | None, timeout: float, verify: bool | str) -> None:
        self.url, token_in_link = _split_address(url)
        self._token = _checked_token(token or token_in_link or os.environ.get("WEARLINE_TOKEN"))
        self._timeout = timeout
        self._verify = verify
        self._session = requests.Session()

    def get(self, path: str, **query: Any) -> Any:
        return self._send("GET", path, params={name: value for name, value in query.items() if value})

    def items(self, path: str, limit: int | None = None, **query: Any) -> list[dict[str, Any]]:
        """Of all pages. Only the query of `next` is used: behind a proxy, the server does not know its own address."""
        page = self.get(path, limit=limit or PAGE_SIZE, **query)
        items: list[dict[str, Any]] = page["items"]
        while page["next"]:
            page = self._send("GET", path, params=urlsplit(page["next"]).query)
            items += page["items"]
        return items

    def upload(self, path: str, name: str, content: bytes, fields: Mapping[str, Any]) -> Any:
        given = {field: value for field, value in fields.items() if value}
        return self._send("POST", path, files={"file": (name, content)}, data=given)

    def close(self) -> None:
        self._session.close()

    def _send(self, method: str, path: str, **content: Any) -> Any:
        try:
            response = self._session.request(
                method,
                f"{self.url}/api/v1{path}",
                auth=self._sign,  # as a header, it would give way to the user's .netrc
                timeout=self._timeout,
                verify=self._verify,
                allow_redirects=False,  # The token goes to the address that the user gave, and to no other.
                **content,
            )
        except OSError as error:  # The errors of `requests` are among these.
            raise InputError(self._failure(error, is_write=method != "GET")) from None
        try:
            answer = response.json()
        except ValueError:
            answer = None
        if response.status_code < 300 and isinstance(answer, dict):
            return answer
        raise InputError(self._refusal(response, answer, path).replace(self._token, "[token]"))

    def _sign(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {self._token}"
        return request

    def _failure(self, error: OSError, *, is_write: bool) -> str:
        if isinstance(error, requests.exceptions.SSLError):
            return (
                f"There is no trusted TLS connection to {self.url}. If the server has your plant's own certificate, "
                "give the file of its authority as `verify`. If it has none, begin the address with http://."
            )
        if not isinstance(error, requests.RequestException):
            return f"Cannot read the certificate {self._verify}. Check `verify`."
        if isinstance(error, requests.ReadTimeout):
            may_go_on = " It may still store what was sent; sending it again does no harm." if is_write else ""
            return f"{self.url} did not answer in {self._timeout:g} s. Connect with a longer `timeout`.{may_go_on}"
        return f"Cannot reach {self.url}. Check the address, its port and http or https, and that the server runs."

    def _refusal(self, response: requests.Response, answer: Any, path: str) -> str:
        status = response.status_code
        detail = answer.get("detail") if isinstance(answer, dict) else None
        if response.is_redirect:
            elsewhere = _PASTED_ENDINGS.sub("", response.headers["Location"].partition("?")[0], count=1)
            return f"{self.url} sends its callers on to {elsewhere}. If that is your server, connect to it."
        if status >= 500:
            return f"{self.url} cannot answer now (HTTP {status}). {detail or 'Try again later, or see its log.'}"
        if not isinstance(detail, str) or (status == 404 and path == "/me"):
            return f"No Wearline server answers at {self.url} (HTTP {status}). Give the console's address, {_EXAMPLE}."
        if status == 401:
            return f"{self.url} does not accept this token. It may be mistyped or revoked. Ask an admin for a new one."
        if status == 404 and detail == "Not Found":
            return f"{self.url} does not offer {path}. It may be an older version of Wearline."
        return f"The token does not allow this. {detail}" if status == 403 else detail


def _split_address(url: str) -> tuple[str, str | None]:
    """The server's address, and the token if this is a link that signs in. A wrong one is not shown: it may be one."""
    url = url.strip()
    wrong = InputError(f"`url` is the address of the server's console, {_EXAMPLE}.")
    try:
        parts = urlsplit(f"http://{url}" if _HOST_AND_PORT.fullmatch(url) else url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            raise wrong
    except ValueError:
        raise wrong from None
    if "@" in parts.netloc:
        raise InputError("Leave the name and password out of the address, and give an API token as `token`.")
    path = _PASTED_ENDINGS.sub("", parts.path, count=1)
    return f"{parts.scheme}://{parts.netloc}{path}", parse_qs(parts.query).get("token", [None])[0]


def _checked_token(token: str | None) -> str:
    token = (token or "").strip()
    if not token:
        raise InputError("Give an API token as `token`, or in the variable WEARLINE_TOKEN. An admin makes one.")
    if not (token.isascii() and token.isprintable()):
        raise InputError("The token has a character that no token has. Copy it again.")
    return token
