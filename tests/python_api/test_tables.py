"""Whatever form a table has in memory, it is read as the same table in a file would be."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest

import wearline
from wearline.tabular.given import table_of
from wearline.tabular.options import ReadOptions

DAYS = pd.date_range("2025-01-06", periods=8, freq="14D")
AGES = np.arange(8) * 14.0
MM = [32.0, 31.5, 30.75, 30.125, 29.25, 28.5, 27.625, 26.5]


def in_a_file(tmp_path, text):
    (tmp_path / "table.csv").write_text(text)
    return str(tmp_path / "table.csv")


@pytest.fixture(scope="module")
def by_date(tmp_path_factory):
    rows = "".join(f"{day:%Y-%m-%d},{mm}\n" for day, mm in zip(DAYS, MM, strict=True))
    return wearline.forecast(in_a_file(tmp_path_factory.mktemp("dates"), f"time,value\n{rows}"), limit=12)[0]


DATED = {
    "columns": pd.DataFrame({"Date": DAYS, "Brush (mm)": MM}),
    "index": pd.DataFrame({"brush": MM}, DAYS),
    "index and column": pd.DataFrame({"time": DAYS, "value": MM}).set_index("time", drop=False),
    "series": pd.Series(MM, DAYS),
    "zone": pd.Series(MM, DAYS.tz_localize("UTC").tz_convert("Europe/Kyiv")),
    "periods": pd.Series(MM, DAYS.to_period("D")),
    "dates": {"time": DAYS.date, "value": MM},
    "texts": {"Datum": DAYS.strftime("%d.%m.%Y"), "value": [str(mm).replace(".", ",") for mm in MM]},
    "texts as index": pd.DataFrame({"value": MM}, DAYS.strftime("%Y-%m-%d")),
    "series with texts": pd.Series(MM, DAYS.strftime("%Y-%m-%d")),
    "to_dict": pd.DataFrame({"time": DAYS, "value": MM}).to_dict(),
    "arrays": (DAYS.to_numpy(), np.array(MM, np.float32)),
    "records": [{"time": day, "value": mm} for day, mm in zip(DAYS, MM, strict=True)],
    "gaps": pd.Series(MM, DAYS).astype("Float64").reindex(pd.date_range(DAYS[0], periods=20, freq="7D")),
    "shuffled": pd.DataFrame({"time": DAYS, "value": MM}).sample(frac=1, random_state=1),
    "title above": pd.DataFrame([["time", "value"], *zip(DAYS, MM, strict=True)], columns=["Round 4", "Unnamed: 1"]),
}
AGED = {
    "arrays": (AGES, MM),
    "two columns": np.column_stack([AGES, MM]),
    "pairs": list(zip(AGES, MM, strict=True)),
    "series": pd.Series(MM, AGES),
    "named index": pd.Series(MM, pd.Index(AGES.astype(int), name="running_hours"), name="brush_mm"),
    "durations": pd.Series(MM, pd.to_timedelta(AGES * 24, "h")),
    "structured": np.rec.fromarrays([AGES, MM], names="time,value"),
}


@pytest.mark.parametrize("form", DATED)
def test_a_table_with_dates_gives_the_files_forecast(form, by_date):
    assert by_date.as_of == datetime(2025, 4, 14, tzinfo=UTC) and by_date.readings == 8
    assert list(wearline.forecast(DATED[form], limit=12)) == [by_date]


@pytest.mark.parametrize("form", AGED)
def test_a_table_with_ages_gives_the_same_lives_and_no_dates(form, by_date):
    result = wearline.forecast(AGED[form], limit=np.int64(12))
    assert result.gamma_life == pytest.approx(by_date.gamma_life)
    assert "date_90" not in result.to_frame()


def test_a_zone_that_is_named_applies_only_to_times_that_have_none():
    naive = wearline.forecast(DATED["series"], limit=12, time_zone="Asia/Tokyo")
    aware = wearline.forecast(DATED["zone"], limit=12, time_zone="Asia/Tokyo")
    assert naive.as_of == datetime(2025, 4, 13, 15, tzinfo=UTC)
    assert aware.as_of == datetime(2025, 4, 14, tzinfo=UTC)


def test_units_may_be_numbers_categories_or_a_level_of_the_index():
    table = pd.DataFrame({"unit": np.repeat([7.0, 8.0], 8), "time": [*AGES, *AGES], "value": MM * 2})
    for form in (table, table.astype({"unit": "category"}), table.set_index(["unit", "time"])["value"]):
        assert wearline.forecast(form, limit=12).to_frame()["unit"].tolist() == ["7", "8"]


def test_a_float_keeps_its_value_beside_text_with_decimal_commas():
    table = table_of(pd.DataFrame({"a": [1.234, 1e-7, None], "b": ["1,234", "0,5", None], "c": 1}), ReadOptions())
    np.testing.assert_array_equal(table.numbers(0), [1.234, 1e-7, np.nan])
    np.testing.assert_array_equal(table.numbers(1), [1.234, 0.5, np.nan])


def test_headers_have_the_same_synonyms_and_units_as_in_a_file():
    load = pd.read_csv(wearline.example("transformer_load.csv"))
    other = pd.DataFrame({"Load (%)": 100 * load["load_pu"], "Outside (°F)": load["ambient_c"] * 1.8 + 32})
    other.index = pd.to_datetime(load["time"]).rename(None)
    result = wearline.thermal(other, cooling="ONAF", column={"Outside (°F)": "ambient_c"})
    assert result.max_hot_spot_c == pytest.approx(wearline.thermal(load, cooling="ONAF").max_hot_spot_c)
    by_duration = wearline.thermal(load.assign(time=pd.to_timedelta(range(24), "h")), cooling="ONAF")
    assert by_duration.loss_of_life_min == pytest.approx(result.loss_of_life_min)


def test_a_gas_verdict_lines_up_with_the_rows_that_were_given():
    samples = pd.read_csv(wearline.example("gas_samples.csv")).ffill().iloc[::-1].query("unit != 'T-1'")
    samples = samples.rename(columns={"H2": "Hydrogen (ppm)", "C2H2": "Acetylene"})
    before = samples.copy()
    verdicts = wearline.gas(samples).to_frame()
    pd.testing.assert_frame_equal(samples, before)
    assert samples.assign(fault=verdicts["fault"]).fillna("").fault.to_dict() == {
        7: "D2", 6: "T3", 5: "T3", 4: "T2", 3: ""
    }  # fmt: skip
    by_unit = wearline.gas(samples.set_index("unit")).to_frame()
    assert by_unit.groupby("unit")["status"].max().to_dict() == {"T-2": 3, "T-3": 3}


def test_a_waveform_may_be_an_array_either_way_up_or_take_its_rate_from_its_index():
    phases = pd.read_csv(wearline.example("rotor_bars.csv"))
    expected = wearline.current(wearline.example("rotor_bars.csv"), rate=250, rpm=1470).features
    timed = phases.set_axis(pd.date_range("2026-01-01", periods=len(phases), freq="4ms"))
    assert wearline.current(timed, rpm=1470).features == pytest.approx(expected)
    for array in (phases.to_numpy(), phases.to_numpy().T):
        assert wearline.current(array, rate=250, rpm=1470).features == pytest.approx(expected)


def test_an_array_of_vibration_gives_the_files_verdict():
    from scipy.io import wavfile

    rate, samples = wavfile.read(wearline.example("outer_race.wav"))
    from_file = wearline.bearing(wearline.example("outer_race.wav"), rpm=1480, bearing="6205", scale=10)
    from_array = wearline.bearing(samples, rate=rate, rpm=1480, bearing=6205, scale=10 / 2**15)
    assert from_array.fault == "outer" and from_array.features == pytest.approx(from_file.features, rel=1e-3)


def test_a_frame_of_jobs_is_a_plan_files_table_of_jobs():
    job = {"hours": 8, "planned_cost": 500, "failure_cost": 9000}
    jobs = {"fan": job | {"life": {"weibull": {"scale": 70, "shape": 4}}}, "pump": job | {"interval_days": 20}}
    frame = pd.json_normalize([{"job": name} | own for name, own in jobs.items()])
    assert wearline.plan({"periods": 8, "jobs": frame}) == wearline.plan({"periods": 8, "jobs": jobs})
