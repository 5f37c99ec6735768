"""What happens around every request: the limit on its size, the security headers, and its own caller."""

from contextlib import ExitStack

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from wearline.core import right_of_way
from wearline.core.caller import Caller, acting_as
from wearline.core.texts import _
from wearline.readings.validate import LARGEST_MESSAGE

LARGEST_UPLOAD = 50_000_000
# Plotly sets inline styles. Scripts come from this server alone.
_POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'"


class Guard:
    """Refuses a body that is too large before it is read, and sets the security headers."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers = Headers(scope=scope)
        received = 0
        until_answered = ExitStack()
        most = LARGEST_UPLOAD if headers.get("content-type", "").startswith("multipart/") else LARGEST_MESSAGE
        too_large = _(
            "This is larger than {most} MB. Split it, or load a large file with `wearline import`.", most=most // 10**6
        )

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > most:
                raise HTTPException(413, too_large)
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                until_answered.close()
                answer = MutableHeaders(scope=message)
                answer.setdefault("Content-Security-Policy", _POLICY)
                answer["X-Content-Type-Options"] = "nosniff"
                answer["Referrer-Policy"] = "same-origin"
            await send(message)

        if int(headers.get("content-length") or 0) > most:
            return await JSONResponse({"detail": too_large}, 413)(scope, receive, with_headers)
        with until_answered, acting_as(Caller()):  # web/roles.py fills it in, once it knows who is calling.
            until_answered.enter_context(right_of_way.urgent())
            return await self._app(scope, counted, with_headers)
