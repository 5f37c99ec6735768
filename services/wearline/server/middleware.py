"""What happens around every request: limits, security headers, and the audit log."""

import json
import logging
import re
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from wearline.errors import Unavailable
from wearline.ingest.validate import LARGEST_MESSAGE
from wearline.store.backend import Backend
from wearline.store.tables.access import AuditEntry

log = logging.getLogger(__name__)

LARGEST_UPLOAD = 50_000_000
# Plotly sets inline styles. Scripts come from this server alone.
_POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'"
_SECRET_FIELD = re.compile("url|secret|token|password")
_AUDITED_BYTES = 20_000


class Guard:
    """Refuses a body that is too large before it is read, and sets the security headers."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers, received = Headers(scope=scope), 0
        most = LARGEST_UPLOAD if headers.get("content-type", "").startswith("multipart/") else LARGEST_MESSAGE
        too_large = f"This is larger than {most // 10**6} MB. Split it, or load a large file with `wearline import`."

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > most:
                raise HTTPException(413, too_large)
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                answer = MutableHeaders(scope=message)
                answer.setdefault("Content-Security-Policy", _POLICY)
                answer["X-Content-Type-Options"], answer["Referrer-Policy"] = "nosniff", "same-origin"
            await send(message)

        if int(headers.get("content-length") or 0) > most:
            return await JSONResponse({"detail": too_large}, 413)(scope, receive, with_headers)
        return await self._app(scope, counted, with_headers)


class Audit:
    """Notes each request that changed something, before its sender learns that it did."""

    def __init__(self, app: ASGIApp, backend: Backend) -> None:
        self._app, self._backend = app, backend

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] in ("GET", "HEAD") or scope["path"] == "/api/v1/readings":
            return await self._app(scope, receive, send)
        body, state = bytearray(), scope.setdefault("state", {})

        async def kept() -> Message:
            message = await receive()
            body.extend(message.get("body", b"")[: _AUDITED_BYTES - len(body)])
            return message

        async def noted(message: Message) -> None:
            # What a viewer may do changes nothing.
            if message["type"] == "http.response.start" and message["status"] < 400 and state.get("changes"):
                await run_in_threadpool(self._note, scope, bytes(body))
            await send(message)

        return await self._app(scope, kept, noted)

    def _note(self, scope: Scope, body: bytes) -> None:
        try:
            detail = json.dumps(_without_secrets(json.loads(body)), ensure_ascii=False)[:2000]
        except (ValueError, RecursionError):
            detail = ""
        action = scope["endpoint"].__name__.replace("_", " ").capitalize()
        path, detail = (text.replace("\0", "").encode(errors="replace").decode() for text in (scope["path"], detail))
        entry = AuditEntry(
            time=self._backend.clock(), user=scope["state"]["user"].name, action=action, path=path, detail=detail
        )
        try:
            with self._backend.state.write() as session:
                session.add(entry)
        except Unavailable:  # the change is made, so its sender must still be told so
            log.error("Not in the audit log: %s, %r, by %s.", action, path, entry.user)


def _without_secrets(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: "…" if _SECRET_FIELD.search(name) else _without_secrets(item) for name, item in value.items()}
    return [_without_secrets(item) for item in value] if isinstance(value, list) else value
