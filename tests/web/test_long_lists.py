"""No list may cost a query for each machine, and those that sum up the fleet may not load a row for each."""

from datetime import timedelta

import pytest
from sqlalchemy import event, select

from support.plant import add_asset, add_readings, settle
from support.routes import list_paths
from support.services import catch_up
from wearline.assets.register import all_assets
from wearline.core.bulk import fetch_column
from wearline.core.caller import Caller, acting_as
from wearline.core.tables import Base
from wearline.planning import surveys
from wearline.planning import worker as planning
from wearline.readings.removal import remove_readings
from wearline.readings.tables import SeriesRow
from wearline.readings.unconfigured import unconfigured
from wearline.today import agenda
from wearline.transformers import stored_health
from wearline.transformers import worker as transformers

# These show no row for each machine, or only the first few.
SUMMARIES = ("/today", "/data", "/risk", "/spares", "/rounds", "/transformers", "/reliability", "/alerts/rules")


def add_machines(backend, client, numbers):
    """For each number: a motor at its limit, with a failure and on a route, and a transformer."""
    for number in numbers:
        add_asset(backend, f"M-{number}", site="North")
        add_readings(backend, f"M-{number}", "brush_mm", [16, 14, 13, 11.5, 11])
        add_readings(backend, f"M-{number}", "running_hours", [100, 120])
        add_asset(backend, f"T-{number}", "transformer", nameplate={"year_built": 1990})
        failure = {"asset": f"M-{number}", "time": (backend.clock() - timedelta(days=30 + number)).isoformat()}
        client.post("/api/v1/failures", json=failure).raise_for_status()
    stops = [{"asset": f"M-{number}", "series": ["brush_mm"]} for number in range(numbers[-1] + 1)]
    method, path = ("PUT", "/api/v1/routes/1") if numbers[0] else ("POST", "/api/v1/routes")
    client.request(method, path, json={"name": "All", "stops": stops}).raise_for_status()
    catch_up(backend)
    for _ in range(2):
        backend.clock.advance(minutes=11)
        settle(*(worker(backend) for worker in (*planning.WORKERS, *transformers.WORKERS)))


def costs_of_lists(backend, client, monkeypatch):
    """By path: the queries, with the reads of the store of readings, and the rows that became objects."""
    queries = []
    rows = []
    listeners = (
        (backend.state.engine, "before_cursor_execute", lambda *call: queries.append(call[2])),
        (Base, "load", lambda row, _: rows.append(row)),
    )
    costs = {}
    for listener in listeners:
        event.listen(*listener, propagate=True)
    try:
        with monkeypatch.context() as patch:
            for name in ("read", "last"):
                real = getattr(backend.readings, name)
                patch.setattr(backend.readings, name, lambda *a, real=real, **k: queries.append(a) or real(*a, **k))
            for path in list_paths():
                queries.clear()
                rows.clear()
                assert client.get(path).status_code == 200, path
                costs[path] = (sum(str(q).startswith(("SELECT", "(")) for q in queries), len(rows))
    finally:
        for listener in listeners:
            event.remove(*listener)
    return costs


def test_a_list_costs_no_more_with_twice_the_machines(backend, client, monkeypatch):
    monkeypatch.setattr(surveys, "SMALL_FLEET", 1)
    monkeypatch.setattr(stored_health, "SMALL_FLEET", 1)
    monkeypatch.setattr(agenda, "SHOWN", 1)
    monkeypatch.setattr("wearline.today.pages.SHOWN", 1)
    add_machines(backend, client, range(3))
    few = costs_of_lists(backend, client, monkeypatch)
    add_machines(backend, client, range(3, 6))
    many = costs_of_lists(backend, client, monkeypatch)
    assert len(many) > 50
    assert not {path: (few[path], many[path]) for path in many if many[path][0] > few[path][0]}
    assert not {path: (few[path], many[path]) for path in SUMMARIES if many[path][1] > few[path][1]}
    today = client.get("/today").text
    assert "M-0" in today
    assert "M-5" not in today
    assert "See all 6" in today


def test_the_unconfigured_series_are_those_that_no_asset_has(backend):
    add_asset(backend, "A", parameters={"own": {"limit": 1}, "DE/at_a_point": {"limit": 1}})
    add_asset(backend, "B")
    add_asset(backend, "C", "transformer")
    for tag in "ABCD":
        for name in (
            "brush_mm",
            "DE/brush_mm",
            "own",
            "NDE/own",
            "at_a_point",
            "DE/at_a_point",
            "NDE/at_a_point",
            "h2",
        ):
            add_readings(backend, tag, name, [1])
    with backend.state.read() as session:
        known = {asset.id: asset.parameters for asset in all_assets(session, backend.kinds)}
        every = sorted(map(tuple, session.execute(select(SeriesRow.asset_id, SeriesRow.parameter))))
        assert unconfigured(session, backend.kinds) == [
            (tag, name) for tag, name in every if name not in known.get(tag, ())
        ]


@pytest.mark.usefixtures("client")
def test_rows_that_come_in_one_keep_their_order_and_the_callers_sites(backend):
    for tag, site in (("B", "North"), ("A", "North"), ("C", "South")):
        add_asset(backend, tag, site=site)
        add_readings(backend, tag, "odd", [1])
    with acting_as(Caller(sites=("North",))), backend.state.read() as session:
        assert fetch_column(session, select(SeriesRow.asset_id).order_by(SeriesRow.asset_id.desc())) == ["B", "A"]
        assert unconfigured(session, backend.kinds) == [("A", "odd"), ("B", "odd")]


def test_the_series_that_are_not_set_up_follow_a_rename_and_an_exchange(backend, client):
    def listed():
        return [(each["asset"], each["parameter"]) for each in client.get("/api/v1/unconfigured").json()["items"]]

    add_asset(backend, "A")
    add_readings(backend, "A", "odd", [1])
    assert listed() == [("A", "odd")]
    client.post("/api/v1/assets/A/rename", json={"to": "B"}).raise_for_status()
    assert listed() == [("B", "odd")]
    remove_readings(backend, "B", "odd", backend.readings.read("B", "odd").times)
    add_readings(backend, "B", "other", [1])  # as many series as before
    assert listed() == [("B", "other")]
