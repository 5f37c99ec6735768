"""A large fleet's list of health indices comes from the state database, and says what a fresh reading says."""

from datetime import timedelta

import pytest

from support.plant import add_asset, add_readings, settle
from wearline.core.caller import Caller, acting_as
from wearline.transformers import health_live, stored_health
from wearline.transformers.health_live import fleet_health
from wearline.transformers.worker import HealthIndices

YEAR = timedelta(days=365)


@pytest.fixture
def worked_out(backend, client, monkeypatch):
    """Four stored transformers. It gives the tags of those that a list then works out by itself."""
    monkeypatch.setattr(stored_health, "SMALL_FLEET", 2)
    for number in range(4):
        plate = {"year_built": 1970 + 10 * number, "failure_cost": 10**number}
        add_asset(backend, f"T-{number}", "transformer", site="North" if number < 2 else "South", nameplate=plate)
        add_readings(backend, f"T-{number}", "moisture_ppm", [8, 9 + number], YEAR, backend.clock() - YEAR)
    settle(HealthIndices(backend))
    tags = []
    real = health_live.health_and_cost
    monkeypatch.setattr(health_live, "health_and_cost", lambda backend, tag: tags.append(tag) or real(backend, tag))
    return tags


def test_the_stored_list_is_the_fresh_one_for_the_fleet_and_for_a_site(backend, worked_out, monkeypatch):
    stored = [fleet_health(backend), fleet_health(backend, "North")]
    with acting_as(Caller(sites=("North",))):
        assert fleet_health(backend) == stored[1]
    assert not worked_out
    assert [{unit.unit: unit.criticality for unit in each.units}["T-1"] for each in stored] == ["C1", "C3"]
    monkeypatch.setattr(stored_health, "SMALL_FLEET", 4)
    assert [fleet_health(backend), fleet_health(backend, "North")] == stored
    assert len(worked_out) == 6


def test_a_new_result_an_inspection_a_repair_and_a_nameplate_count_at_once(backend, client, worked_out):
    add_readings(backend, "T-0", "moisture_ppm", [45])
    settle(HealthIndices(backend))
    assert {unit.unit: unit.as_of for unit in fleet_health(backend).units}["T-0"] == backend.clock()
    assert not worked_out
    client.post("/api/v1/assets/T-1/inspections", json={"grades": {"main_tank": "some"}}).raise_for_status()
    client.post("/api/v1/assets/T-2/repairs", json={}).raise_for_status()
    add_asset(backend, "T-3", "transformer", nameplate={"year_built": 1940})
    assert {unit.unit: round(unit.parts[0].age_years) for unit in fleet_health(backend).units}["T-3"] == 86
    assert worked_out == ["T-1", "T-2", "T-3"]


def test_an_index_is_renewed_after_six_hours_and_not_trusted_after_a_day(backend, worked_out):
    backend.clock.advance(hours=5, minutes=59)
    assert not HealthIndices(backend).step()
    backend.clock.advance(minutes=1)
    assert len(stored_health.due_for_storing(backend)) == 4
    fleet_health(backend)
    assert not worked_out
    backend.clock.advance(hours=18)
    fleet_health(backend)
    assert len(worked_out) == 4
