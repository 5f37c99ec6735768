import math
from dataclasses import asdict

import numpy as np
import pytest
from scipy import integrate, stats

from support import shared_data
from wearline.core.errors import InputError
from wearline.reliability.life import analyse_life, life_from_file
from wearline.reliability.options import LifeOptions
from wearline.tabular.parsing import parse_table, read_table
from wearline_models.errors import ModelError
from wearline_models.reliability import fitting, laws
from wearline_models.reliability.fitting import chi_square, fit_laws
from wearline_models.reliability.life_data import LifeData, kaplan_meier
from wearline_models.reliability.repairable import History, failure_trend
from wearline_models.reliability.sample_size import units_for_mean, units_to_show

LAWS_AND_SCIPY = [
    (laws.Exponential(0.01), stats.expon(scale=100)),
    (laws.Weibull(100, 2.5), stats.weibull_min(2.5, scale=100)),
    (laws.Weibull3(100, 2, 50), stats.weibull_min(2, 50, 100)),
    (laws.Normal(100, 12), stats.norm(100, 12)),
    (laws.Lognormal(100, 0.7), stats.lognorm(0.7, scale=100)),
    (laws.InverseGaussian(100, 0.5), stats.invgauss(0.25, scale=400)),
    (laws.BirnbaumSaunders(100, 0.6), stats.fatiguelife(0.6, scale=100)),
]


def analysed(text, **options):
    return life_from_file(parse_table(text.encode(), "lives.csv"), LifeOptions(**options)).result.model_dump()


def fitted(data, name):
    return fit_laws(data, [name], 0.9)[0][0]


@pytest.mark.parametrize(
    ("name", "scale", "shape", "life"),
    [
        ("generator_fans", 26_297, 1.0584, 3137),
        ("bearing_cage", 11_792, 2.0353, 3903),
        ("power_transformers_simulated", 81.443, 3.4660, 42.55),
    ],
)
def test_reference_weibull_fits(name, scale, shape, life):
    table = read_table(shared_data(f"life/{name}.csv"))
    fit = life_from_file(table, LifeOptions(law="weibull")).result.model_dump()["fits"]["weibull"]
    assert [fit["scale"], fit["shape"], fit["gamma_life"]["90"]] == pytest.approx([scale, shape, life], rel=1e-4)


def test_ignoring_late_entry_gives_the_known_wrong_shape():
    table = read_table(shared_data("life/power_transformers_simulated.csv"))
    assert fitted(LifeData.of(table.numbers(0), table.numbers(1)), "weibull").law.shape == pytest.approx(
        4.119, abs=1e-3
    )


@pytest.mark.parametrize(("law", "reference"), LAWS_AND_SCIPY, ids=lambda value: type(value).__name__)
def test_each_law_agrees_with_scipy(law, reference):
    times = reference.ppf([0.01, 0.3, 0.9, 0.9999])
    assert law.survival(times) == pytest.approx(reference.sf(times))
    assert law.log_density(times) == pytest.approx(reference.logpdf(times))
    assert [law.gamma_life(90), law.mean_life()] == pytest.approx([reference.ppf(0.1), reference.mean()])
    age = reference.median()
    assert law.after(age).gamma_life(80) == pytest.approx(reference.isf(0.4) - age)
    assert law.after(age).mean_life() == pytest.approx(2 * integrate.quad(reference.sf, age, 1e4)[0], rel=1e-5)


@pytest.mark.parametrize(("law", "reference"), LAWS_AND_SCIPY, ids=lambda value: type(value).__name__)
def test_each_law_is_recovered_through_censoring_and_late_entry(law, reference):
    random = np.random.default_rng(1)
    lives, entries = reference.rvs(8000, random_state=random), random.uniform(-80, 80, 8000).clip(0)
    ends, seen = entries + random.uniform(1, 250, 8000), lives > entries
    data = LifeData.of(np.minimum(lives, ends)[seen], (lives < ends)[seen], 1, entries[seen])
    fit = fitted(data, next(name for name, kind in laws.LAWS.items() if kind is type(law)))
    assert asdict(fit.law) == pytest.approx(asdict(law), rel=0.05)
    assert fit.chi_square.p_value > 0.001


def test_the_mixture_wins_on_early_random_and_wear_out_failures():
    random = np.random.default_rng(2)
    lives = np.concatenate([20 * random.weibull(0.7, 100), random.exponential(800, 200), 1000 * random.weibull(6, 700)])
    (best, second), _ = fit_laws(LifeData.of(lives), ["weibull", "mixture"], 0.9)
    assert (best.name, second.chi_square.p_value < 1e-6) == ("mixture", True)
    assert [best.law.early_share, best.law.wear_scale, best.law.wear_shape] == pytest.approx([0.1, 1000, 6], rel=0.2)


def test_a_large_sample_gives_scipys_fit_although_it_is_grouped():
    lives = 500 * np.random.default_rng(3).weibull(1.7, 30_000)
    shape, _, scale = stats.weibull_min.fit(lives, floc=0)
    assert asdict(fitted(LifeData.of(lives), "weibull").law) == pytest.approx(
        {"scale": scale, "shape": shape}, rel=1e-4
    )


