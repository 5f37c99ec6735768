"""Starts the server's parts in order, and stops them in reverse."""

import gc
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

import uvicorn

from wearline.access.tokens import ensure_first_token
from wearline.app.checks import check_certificate
from wearline.app.child import listen
from wearline.app.embedded_broker import EmbeddedBroker
from wearline.app.logs import set_up_logs
from wearline.app.web import create_app
from wearline.app.workers import ROLES, Workers
from wearline.assets.register import note_changed_kinds, put_asset
from wearline.core.backend import Backend
from wearline.core.errors import InputError, Unavailable
from wearline.core.settings import Settings
from wearline_edge.broker import Broker


@contextmanager
def running(settings: Settings, roles: Sequence[str] = ()) -> Iterator[Backend]:
    """Every process answers HTTP. `roles` limits the services that it runs; `web` alone is none of them."""
    if unknown := set(roles) - {"web", *ROLES}:
        raise InputError(f"There is no role {min(unknown)!r}. Choose from: web, {', '.join(ROLES)}.")
    services = [name for name in ROLES if name in roles or not roles]
    set_up_logs(settings.log_format)
    if settings.tls_cert:
        check_certificate(settings)
    if settings.mqtt_shared and not settings.mqtt:
        raise InputError("mqtt_shared needs a broker of your own: the embedded one has no shared subscriptions.")
    with ExitStack() as stack:
        socket = stack.enter_context(listen(settings.host, settings.port, "--port"))
        broker = None
        if settings.mqtt:
            Broker.from_url(settings.mqtt)
        else:
            broker = EmbeddedBroker(settings)
            settings = settings.model_copy(update={"mqtt": broker.url})
        backend = Backend.open(settings)
        stack.callback(backend.close)
        if broker and "ingest" in services:
            broker.start(backend.state)
            stack.callback(broker.stop)
        _set_up(backend)
        workers = Workers(backend, services)
        stack.callback(workers.stop)
        app = create_app(backend, workers.ready)
        web = uvicorn.Server(
            uvicorn.Config(
                app,
                log_config=None,
                access_log=False,
                timeout_graceful_shutdown=2,
                ssl_certfile=settings.tls_cert,
                ssl_keyfile=settings.tls_key,
            )
        )
        thread = threading.Thread(target=web.run, args=([socket],), name="web", daemon=True)
        thread.start()
        stack.callback(thread.join, 5)
        stack.callback(setattr, web, "should_exit", True)
        stack.callback(setattr, app.state, "stopping", True)  # ends the live streams
        for _ in range(100):  # so that an agent started next is heard at once; an absent broker is not waited for
            if workers.ready():
                break
            time.sleep(0.05)
        gc.freeze()  # what is loaded by now stays, so each collection need not walk it again
        sys.setswitchinterval(0.0005)  # beside a busy worker, a page waits this long after each query; by default, 5 ms
        yield backend


def stop_signal() -> threading.Event:
    """Set by Ctrl-C, by a service manager, or when the terminal closes."""
    stop = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and (name != "SIGHUP" or signal.getsignal(signal.SIGHUP) != signal.SIG_IGN):
            signal.signal(getattr(signal, name), lambda *_: stop.set())
    return stop


def _set_up(backend: Backend) -> None:
    settings = backend.settings
    given = settings.admin_token.get_secret_value() if settings.admin_token else None
    # Replicas may start together, and each would add the same token.
    with backend.state.exclusive("set_up", wait_s=60) as is_ours:
        if not is_ours:
            raise Unavailable(
                "Another server has been starting on this database for a minute. Start this one after it."
            )
        with backend.state.write() as session:
            note_changed_kinds(session, backend.kinds)
            for asset_id, spec in settings.assets.items():
                put_asset(session, backend.kinds, asset_id, spec)
            made = ensure_first_token(session, given, backend.clock())
    if made:
        print(f"The admin token, shown only this once: {made}", file=sys.stderr)
        print(f"Make your own account at {settings.console_url}/setup?token={made}", file=sys.stderr)
