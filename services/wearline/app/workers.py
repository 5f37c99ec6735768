"""Runs the features' workers. Each belongs to one role, which `serve --role` can choose."""

import logging
import threading
import time
from collections.abc import Collection
from contextlib import closing

from wearline.app.features import offered
from wearline.core import metrics, right_of_way
from wearline.core.backend import Backend
from wearline.core.database import Turn
from wearline.core.errors import Unavailable
from wearline.core.worker import Worker
from wearline.diagnosis.worker import Diagnosis

log = logging.getLogger(__name__)

WORKERS: list[type[Worker]] = [worker for workers in offered("worker", "WORKERS") for worker in workers]
ROLES = sorted({worker.role for worker in WORKERS})
_SIDE_BY_SIDE = ("ingest", "alerts")  # of any other, one copy works and the rest stand by
_LONGEST_PAUSE_S = 5.0
_SHORTEST_STEP_S = 0.025
_GIVE_WAY = 80  # While ingest is overloaded, each other worker rests this many times as long as it computed.


def make_worker(worker: type[Worker], backend: Backend) -> Worker:
    if worker is Diagnosis:  # It runs the methods of features that stand above its own.
        return Diagnosis(backend, [method for methods in offered("methods", "METHODS") for method in methods])
    return worker(backend)


class Workers:
    """One thread for each worker, stepping it until told to stop."""

    def __init__(self, backend: Backend, roles: Collection[str]) -> None:
        self._stop = threading.Event()
        self._workers: list[Worker] = []
        self._threads = []
        for kind in WORKERS:
            if kind.role in roles:
                worker = make_worker(kind, backend)
                turn = Turn(backend.state, None if kind.role in _SIDE_BY_SIDE and not kind.alone else kind.__name__)
                self._workers.append(worker)
                self._threads.append(threading.Thread(target=self._repeat, args=(worker, turn), daemon=True))
        for thread in self._threads:
            thread.start()

    def ready(self) -> bool:
        return all(worker.ready for worker in self._workers)

    def stop(self) -> None:
        self._stop.set()
        for worker in self._workers:
            self._bell_of(worker).set()
        deadline = time.monotonic() + 10
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))
        for worker in self._workers:
            worker.close()

    def _bell_of(self, worker: Worker) -> threading.Event:
        """What ends the worker's pause."""
        return worker.backend.state.bell(worker.woken_by) if worker.woken_by else self._stop

    def _repeat(self, worker: Worker, turn: Turn) -> None:
        name = type(worker).__name__
        pause = 0.0
        with closing(turn):
            while not self._stop.is_set():
                try:
                    self._step(worker, name) if turn.is_ours() else self._stop.wait(1)
                    pause = 0.0
                except Exception as error:
                    metrics.STEP_ERRORS.labels(name).inc()
                    pause = min(2 * pause or 0.25, _LONGEST_PAUSE_S)
                    log.error("%s will try again: %s", name, error, exc_info=not isinstance(error, Unavailable))
                    self._stop.wait(pause)

    def _step(self, worker: Worker, name: str) -> None:
        started = time.monotonic()
        computed = time.thread_time()
        bell = self._bell_of(worker)
        if worker.woken_by:
            bell.clear()
        with right_of_way.urgent() if worker.urgent else right_of_way.giving_way(worker.gives_way):
            worked = worker.counted_step()
        if worked:
            metrics.STEP_SECONDS.labels(name).observe(time.monotonic() - started)
            if worker.rest_s:
                with right_of_way.urgent():  # It makes room for an alert, and not for the analyses.
                    self._stop.wait(worker.rest_s)
        else:
            bell.wait(worker.idle_s)
        if worker.woken_by:  # Readings that come one by one are gathered, because each step has a fixed cost.
            self._stop.wait(max(started + _SHORTEST_STEP_S - time.monotonic(), 0))
        # The threads share one interpreter. Readings come first: what follows from them waits in its queue.
        rest_until = time.monotonic() + min(_GIVE_WAY * (time.thread_time() - computed), 30)
        while time.monotonic() < rest_until and any(other.overloaded for other in self._workers if other is not worker):
            if self._stop.wait(0.1):
                return