def test_bounds_agree_with_surpyvals_likelihood_ratio():
    import surpyval

    lives = 100 * np.random.default_rng(4).weibull(2, 25)
    times, failed = np.minimum(lives, 100), lives < 100
    alpha = stats.chi2.sf(stats.chi2.ppf(0.9, 1) * (1 + 2 / failed.sum()), 1)  # with Bartlett's factor
    expected = surpyval.Weibull.fit(times, c=1 - failed).quantile_cb([0.1], alpha_ci=alpha, method="lr")
    bounds = fitted(LifeData.of(times, failed), "weibull").plausible.bounds(lambda law: law.gamma_life(90))
    assert bounds == pytest.approx(np.ravel(expected), rel=2e-3)


def test_pearsons_test_agrees_with_scipy():
    test = chi_square(LifeData.of(100 * np.random.default_rng(5).weibull(2, 200)), laws.Weibull(100, 2))
    expected = -200 * np.diff([*stats.weibull_min.sf(test.edges[:-1], 2, scale=100), 0])
    assert (test.statistic, test.p_value) == pytest.approx(stats.chisquare(test.observed, expected, ddof=2))


def test_kaplan_meier_by_hand():
    # At risk: 4 at age 2; then 2 and the late one at age 5.
    curve = kaplan_meier(LifeData.of([2, 3, 5, 9], [1, 0, 1, 0], [1, 1, 2, 1], [0, 0, 0, 4]), 0.9)
    assert curve.survival == pytest.approx([3 / 4, 3 / 4 * 1 / 3])
    assert np.all((curve.lower < curve.survival) & (curve.survival < curve.upper))


@pytest.mark.parametrize(("failures", "factor"), [(0, 2.303), (1, 3.890), (2, 5.322)])
def test_too_few_failures_give_a_one_sided_bound(failures, factor):
    result = analysed(f"time,event,count\n100,1,{failures}\n100,0,{10 - failures}")
    assert (result["best"], result["fits"]) == (None, {})
    assert result["at_least"]["mean_life"] == pytest.approx(1000 / factor, rel=1e-3)
    assert "one-sided bound" in result["notes"][0]


def test_a_known_shape_agrees_with_weibayes():
    import surpyval

    expected = surpyval.weibayes([80, 120, 150], c=[0, 1, 1], beta=3, alpha_ci=0.1).qf(0.1)
    assert analysed("time,event\n80,1\n120,0\n150,0", shape=3)["at_least"]["gamma_life"]["90"] == pytest.approx(
        expected
    )


def test_a_law_that_breaks_does_not_stop_the_others(monkeypatch):
    real = fitting._from_surpyval
    monkeypatch.setattr(fitting, "_from_surpyval", lambda name, data: 1 / 0 if name == "normal" else real(name, data))
    result = analyse_life(LifeData.of([3, 5, 8, 9, 14]), LifeOptions()).result.model_dump()
    assert {"weibull", "lognormal"} < set(result["fits"])
    assert set(result["declined"]) == {"normal", "weibull3", "mixture"}


def test_failures_all_at_one_age_fit_only_a_constant_rate():
    result = analysed("time\n5\n5\n5\n5")
    assert list(result["fits"]) == ["exponential"]
    assert "different ages" in result["declined"]["weibull"]


@pytest.mark.parametrize(
    ("times", "failed", "plan"),
    [([1, 2], [1, 1], "N U N"), ([1, 2], [1, 0], "N U T"), ([2, 2], [1, 0], "N U r"), ([2, 1], [1, 0], "N U z")],
)
def test_observation_plans(times, failed, plan):
    assert LifeData.of(times, failed).observation_plan() == f"[{plan}]"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,event\n5,1\n-2,1", "line 3"),
        ("time,event\n5,maybe", "1 for a failure"),
        ("time,event\n0,1", "age 0"),
        ("time,entry\n5,7", "entry age"),
        ("time,count\n5,1.5", "whole number"),
        ("when\n5", "no column 'time'"),
    ],
)
def test_bad_lives_are_named(text, words):
    with pytest.raises(InputError, match=words):
        analysed(text)


def test_the_trend_of_one_unit_follows_the_textbook_formulas():
    ages, end = (40, 62, 75, 83, 91, 97), 100
    trend = failure_trend([History(ages, 0, end)], 0.9)
    shape = len(ages) / sum(math.log(end / age) for age in ages)
    assert trend.laplace == pytest.approx((np.mean(ages) - end / 2) / (end / math.sqrt(12 * len(ages))))
    assert [trend.first_failure.shape, trend.mtbf(end)] == pytest.approx([shape, end / len(ages) / shape], rel=1e-4)
    assert trend.shape_bounds[1] == pytest.approx(shape * math.exp(1.6449 / math.sqrt(len(ages))), rel=1e-3)


def test_a_trend_is_named_or_declined():
    def trend(*ages):
        return analysed("time,event\n" + "".join(f"{age},1\n" for age in ages) + "100,0", repairable=True)

    assert trend(62, 75, 83, 91, 97)["trend"] == "worsening"
    assert trend(2, 5, 11, 20, 38)["trend"] == "improving"
    assert trend(15, 35, 50, 70, 85)["trend"] == "steady"
    assert (trend()["trend"], trend()["mtbf_at_least"]) == (None, pytest.approx(100 / 2.3026, rel=1e-4))


def test_sample_sizes():
    assert (units_to_show(0.9, 0.9), units_to_show(0.95, 0.95)) == (22, 59)
    units = units_for_mean(0.1, 0.3, 0.9)
    assert [stats.t.ppf(0.95, n - 1) * 0.3 / math.sqrt(n) <= 0.1 for n in (units - 1, units)] == [False, True]
    with pytest.raises(ModelError, match="greater error"):
        units_for_mean(1e-4, 10, 0.9)
