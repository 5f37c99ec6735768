"""Writes the log of who changed what."""

import json
import logging
from collections.abc import Callable
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from wearline.access.edits import SECRET_FIELD
from wearline.access.tables import AuditEntry
from wearline.core.backend import Backend
from wearline.core.caller import Caller, acting_as, current_caller
from wearline.core.errors import Unavailable

log = logging.getLogger(__name__)

_AUDITED_BYTES = 20_000


class Audit:
    """Notes each request that changed something, before its sender learns that it did."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] in ("GET", "HEAD") or scope["path"] == "/api/v1/readings":
            return await self._app(scope, receive, send)
        body = bytearray()
        current_caller().edits = []
        state = scope.setdefault("state", {})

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
        backend: Backend = scope["app"].state.backend
        try:
            detail = json.dumps(_without_secrets(json.loads(body)), ensure_ascii=False)[:2000]
        except (ValueError, RecursionError):
            detail = ""
        action = action_of(scope["endpoint"])
        path = _storable(scope["path"])
        entry = AuditEntry(
            time=backend.clock(),
            user=scope["state"]["user"].name,
            action=action,
            path=path,
            detail=_storable(detail),
            subject=_storable(", ".join(map(str, scope["path_params"].values()))),
            edits=current_caller().edits,
        )
        try:
            with acting_as(Caller()), backend.state.write() as session:
                session.add(entry)
        except Unavailable:  # the change is made, so its sender must still be told so
            log.error("Not in the audit log: %s, %r, by %s.", action, path, entry.user)


def action_of(endpoint: Callable[..., object]) -> str:
    """What the log stores for a route, in every language: the name of its function, such as "Put asset"."""
    return endpoint.__name__.replace("_", " ").capitalize()


def _storable(text: str) -> str:
    return text.replace("\0", "").encode(errors="replace").decode()


def _without_secrets(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: "…" if SECRET_FIELD.search(name) else _without_secrets(item) for name, item in value.items()}
    return [_without_secrets(item) for item in value] if isinstance(value, list) else value
