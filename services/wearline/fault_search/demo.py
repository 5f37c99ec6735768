"""A past fault search: the sump pump would not start, and its control fuse had blown."""

from dataclasses import replace
from datetime import datetime, timedelta

from wearline.core.backend import Backend
from wearline.core.story import FITTER, Story
from wearline.fault_search import searches


def story() -> Story:
    return Story(prepare=_search)


def _search(backend: Backend, now: datetime) -> None:
    started = now - timedelta(days=19, hours=3)
    number = searches.start(replace(backend, clock=lambda: started), "M-4", None, FITTER)
    searches.record_step(backend, number, "contactor", "fail")
    searches.record_step(backend, number, "indicators", "pass")
    searches.record_step(backend, number, "stop_chain", "fail")
    searches.record_step(backend, number, "control_voltage", "fail")
    later = replace(backend, clock=lambda: started + timedelta(minutes=25))
    searches.finish(later, number, ["control_supply"], "A chafed wire to the float switch blew the fuse.", FITTER)
