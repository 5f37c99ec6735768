"""Where fits run: in local processes, or on a Dask cluster. Never in the server's own, which ingest needs."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from importlib.util import find_spec
from typing import Any, TypeVar

from wearline.core.errors import InputError, Unavailable
from wearline.core.settings import Settings
from wearline.core.texts import _

_PATIENCE_S = 5
_Result = TypeVar("_Result")


def open_executor(settings: Settings) -> Executor:
    if settings.dask:
        return _Dask(settings.dask)
    workers = min(max((os.cpu_count() or 2) - 1, 1), 4)
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _follow_parent)


class _Dask(Executor):
    """Connects when there is work, so a scheduler that is away delays the fits and nothing else.

    The scheduler itself gives a lost worker's fits to another.
    """

    def __init__(self, address: str) -> None:
        if find_spec("distributed") is None:
            raise InputError(_("The setting `dask` needs the `cluster` extra. Install it."))
        self._address = address
        self._client: Any = None

    def submit(self, fn: Callable[..., _Result], /, *args: Any, **kwargs: Any) -> Future[_Result]:
        from distributed import Client

        if self._client is None or self._client.status != "running":
            self.shutdown()
            try:
                self._client = Client(self._address, timeout=_PATIENCE_S, set_as_default=False)
            except (OSError, ValueError) as error:
                raise Unavailable(
                    _("The Dask scheduler at {address} does not answer.", address=self._address)
                ) from error
        future: Future[_Result] = self._client.get_executor(pure=False).submit(fn, *args, **kwargs)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        client = self._client
        self._client = None
        if client:
            client.close(timeout=_PATIENCE_S)


def _follow_parent() -> None:
    """Leaves Ctrl-C to the server, and ends with it even if it is killed."""

    def wait() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()
