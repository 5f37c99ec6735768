"""Analyses wait for alerts and pages, but never for ever, and never while they hold the lock."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import text

from wearline.core import changes, right_of_way
from wearline.core.cached import cached_property


@pytest.fixture
def waits(monkeypatch):
    """Notes each wait, and ends it as if it had lasted too long."""
    noted = []
    monkeypatch.setattr(right_of_way._changed, "wait_for", lambda *_: noted.append("wait"))
    monkeypatch.setattr(right_of_way, "_thread", right_of_way._Thread())
    monkeypatch.setattr(right_of_way, "_FREE_RUN_S", 1000)
    return noted


def query(backend):
    with backend.state.read() as session:
        session.execute(text("SELECT 1"))


def test_only_an_analysis_waits_and_after_a_long_wait_it_runs_on(backend, waits):
    with right_of_way.urgent():
        query(backend)
        assert not waits
        with right_of_way.giving_way():
            query(backend)
            query(backend)
    assert waits == ["wait"]


def test_an_analysis_that_waits_inside_a_cached_property_holds_up_no_other_thread():
    both_inside = threading.Barrier(2, timeout=20)

    class Series:
        @cached_property
        def events(self):
            return both_inside.wait()

    with ThreadPoolExecutor(2) as threads:
        assert sorted(threads.map(lambda series: series.events, [Series(), Series()])) == [0, 1]


def test_the_holder_of_the_lock_does_not_wait(backend, waits):
    with right_of_way.giving_way(), backend.state.write(), right_of_way.urgent():
        query(backend)
    assert not waits


def test_an_analysis_goes_on_when_the_urgent_work_ends(backend, monkeypatch):
    monkeypatch.setattr(right_of_way, "_LONGEST_WAIT_S", 1000)
    order = []

    def analyse():
        with right_of_way.giving_way():
            query(backend)
        order.append("analysis")

    analysis = threading.Thread(target=analyse)
    with right_of_way.urgent():
        analysis.start()
        analysis.join(0.1)
        order.append("urgent")
    analysis.join(60)
    assert order == ["urgent", "analysis"]


def test_a_follower_is_woken_only_once_the_change_is_stored(backend):
    bell = backend.state.bell("screening")
    with backend.state.write() as session:
        changes.mark_asset(session, changes.SET_UP, "M")
        assert not bell.is_set()
    assert bell.is_set()
