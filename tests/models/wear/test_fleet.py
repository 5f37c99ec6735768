import numpy as np
import pytest
from scipy import stats

from support import shared_data
from support.wear import LIMIT, NEW, wear
from wearline.forecasts.from_files import backtest_histories
from wearline.forecasts.history_file import read_histories
from wearline.tabular.parsing import read_table
from wearline_models.life import LEVELS, TabulatedLife
from wearline_models.wear import Fleet, Part, Path, Status, forecast_wear, trace_episode
from wearline_models.wear.backtest import Replay, Score, Trial
from wearline_models.wear.episode import Readings
from wearline_models.wear.forecast import forecast_unit

AGES = np.arange(0, 400, 2.5)


def path(life, until=None, seed=0, **shape):
    ages = AGES[(until or life + 8) >= AGES]
    return trace_episode(ages, wear(ages, life, seed=seed, **shape), LIMIT)


def forecast(life, age, paths=(), seed=99, **shape):
    ages = AGES[age >= AGES]
    return forecast_wear(ages, wear(ages, life, seed=seed, **shape), LIMIT, fleet=Fleet(tuple(paths)))


def width(found):
    return found.life.gamma_life(5) - found.life.gamma_life(95)


def test_three_earlier_lives_narrow_the_range():
    alone, helped = forecast(100, 40), forecast(100, 40, [path(life, seed=life) for life in (85, 105, 120)])
    assert width(helped) < 0.5 * width(alone)
    assert helped.life.gamma_life(95) < 60 < helped.life.gamma_life(5)
    assert (alone.earlier_lives, helped.earlier_lives) == (0, 3)


@pytest.mark.parametrize(("size", "most"), [(0, 1), (3, 1), (20, 0.97)])
def test_intervals_cover_as_they_claim(size, most):
    draw = np.random.default_rng(size)

    def unit():
        return {"life": draw.lognormal(4.6, 0.25), "alpha": draw.lognormal(0.2, 0.2), "seed": draw.integers(10**6)}

    earlier, covered = [path(**unit(), noise=0.2) for _ in range(60 if size else 0)], []
    for _ in range(250):
        new, fleet = unit(), [earlier[i] for i in draw.permutation(len(earlier))[:size]]
        found = forecast(**new, age=draw.uniform(0.3, 0.85) * new["life"], paths=fleet, noise=0.2)
        covered.append(found.life.gamma_life(95) <= new["life"] - found.age <= found.life.gamma_life(5))
    assert 0.84 <= np.mean(covered) <= most  # 250 draws leave two points of chance either way


def test_a_part_replaced_early_is_censored_not_failed():
    early = [path(100, until=30, seed=seed) for seed in range(5)]
    assert not any(each.ended for each in early)
    assert forecast(100, 20, early).life == forecast(100, 20).life


def test_parts_that_are_still_running_lengthen_the_lives_learned_from_the_first_failures():
    failures = [Path(life, True, life) for life in (40, 50, 60)]
    few, many = (Fleet((*failures, Path(90, False, count=count))).life_law(None) for count in (1e-9, 20))
    assert np.exp(few.mean) == pytest.approx((40 * 50 * 60) ** (1 / 3), rel=0.01)
    assert np.exp(many.mean) > 100


def test_the_law_of_many_lives_is_the_censored_maximum_likelihood_fit():
    lives = np.random.default_rng(0).lognormal(4.6, 0.4, 90)
    law = Fleet(tuple(Path(life, True, life) if life < 120 else Path(120, False) for life in lives)).life_law(None)
    scatter, _, scale = stats.lognorm.fit(stats.CensoredData.right_censored(lives.clip(max=120), lives > 120), floc=0)
    assert (np.exp(law.mean), law.scatter) == pytest.approx((scale, scatter), rel=0.03)
    whole = stats.lognorm(law.std, scale=np.exp(law.mean))
    rest = 80 * np.exp(law.log_residual_life(np.array([80.0]), np.array([0.1])))
    assert whole.sf(80 + rest) / whole.sf(80) == pytest.approx(0.9)


@pytest.mark.parametrize("typical_life", [None, 300])
@pytest.mark.parametrize("age", [10, 40, 150])
@pytest.mark.parametrize("onset", [0, 200])
def test_a_fleet_with_no_ended_life_never_shortens_a_life(typical_life, age, onset):
    """The others are the plant's worst parts: each is close to its limit, but none has reached it."""
    worst = Fleet((*(path(life, until=0.85 * life, seed=life) for life in (40, 50, 60)), Path(20, False, count=9)))
    ages = AGES[age >= AGES]
    readings = Readings.of(ages, wear(ages, 300, onset=onset), Part(LIMIT, typical_life=typical_life))
    alone, helped = (forecast_unit(readings, fleet) for fleet in (Fleet(), worst))
    assert all(helped.life.gamma_life(gamma) >= alone.life.gamma_life(gamma) for gamma in (99, 90, 50, 10))
    assert helped.informed == (alone.informed or helped.status is Status.WEARING)


