import pytest
from scipy import stats

from support import ROOT
from wearline.core.errors import InputError
from wearline.reliability.indicators import indicators_from_file
from wearline.reliability.options import IndicatorOptions
from wearline.tabular.parsing import parse_table, read_table
from wearline_models.errors import ModelError


def of(source, **options):
    table = (
        parse_table(source.encode(), "log.csv")
        if "\n" in source
        else read_table(ROOT / "examples/reliability" / source)
    )
    return indicators_from_file(table, IndicatorOptions(**options)).model_dump()


def test_equipment_by_hand():
    found, running = of("stops.csv", hours=8760)["equipment"], 3 * 8760 - 126 - 144
    assert [found["mtbf"], found["mttr"], found["failure_flow"]] == pytest.approx([running / 6, 21, 6 / running])
    assert found["availability"] == pytest.approx(found["mtbf"] / (found["mtbf"] + 21))
    assert found["technical_utilisation"] == pytest.approx(running / (3 * 8760))
    assert found["mtbf_bounds"] == pytest.approx(2 * running / stats.chi2.ppf([0.95, 0.05], [14, 12]))
    assert [(s["element"], s["share"]) for s in found["shares"]][:2] == [("Contactor", 1 / 2), ("Bearings", 1 / 3)]


def test_a_missing_time_down_is_never_taken_as_none():
    assert of("up_hours,down_hours\n90,10\n90,")["equipment"]["availability"] == pytest.approx(0.9)
    assert of("up_hours,down_hours\n90,\n90,")["equipment"]["availability"] is None


def test_supply_by_hand():
    found = of("interruptions.csv", customers=6000)["supply"]
    assert found["saidi"] == pytest.approx((90 * 1200 + 240 * 150 + 4 * 1200 + 45 * 800) / 6000)
    assert [found["saifi"], found["maifi"]] == pytest.approx([3350 / 6000, 4000 / 6000])
    assert found["energy_not_supplied_kwh"] == pytest.approx(2700 + 50 + 1200 + 120 + 720 + 100)
    assert found["unplanned"]["saidi"] == pytest.approx(found["saidi"] - 6)
    assert of("interruptions.csv", customers=6000, threshold=5)["supply"]["maifi"] == pytest.approx(5200 / 6000)


def test_an_interruption_of_just_the_threshold_is_momentary():
    found = of("start,end,customers\n2025-01-01 10:00,2025-01-01 10:03,50", customers=100)["supply"]
    assert (found["saifi"], found["maifi"], found["energy_not_supplied_kwh"]) == (0, 0.5, None)


def test_failure_modes_rank_both_ways():
    modes = of("failure_modes.csv", hours=1000)["failure_modes"]["modes"]
    assert [mode["priority_number"] for mode in modes] == [210, 126, 120, 72, 48, 48]
    assert (modes[-1]["criticality"], modes[-1]["criticality_rank"]) == (pytest.approx(0.1 * 30e-6 * 1000), 1)


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        ("stops.csv", {}, "running time is missing"),
        ("stops.csv", {"hours": 10}, "no running time"),
        ("interruptions.csv", {}, "customers served"),
        ("interruptions.csv", {"customers": 100}, "more than the 100"),
        ("mode,severity,occurrence,detection\nleak,11,1,1", {}, "line 2"),
    ],
)
def test_bad_logs_are_refused(source, options, words):
    with pytest.raises((InputError, ModelError), match=words):
        of(source, **options)
