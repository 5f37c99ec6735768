"""One contract for both stores."""

import pytest

from wearline.app.child import free_port
from wearline.core.errors import Unavailable
from wearline.core.influx import Influx

T = 1_700_000_000_000_001


@pytest.fixture(params=["backend", "influx_backend"])
def store(request):
    return request.getfixturevalue(request.param).readings


def pairs(series):
    return list(zip(series.times.tolist(), series.values.tolist(), strict=True))


def test_readings_come_back_exactly_and_in_order_of_measurement(store):
    store.write([("M", "x", T + 2, 1e-9), ("M", "x", T, 0.1 + 0.2), ("M", "y", T, 9.0), ("N", "x", T, 8.0)])
    store.write([("M", "x", T + 1, -3.0)])
    assert pairs(store.read("M", "x")) == [(T, 0.1 + 0.2), (T + 1, -3.0), (T + 2, 1e-9)]


def test_a_second_write_replaces_the_first(store):
    store.write([("M", "x", T, 1.0), ("M", "x", T, 2.0)])
    assert pairs(store.read("M", "x")) == [(T, 2.0)]
    store.write([("M", "x", T, 3.0)])
    assert (pairs(store.read("M", "x")), store.count("M", "x")) == ([(T, 3.0)], 1)


def test_ranges_include_their_start_and_exclude_their_end(store):
    store.write([("M", "x", T + i, float(i)) for i in range(10)])
    assert store.read("M", "x", T + 2, T + 5).values.tolist() == [2, 3, 4]
    assert store.read("M", "x", T + 2, limit=2).values.tolist() == [2, 3]
    assert store.last("M", "x", 2, end=T + 5).values.tolist() == [3, 4]
    assert store.count("M", "x", T + 2, T + 5) == 3


def test_an_unknown_series_is_empty(store):
    assert (pairs(store.read("M", "x")), pairs(store.last("M", "x")), store.count("M", "x")) == ([], [], 0)


def test_names_stay_text(store):
    names = ["a b,c=d", 'it\'s "quoted"', "<script>", "=1+1", "Трансформатор №1", "' OR 1=1 --", "#1", "$asset"]
    store.write([(name, name, T, float(i)) for i, name in enumerate(names)])
    assert [pairs(store.read(name, name)) for name in names] == [[(T, i)] for i in range(len(names))]


def test_a_failed_influx_query_is_an_error_although_its_status_is_200(influxdb):
    with pytest.raises(Unavailable, match="database not found"):
        Influx(influxdb.url, "absent").query("SELECT value FROM readings")


def test_an_absent_influxdb_is_named():
    with pytest.raises(Unavailable, match="does not answer"):
        Influx(f"http://127.0.0.1:{free_port()}", "wearline").prepare()


def test_the_ends_of_a_parameter_come_for_all_assets_at_once(store):
    store.write([("M 1", "x", T + i, 10.5 - i) for i in range(10)])
    store.write([("N", "x", T + 3, 1.0), ("O", "x", T + 5, 2.0), ("P", "y", T + 3, 3.0)])
    assert store.ends("x", T + 2, T + 5) == {"M 1": (T + 2, 8.5, T + 4, 6.5), "N": (T + 3, 1, T + 3, 1)}
    assert store.ends("z", T, T + 9) == {}
