"""A test's size by cost and by information, against integration, brute force and simulation."""

import tomllib

import numpy as np
import pytest
from scipy import integrate, stats

from support import ROOT
from wearline.core.errors import InputError
from wearline.core.tomlfile import check
from wearline.reliability.charts.extension import extension_charts
from wearline.reliability.extending import analyse_extension
from wearline.reliability.extension_file import ExtensionCase
from wearline.reliability.options import SampleOptions
from wearline.reliability.sample_sizes import sample_sizes
from wearline.reliability.summaries.extending import summarise_test
from wearline.reliability.summaries.life import summarise_sample
from wearline_models.reliability.beliefs import BetaBelief, GammaBelief
from wearline_models.reliability.economics import Economics, Losses

HOURS = Economics(GammaBelief(3, 1600), 1 / 400, 2000, 4, Losses(400_000, 150_000))
STARTS = Economics(BetaBelief(2, 39), 0.05, 1000, 60, Losses(300_000, 100_000))
COSTS = {"fixed_cost": 2000, "unit_cost": 4, "accept_loss": 400_000, "reject_loss": 150_000}
ASKED = {"mtbf": 400, "prior_exposure": 1600, "prior_failures": 2} | COSTS
PUMPS = tomllib.loads((ROOT / "examples/reliability/fire_pumps.toml").read_text())


def prior_law(economics):
    belief = economics.belief
    if isinstance(belief, GammaBelief):
        return stats.gamma(belief.shape, scale=1 / belief.exposure)
    return stats.beta(belief.failed, belief.started)


def count_law(economics, exposure, rates):
    return stats.binom(int(exposure), rates) if economics.process.by_starts else stats.poisson(rates * exposure)


def rates_and_weights(economics):
    """Gauss's points on each side of the requirement, with the prior's weight."""
    prior = prior_law(economics)
    points, weights = np.polynomial.legendre.leggauss(150)
    sides = [(0, economics.required_rate), (economics.required_rate, prior.isf(1e-13))]
    rates = np.concatenate([low + (high - low) * (points + 1) / 2 for low, high in sides])
    return rates, np.concatenate([weights * (high - low) / 2 for low, high in sides]) * prior.pdf(rates)


def cheapest_by_brute_force(economics, exposures, most_allowed):
    rates, weights = rates_and_weights(economics)
    bad = rates > economics.required_rate
    losses = economics.losses
    found = [(losses.accept * weights[bad].sum(), 0, 0), (losses.reject * weights[~bad].sum(), 0, -1)]
    allowed = np.arange(most_allowed)[:, None]
    for exposure in exposures:
        passes = count_law(economics, exposure, rates).pmf(allowed).cumsum(axis=0)
        loss = losses.accept * passes[:, bad] @ weights[bad] + losses.reject * (1 - passes[:, ~bad]) @ weights[~bad]
        found.append((economics.fixed_cost + economics.unit_cost * exposure + loss.min(), exposure, loss.argmin()))
    return min(found)


def information_by_definition(economics, exposure):
    rates, weights = rates_and_weights(economics)
    counts = np.arange(exposure + 1 if economics.process.by_starts else 300)[:, None]
    given_rate = count_law(economics, exposure, rates).pmf(counts)
    return stats.entropy(given_rate @ weights, base=2) - stats.entropy(given_rate, base=2, axis=0) @ weights


def sized(**changes):
    return sample_sizes(check(ASKED | changes, SampleOptions, "options"))


def pumps(**mtbf):
    return check({"assigned_life": 20, "mtbf": PUMPS["mtbf"] | mtbf}, ExtensionCase, "case")


@pytest.mark.parametrize(("economics", "exposures"), [(HOURS, range(1000, 9000, 20)), (STARTS, range(1, 300))])
def test_the_least_cost_is_that_of_brute_force(economics, exposures):
    plan = economics.least_cost()
    cost, exposure, allowed = cheapest_by_brute_force(economics, exposures, 30)
    assert cost * (1 - 1e-5) <= plan.total_cost <= cost * (1 + 1e-9)
    assert (plan.exposure, plan.allowed) == (pytest.approx(exposure, abs=exposures.step - 1), allowed)


@pytest.mark.parametrize("seed", range(6))
def test_the_search_misses_no_length(seed):
    random = np.random.default_rng(seed)
    belief = BetaBelief(random.integers(1, 5), random.integers(5, 60)) if seed % 2 else GammaBelief(2, 30)
    losses = Losses(*10 ** random.uniform(2.5, 4, 2))
    economics = Economics(belief, 0.07, random.uniform(0, 30), 1, losses, budget=random.uniform(100, 300))
    every = [economics.plan(length).total_cost for length in [0, *economics.exposures] if length % 1 == 0]
    best = economics.least_cost()
    assert best.total_cost <= min(every)
    assert best.test_cost <= economics.budget


