"""Each result as tables of plain numbers: the sheets of its workbook. The first is also its DataFrame in Python."""

from wearline.core.results import Row, flat
from wearline.core.texts import _
from wearline.reliability.schemas.experts import ExpertsResult
from wearline.reliability.schemas.extensions import ExtensionResult, IndicatorTest
from wearline.reliability.schemas.indicators import Indicators
from wearline.reliability.schemas.life import Bounds, FittedLaw, LifeResult, Lives, SampleSize, TrendResult
from wearline.reliability.schemas.systems import SystemResult

Tables = dict[str, list[Row]]  # by title


def life_tables(result: LifeResult | TrendResult) -> Tables:
    if isinstance(result, TrendResult):
        shape = _ends("power_law_shape", result.power_law.shape_bounds) if result.power_law else {}
        return {_("Trend"): [flat(result) | shape]}
    laws = [_law_row(name, fit) for name, fit in result.fits.items()]
    if bound := result.at_least:
        lives = {f"{name}_lower": life for name, life in _lives(bound).items()}
        laws = [{"law": None, "assumed_shape": bound.shape} | lives]
    return {_("Laws"): laws, "Kaplan–Meier": [flat(point) for point in result.kaplan_meier]}


def indicator_tables(result: Indicators) -> Tables:
    if result.failure_modes:
        return {_("Failure modes"): [flat(mode) for mode in result.failure_modes.modes]}
    figures = flat(result.model_dump(include={"start", "end", "assets"}))
    details: Tables = {}
    if equipment := result.equipment:
        figures |= flat(equipment) | _ends("mtbf", list(equipment.mtbf_bounds))
        details[_("Elements")] = [flat(share) for share in equipment.shares]
    if supply := result.supply:
        figures |= flat(supply)
        details[_("Places")] = [{"place": place.place} | flat(place) for place in supply.places]
    return {_("Indicators"): [figures]} | details


def system_tables(result: SystemResult) -> Tables:
    whole = result.model_dump(exclude={"improve", "redundancy", "allocation", "states", "importance"})
    tables = {_("Elements"): [flat(part) for part in result.importance], _("System"): [flat(whole)]}
    for title, sets in ((_("Minimal cuts"), result.minimal_cuts), (_("Minimal paths"), result.minimal_paths)):
        tables[title] = [{"size": len(names), "elements": ", ".join(names)} for names in sets.smallest] if sets else []
    if advice := result.improve:
        tables[_("More elements")] = [flat(step) for step in advice.more_elements.steps]
        rates = advice.better_elements.failure_rates if advice.better_elements else {}
        tables[_("Better elements")] = [{"element": name, "failure_rate": rate} for name, rate in rates.items()]
    if result.redundancy:
        tables[_("Spares")] = [{"element": name, "spares": count} for name, count in result.redundancy.spares.items()]
    if result.allocation:
        tables[_("Allocation")] = [flat(part) for part in result.allocation.parts]
    return tables


def extension_tables(result: ExtensionResult) -> Tables:
    tests = result.indicators.items()
    return {
        _("Tests"): [{"indicator": name} | _test_row(test) for name, test in tests],
        _("Case"): [flat(result.model_dump(exclude={"indicators"}))],
        _("Borders"): [{"indicator": name} | flat(row) for name, test in tests for row in test.borders],
        _("Plans by their risks"): [{"indicator": name} | flat(row) for name, test in tests for row in test.plans],
        _("Plans by their costs"): [
            {"indicator": name, "plan": row.plan} | flat(row)
            for name, test in tests
            if test.sizing
            for row in test.sizing.plans
        ],
        _("Service"): [
            {"indicator": name} | flat(row) for name, test in tests if test.trend for row in test.trend.intervals
        ],
    }


def sample_tables(result: SampleSize) -> Tables:
    sizing = result.sizing
    if sizing is None:
        return {_("Test size"): [flat(result.model_dump())]}
    return {
        _("Plans"): [{"plan": row.plan, "chosen": row.plan == sizing.chosen.plan} | flat(row) for row in sizing.plans],
        _("Other lengths"): [flat(row) for row in sizing.curve],
        _("Given"): [flat(sizing.model_dump(include={"indicator", "required", "good", "prior", "costs"}))],
    }


def expert_tables(result: ExpertsResult) -> Tables:
    no_asset = set() if any(factor.asset for factor in result.factors) else {"asset"}
    return {
        _("Factors"): [factor.model_dump(exclude=no_asset) for factor in result.factors],
        _("Machines"): [flat(asset) for asset in result.assets],
        _("Experts"): [flat(expert) for expert in result.experts],
        _("Agreement"): [flat(own) for own in (result.agreement, *result.other_agreements) if own],
        _("Scores"): [score.model_dump(exclude=no_asset) for score in result.scores],
    }


def _law_row(name: str, fit: FittedLaw) -> Row:
    goodness = {"bic": fit.bic, "chi_square_p": fit.chi_square.p_value if fit.chi_square else None}
    return {"law": name} | _lives(fit) | goodness | (fit.model_extra or {})


def _lives(lives: Lives, prefix: str = "") -> Row:
    row: Row = {}
    for gamma, life in lives.gamma_life.items():
        name = f"{prefix}life_{gamma}"
        row |= {name: life} | _ends(name, (lives.gamma_life_bounds or {}).get(gamma))
    row |= {f"{prefix}mean_life": lives.mean_life} | _ends(f"{prefix}mean_life", lives.mean_life_bounds)
    residual = getattr(lives, "residual", None)
    return row | (_lives(residual, "residual_") if residual else {})


def _ends(name: str, bounds: Bounds | None) -> Row:
    return {f"{name}_lower": bounds[0], f"{name}_upper": bounds[1]} if bounds else {}


def _test_row(test: IndicatorTest) -> Row:
    state = {"decision": test.decision, "tested": test.tested, "failures": len(test.failures_at)}
    fields = test.model_dump(include={"plan", "required", "good", "to_accept", "chance_of_required"})
    risks = test.exact.model_dump(include={"consumer_risk", "producer_risk", "longest"})
    lives = {name: getattr(test.trend, name, None) for name in ("mean_residual_life", "gamma_residual_life")}
    return state | fields | risks | lives
