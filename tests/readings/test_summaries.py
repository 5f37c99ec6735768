from datetime import timedelta

import numpy as np
import pytest

from support.plant import add_asset, add_readings, settle
from wearline.core.backend import Backend
from wearline.core.errors import Unavailable
from wearline.core.settings import Settings
from wearline.core.times import to_micros
from wearline.readings.summaries import RAW_AT_MOST
from wearline.readings.worker import Upkeep
from wearline.screening import Screened
from wearline.screening.worker import Screening, Summaries
from wearline.storage.worker import Thinning

MINUTE = timedelta(minutes=1)
COUNT = 30_000


@pytest.fixture(params=["backend", "influx_backend"])
def stores(request):
    return request.getfixturevalue(request.param)


def summarise(stores, *arguments, **options):
    asset = add_asset(stores, "M", parameters={"x": {"while_running": True}})
    settle(Screening(stores))
    return Screened.of(stores, asset).summary("x", *arguments, **options)


def ramp(stores, summary):
    """The true value of the test's ramp at the summary's times."""
    return COUNT - 1 - (to_micros(stores.clock()) - summary.times) / 60e6


def test_a_long_series_keeps_its_shape_and_loses_its_spikes(stores):
    values = np.arange(COUNT, dtype=float)
    values[7:-500:50] = 1e6
    add_readings(stores, "M", "x", values, MINUTE)
    summary = summarise(stores, points=300)
    assert (len(summary.times), summary.readings) == (300, COUNT)
    assert summary.values == pytest.approx(ramp(stores, summary), abs=25)


def test_once_summarised_only_new_readings_are_read(stores, clock, monkeypatch):
    add_readings(stores, "M", "x", range(COUNT), MINUTE)
    add_asset(stores, "M", parameters={"x": {"while_running": True}})
    settle(Screening(stores))
    settle(Summaries(stores))
    clock.advance(minutes=5)
    add_readings(stores, "M", "x", [COUNT] * 5, MINUTE)
    settle(Screening(stores))
    read, sizes = stores.readings.read, []
    monkeypatch.setattr(stores.readings, "read", lambda *a: sizes.append(len((found := read(*a)).times)) or found)
    assert summarise(stores).readings == COUNT + 5
    assert sum(sizes) == 5


def test_a_young_episode_after_a_long_history_is_exact(stores, clock):
    add_readings(stores, "M", "x", range(COUNT), MINUTE)
    settle(Summaries(stores))
    summary = summarise(stores, to_micros(clock.now - 499 * MINUTE))
    assert summary.values.tolist() == list(range(COUNT - 500, COUNT))


@pytest.mark.parametrize("minutes_ago", [100, 20_000])
def test_late_readings_change_the_summary(stores, clock, minutes_ago):
    add_readings(stores, "M", "x", [1] * COUNT, MINUTE)
    summarise(stores)
    add_readings(stores, "M", "x", [9] * 300, MINUTE, end=clock.now - minutes_ago * MINUTE)
    summary = summarise(stores)
    assert (summary.readings, summary.values.max()) == (COUNT, 9)


def test_standstill_stays_out_even_if_it_is_known_later_and_is_most_of_the_time(stores):
    running = np.arange(COUNT) % 10 < 3
    add_readings(stores, "M", "x", np.where(running, 4.0, 0.1), MINUTE)
    summarise(stores)
    add_readings(stores, "M", "running", running, MINUTE)
    summary = summarise(stores)
    assert (set(summary.values), summary.readings) == ({4.0}, running.sum())


def thinning(stores):
    settings = Settings(**stores.settings.model_dump(exclude_unset=True), thin_after_days=1)
    return Backend.open(settings, stores.clock)


def test_nothing_is_thinned_unless_asked(stores):
    add_readings(stores, "M", "x", range(3 * RAW_AT_MOST), MINUTE)
    settle(Thinning(stores))
    assert stores.readings.count("M", "x") == 3 * RAW_AT_MOST


def test_thinning_keeps_each_hours_extremes_and_median_even_across_a_crash(stores, clock, monkeypatch):
    old = clock.now - timedelta(days=10, minutes=1)
    add_readings(stores, "M", "x", [*range(60), *range(160, 100, -1)], MINUTE, end=old)
    add_readings(stores, "M", "x", [7] * 10, MINUTE)
    crashing = thinning(stores)

    def down(_):
        raise Unavailable

    monkeypatch.setattr(crashing.readings, "write", down)
    with pytest.raises(Unavailable):
        Thinning(crashing).step()
    settle(Upkeep(stores), Thinning(thinning(stores)))
    assert stores.readings.read("M", "x").values.tolist() == [0, 30, 59, 160, 131, 101, *[7] * 10]