@pytest.mark.parametrize("economics", [HOURS, STARTS])
def test_simulated_tests_give_the_same_chances_and_information(economics):
    plan = economics.least_cost()
    random = np.random.default_rng(1)
    rates = prior_law(economics).rvs(200_000, random_state=random)
    law = count_law(economics, plan.exposure, rates)
    counts = law.rvs(random_state=random)
    accepted = counts <= plan.allowed
    bad = rates > economics.required_rate
    seen = [accepted.mean(), (accepted & bad).mean(), (~accepted & ~bad).mean()]
    assert [plan.accepted, plan.wrong_accept, plan.wrong_reject] == pytest.approx(seen, abs=0.003)
    bits = np.mean(law.logpmf(counts) - np.log(np.bincount(counts)[counts] / len(counts))) / np.log(2)
    assert economics.information(plan.exposure) == pytest.approx(bits, abs=0.01)


@pytest.mark.parametrize(("economics", "exposures"), [(HOURS, range(500, 3000, 50)), (STARTS, range(1, 120))])
def test_the_most_information_for_its_cost_is_that_of_brute_force(economics, exposures):
    bits = np.array([information_by_definition(economics, exposure) for exposure in exposures])
    assert [economics.information(exposure) for exposure in exposures] == pytest.approx(bits, abs=1e-6)
    best = np.argmax(bits / (economics.fixed_cost + economics.unit_cost * np.array(exposures)))
    assert economics.most_information_for_cost().exposure == pytest.approx(exposures[best], abs=exposures.step / 2)


@pytest.mark.parametrize(("budget", "hours"), [(19_500, 4375), (19_499, 4374), (2000, 0), (100, 0)])
def test_the_most_information_spends_the_budget_and_no_more(budget, hours):
    sizing = sized(budget=budget, choose="most_information").sizing
    assert sizing.chosen.exposure == hours
    assert ("The budget pays for no test." in sizing.notes) == (hours == 0)
    assert all(plan.test_cost <= budget for plan in sizing.plans if plan.plan != "usual")


@pytest.mark.parametrize(("failures", "action"), [(25, "accept"), (90, "reject")])
def test_a_clear_record_needs_no_test(failures, action):
    result = sized(prior_exposure=20_000, prior_failures=failures)
    below, _ = integrate.quad(stats.gamma(failures + 1, scale=1 / 20_000).pdf, 1 / 400, 1 / 50)
    chosen = result.sizing.chosen
    assert (chosen.action, chosen.exposure, chosen.test_cost) == (action, 0, 0)
    assert chosen.total_cost == pytest.approx(min(400_000 * below, 150_000 * (1 - below)), rel=1e-4)
    assert summarise_sample(result).verdict.startswith("Do not test")


def test_testing_stops_being_worthwhile_exactly_where_its_fixed_cost_uses_up_the_saving():
    plans = {plan.plan: plan.total_cost for plan in sized(fixed_cost=0).sizing.plans}
    saving = plans["no_test"] - plans["least_cost"]
    assert [sized(fixed_cost=saving + step).sizing.chosen.action for step in (-1, 1)] == ["test", "accept"]


def test_the_two_risks_are_those_of_the_chosen_plan():
    chosen = sized(good=800).sizing.chosen
    passes = stats.poisson.cdf(chosen.allowed_failures, chosen.exposure / np.array([400, 800]))
    assert [chosen.consumer_risk, 1 - chosen.producer_risk] == pytest.approx(passes)


def test_without_losses_the_acceptance_number_shows_the_requirement_with_the_confidence():
    chosen = sized(accept_loss=None, reject_loss=None, budget=20_000).sizing.chosen
    shapes = 3 + chosen.allowed_failures + np.arange(2)
    last_accepted, first_rejected = stats.gamma.cdf(1 / 400, shapes, scale=1 / (1600 + chosen.exposure))
    assert (chosen.plan, chosen.total_cost) == ("most_information", None)
    assert first_rejected < 0.9 <= last_accepted


def test_a_plan_by_information_says_when_no_test_is_cheaper_or_when_it_cannot_accept():
    wasteful = sized(prior_exposure=20_000, prior_failures=25, choose="information_per_cost").sizing
    assert any("no test costs" in note for note in wasteful.notes)
    short = sized(prior_failures=6, budget=2400, choose="most_information").sizing
    assert short.chosen.allowed_failures is None
    assert any("too short to accept" in note for note in short.notes)


