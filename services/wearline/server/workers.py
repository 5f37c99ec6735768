"""Runs the services. A service is a package whose `worker` module lists its `WORKERS`; its name is a --role."""

import importlib
import logging
import threading
from collections.abc import Iterable
from pathlib import Path

import wearline
from wearline.errors import Unavailable
from wearline.store.backend import Backend
from wearline.worker import Worker

log = logging.getLogger(__name__)

SERVICES = sorted(path.parent.name for path in Path(wearline.__file__).parent.glob("*/worker.py"))
_LONGEST_PAUSE_S = 5.0


class Workers:
    """One thread for each worker, stepping it until told to stop."""

    def __init__(self, backend: Backend, services: Iterable[str]) -> None:
        self._stop = threading.Event()
        modules = [importlib.import_module(f"wearline.{name}.worker") for name in services]
        self._workers: list[Worker] = [worker(backend) for module in modules for worker in module.WORKERS]
        self._threads = [
            threading.Thread(target=self._repeat, args=(worker,), name=type(worker).__name__, daemon=True)
            for worker in self._workers
        ]
        for thread in self._threads:
            thread.start()

    def ready(self) -> bool:
        return all(worker.ready for worker in self._workers)

    def stop(self) -> None:
        self._stop.set()
        for thread in self._threads:
            thread.join(15)
        for worker in self._workers:
            worker.close()

    def _repeat(self, worker: Worker) -> None:
        name, pause = type(worker).__name__, 0.0
        while not self._stop.is_set():
            try:
                busy, pause = worker.step(), 0.0
                self._stop.wait(0 if busy else worker.idle_s)
            except Exception as error:
                pause = min(2 * pause or 0.25, _LONGEST_PAUSE_S)
                log.error("%s will try again: %s", name, error, exc_info=not isinstance(error, Unavailable))
                self._stop.wait(pause)
