"""What a refit makes of the screened readings, alone and in a batch."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from support.plant import add_asset, add_readings, refit
from support.signals import noisy
from wearline.assets import find_asset
from wearline.core.reading_store import BEGINNING
from wearline.forecasts.fitting import fit, fit_all
from wearline.forecasts.fleets import MOST_PATHS
from wearline.forecasts.job import gather
from wearline.readings import series_of
from wearline_models.wear import Path, Status

VIBRATION = "vibration_mm_s"
DAY = timedelta(days=1)


def bearing(days, life=300):
    return list(noisy(1.2 + 5.9 * (np.arange(days) / life) ** 2, days, 0.01))


def job_of(backend, name, values):
    add_asset(backend, name)
    add_readings(backend, name, VIBRATION, values, DAY)
    refit(backend)
    with backend.state.read() as session:
        asset = find_asset(session, backend.kinds, name)
        series = series_of(session, name)[VIBRATION]
    return gather(backend, asset, series, BEGINNING, [])


def test_a_spike_that_an_engineer_believes_is_forecast_from(backend, client):
    values = bearing(200)
    values[190] += 3

    def forecast():
        refit(backend)
        return client.get("/api/v1/assets/M/forecasts").json()["items"][0]

    add_asset(backend, "M")
    add_readings(backend, "M", VIBRATION, values, DAY)
    without = forecast()
    (spike,) = client.get("/api/v1/assets/M/spans").json()["items"]
    client.post(f"/api/v1/assets/M/spans/{spike['id']}/overrule").raise_for_status()
    believed = forecast()
    assert [each["readings"] - each["set_aside"] for each in (without, believed)] == [199, 200]
    assert believed["gamma_life"] != without["gamma_life"]


def test_a_batch_of_refits_gives_the_answers_of_one_at_a_time(backend):
    histories = [bearing(200), bearing(2), [*bearing(90, life=100), *bearing(40)], bearing(120, life=100)]
    jobs = [replace(job_of(backend, f"M{n}", values), last_traced=None) for n, values in enumerate(histories)]
    others = tuple(Path(life, True, life) for life in (250, 300, 350))
    jobs += [replace(job, others=others) for job in jobs]
    together = fit_all(jobs)
    assert together == [fit(job) for job in jobs]
    assert {result.forecast.wear.status for result in together} == set(Status)
    assert [len(result.paths) for result in together[:4]] == [1, 1, 2, 1]
    assert len(together[0].replayed) == 11


def test_own_earlier_lives_count_until_the_fleet_is_a_full_sample(backend):
    job = job_of(backend, "M", [*bearing(105, life=100), *bearing(40, life=100)])
    others = tuple(Path(life, True, life) for life in np.linspace(80, 120, MOST_PATHS).tolist())
    fitted = fit_all([replace(job, others=others[:count]) for count in (0, MOST_PATHS - 1, MOST_PATHS)])
    assert [result.forecast.wear.earlier_lives for result in fitted] == [1, MOST_PATHS, MOST_PATHS]