def test_the_time_to_show_an_mtbf_is_the_handbooks():
    times = [sample_sizes(SampleOptions(mtbf=1, failures=failures)).time_to_show for failures in range(3)]
    assert times == pytest.approx([2.303, 3.890, 5.322], abs=5e-4)


def test_an_answer_without_costs_has_the_keys_that_it_always_had():
    keys = {"confidence", "reliability", "failures", "error", "variation", "units_to_show", "units_for_mean"}
    assert sample_sizes(SampleOptions(reliability=0.9)).model_dump().keys() == keys


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"reject_loss": None}, "both the loss"),
        ({"unit_cost": None}, "unit_cost: is missing"),
        ({"prior_failures": None}, "give the prior"),
        ({"reliability": 0.9}, "either the MTBF or the reliability"),
        ({"good": 400}, "above the required"),
        ({"choose": "most_information"}, "needs a budget"),
        ({"choose": "information_per_cost", "fixed_cost": 0}, "shortest test always wins"),
        (dict.fromkeys(COSTS), "give the costs too"),
        ({"mtbf": None, "reliability": 0.9, "prior_exposure": 2}, "more starts than failures"),
        ({"prior_exposure": 1e9}, "shorter interval"),
    ],
)
def test_what_is_missing_is_named(change, words):
    with pytest.raises(InputError, match=words):
        sized(**change)


def test_an_extension_runs_the_cheapest_test_and_judges_its_results_by_it():
    plan = HOURS.least_cost()

    def tested(failures, until):
        results = [*({"tested": 10 * (n + 1), "failed": True} for n in range(failures)), {"tested": until}]
        return analyse_extension(pumps(results=results)).result.indicators["mtbf"]

    running = tested(plan.allowed, plan.exposure - 1)
    assert (running.decision, running.to_accept, running.sizing.chosen.exposure) == ("continue", 1, plan.exposure)
    assert running.exact.consumer_risk == pytest.approx(running.sizing.chosen.consumer_risk)
    assert running.simulated.producer_risk == pytest.approx(running.sizing.chosen.producer_risk, abs=0.005)
    assert tested(plan.allowed + 1, plan.exposure).decision == "reject"
    passed = tested(plan.allowed, plan.exposure)
    posterior = stats.gamma(3 + plan.allowed, scale=1 / (1600 + plan.exposure))
    assert (passed.decision, passed.chance_of_required) == ("accept", pytest.approx(posterior.cdf(1 / 400)))


@pytest.mark.parametrize(("failures", "decision"), [(25, "accept"), (90, "reject")])
def test_an_extension_may_need_no_test(failures, decision):
    service = [{"age": 19, "exposure": 20_000, "failures": failures}]
    analysis = analyse_extension(pumps(service=service, results=[]))
    found = analysis.result.indicators["mtbf"]
    assert (found.decision, found.tested, found.borders) == (decision, 0, [])
    assert "Do not test" in summarise_test(analysis.result, "mtbf").verdict
    assert extension_charts(analysis, "mtbf")[0][0] == "Cost against the length of the test"


def test_an_acceptance_that_only_the_costs_justify_says_so_first():
    cheap_to_be_wrong = COSTS | {"accept_loss": 1000}
    result = analyse_extension(pumps(costs=cheap_to_be_wrong, results=[])).result
    assert result.decision == "accept"
    assert "The chance that it meets the requirement is only 76 %." in result.notes[0]


def test_costs_choose_the_plan_unless_the_case_names_one():
    unnamed = {key: value for key, value in PUMPS["mtbf"].items() if key != "plan"}
    assert ExtensionCase(assigned_life=20, mtbf=unnamed).mtbf.plan == "least_cost"
    assert ExtensionCase(assigned_life=20, mtbf=unnamed | {"costs": {}}).mtbf.plan == "sequential"
    with_costs, without = (pumps(plan="single_stage", costs=costs) for costs in (COSTS, None))
    advised, plain = (analyse_extension(case).result.indicators["mtbf"] for case in (with_costs, without))
    assert advised.borders == plain.borders
    assert (advised.sizing.chosen.plan, "sizing" in plain.model_dump()) == ("least_cost", False)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"costs": None}, "so give them"),
        ({"prior": False}, "use the prior"),
        ({"costs": COSTS | {"unit_cost": 0}}, "costs.unit_cost"),
        ({"plan": "most_information", "costs": {"unit_cost": 4, "budget": 40}}, "too short to accept"),
    ],
)
def test_a_case_with_too_little_for_its_plan_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        analyse_extension(pumps(**change))