def test_the_90_percent_life_holds_beside_a_fleet_with_no_ended_life():
    """Such a fleet is heard only when its news is good, which must not make the forecasts late."""
    draw = np.random.default_rng(0)

    def running_part():
        life = draw.uniform(150, 400)
        ages = np.linspace(0, draw.uniform(0.65, 0.95) * life, 200)
        return ages, wear(ages, life, alpha=1, noise=0.15, seed=draw.integers(2**32)), life - ages[-1]

    held = []
    for _ in range(10):
        fleet = Fleet(tuple(trace_episode(*running_part()[:2], LIMIT) for _ in range(20)))
        assert not fleet.ended
        for ages, values, rest in (running_part() for _ in range(20)):
            held.append(forecast_wear(ages, values, LIMIT, fleet=fleet).life.gamma_life(90) <= rest)
    assert np.mean(held) >= 0.9


def test_parts_replaced_just_short_of_the_limit_still_teach():
    helped = forecast(100, 40, [path(life, until=0.9 * life, seed=life) for life in (85, 95, 105, 120)])
    assert (helped.earlier_lives, helped.censored_lives) == (0, 4)
    assert width(helped) < 0.7 * width(forecast(100, 40))
    assert 1.2 * forecast(100, 40).life.gamma_life(90) < helped.life.gamma_life(90) < 60


@pytest.mark.parametrize("life", [35, 300])
def test_a_unit_unlike_its_fleet_is_believed(life):
    found = forecast(life, 0.7 * life, [path(98 + seed / 2, seed=seed) for seed in range(10)])
    assert found.life.gamma_life(50) == pytest.approx(life - found.age, rel=0.3)


def test_a_quiet_bearing_takes_its_life_from_the_others_that_were_quiet():
    quiet = forecast(110, 40, [path(life, seed=life, onset=0.85 * life) for life in (90, 100, 110, 120)], onset=95)
    assert quiet.status is Status.STABLE
    assert quiet.life.gamma_life(50) == pytest.approx(65, rel=0.2)


def test_a_quiet_part_among_steadily_wearing_ones_gets_no_end():
    fleet = Fleet(tuple(path(life, seed=life) for life in (90, 100, 110)))
    assert not forecast_wear(AGES[:30], np.full(30, NEW), LIMIT, fleet=fleet).life.times


def test_young_parts_whose_wear_is_still_hidden_by_noise_get_the_life_of_their_fleet():
    shape = {"alpha": 3, "noise": 1.5}
    fleet = [path(life, seed=life, **shape) for life in range(85, 120, 5)]
    found = [forecast(100, 35, fleet, seed=seed, **shape) for seed in range(20)]
    assert Status.STABLE in {each.status for each in found}
    assert [each.life.gamma_life(50) for each in found] == pytest.approx([65] * 20, rel=0.3)


def test_readings_that_began_in_mid_life_are_not_taken_for_a_young_part():
    fleet, ages = Fleet(tuple(path(life, seed=life) for life in (90, 95, 100, 105, 110))), np.arange(60.0, 81)
    assert forecast_wear(ages - 60, wear(ages), LIMIT, fleet=fleet).life.gamma_life(50) == pytest.approx(20, rel=0.2)


def test_priors_help_where_readings_are_few():
    ages = np.array([0, 8, 16, 24.0])

    def with_priors(**priors):
        return forecast_unit(Readings.of(ages, wear(ages, alpha=2, noise=0.1), Part(LIMIT, **priors)), Fleet())

    assert with_priors(alpha=2).law.alpha == pytest.approx(2, rel=0.05)
    assert width(with_priors(typical_life=100)) < width(with_priors())
    assert with_priors(typical_life=100).life.gamma_life(50) == pytest.approx(76, rel=0.2)


def test_a_known_exponent_carries_a_short_record_far_ahead():
    days = np.arange(730.0)
    used = np.cumsum(np.random.default_rng(0).normal(1, 0.3, len(days))) / 146  # percent of a life of 40 years
    life = forecast_unit(Readings.of(days, used, Part(100, nominal=0, alpha=1)), Fleet()).life
    assert life.gamma_life(50) / 365 == pytest.approx(38, rel=0.25)
    assert life.gamma_life(90) / 365 < 30


def test_the_scores_of_a_back_test():
    def trial(age, median):
        return Trial(age, 100 - age, TabulatedLife.from_quantiles(median + 20 * (LEVELS - 0.5)))

    trials = (trial(25, 50), trial(50, 58.5), trial(75, 26))
    score = Score([Replay(100, trials, trials)])
    assert score.held(90) == score.coverage() == pytest.approx(2 / 3)
    assert score.error() == pytest.approx(8.5 / 50)
    assert [score.accuracy(stage) for stage in (0.25, 0.5, 0.75)] == [0, 1, 1]
    assert score.horizon() == 50


@pytest.mark.parametrize(("name", "limit"), [("gaas_laser", 6), ("phm2010_tool_wear", 155), ("nasa_battery", 1.45)])
@pytest.mark.parametrize("alone", [False, True])
def test_the_promise_holds_on_real_wear(name, limit, alone):
    histories = read_histories(read_table(shared_data(f"wear/{name}.csv")), "value")
    assert Score([replay for _, replay in backtest_histories(histories, Part(limit), alone)]).held(90) >= 0.8
