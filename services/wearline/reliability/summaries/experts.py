"""The experts' ranking and their agreement, in words."""

from wearline.core.texts import _
from wearline.core.words import number
from wearline.reliability.schemas.experts import Agreement, ExpertsResult, Measure, RankedFactor
from wearline.reliability.summaries import Sheet, Summary

# The words for W are a convention, not a test.
_STRONG = 0.7
_MODERATE = 0.5
_NAMED = 3  # factors in one sentence
_MEASURES: dict[Measure, str] = {
    "score": _("Each expert's ranking of the factors"),
    "likelihood": _("Likelihood alone"),
    "importance": _("Importance alone"),
    "weighted": _("With the priorities, which add agreement if all share them"),
    "assets": _("The ranking of the machines"),
}


def factor_title(asset: str | None, factor: str) -> str:
    return f"{asset}: {factor}" if asset else factor


def summarise_experts(result: ExpertsResult) -> Summary:
    figures = []
    notes = list(result.notes)
    if result.index is not None:
        figures.append((_("Risk index, in points"), number(result.index)))
        notes.insert(
            0,
            _(
                "The scores are ordinal, and the index is not a probability. It only puts in order what was scored on "
                "the same scale: twice the points does not mean twice the risk."
            ),
        )
    if result.index_range:
        low, high = map(number, result.index_range)
        figures.append((_("With the gaps filled"), _("{low} to {high}", low=low, high=high)))
    if result.agreement:
        figures.append((_("Agreement W, from 0 to 1"), f"{result.agreement.kendall_w:.2f}"))
    figures += [(_("Experts"), str(len(result.experts))), (_("Factors"), str(len(result.factors)))]
    sheets = [_assets(result), _factors(result), _experts(result), _agreements(result)]
    verdict = " ".join([leading_risk(result), agreement_in_words(result), *_disagreements(result)])
    return Summary(verdict, figures, sheets, notes)


def leading_risk(result: ExpertsResult) -> str:
    first = [factor for factor in result.factors if factor.rank == 1]
    if len(first) == 1:
        return _("Ranked first: {name}.", name=_names(first))
    return _("Ranked first, together: {names}.", names=_names(first)) if first else _("No factor can be ranked.")


def agreement_in_words(result: ExpertsResult) -> str:
    agreement = result.agreement
    if agreement is None:
        return _("Agreement cannot be measured: it needs two experts who put the same factors in an order.")
    figures = f"W = {agreement.kendall_w:.2f}, {_p(_deciding_p(agreement))}"
    if not agreement.beyond_chance:
        if agreement.kendall_w >= _MODERATE:
            return _("There are too few experts or factors to show that they agree ({figures}).", figures=figures)
        return _("The experts agree no more than by chance ({figures}), so do not rely on this order.", figures=figures)
    if agreement.kendall_w >= _STRONG:
        return _("The experts agree strongly ({figures}).", figures=figures)
    if agreement.kendall_w >= _MODERATE:
        return _("The experts agree moderately ({figures}).", figures=figures)
    return _("The experts agree only weakly ({figures}), so discuss the scores and repeat them.", figures=figures)


def _disagreements(result: ExpertsResult) -> list[str]:
    sentences = []
    for expert in result.experts:
        if expert.stands_apart:
            sentences.append(
                _(
                    "{name} ranks the factors differently from the others, whose W is {w}.",
                    name=expert.expert,
                    w=_fixed(expert.w_without, 2),
                )
            )
    disputed = sorted((factor for factor in result.factors if factor.disputed), key=lambda f: -(f.places_apart or 0))
    if disputed:
        sentences.append(_("Most disputed: {names}.", names=_names(disputed)))
    return sentences


def _names(factors: list[RankedFactor]) -> str:
    names = "; ".join(factor_title(factor.asset, factor.factor) for factor in factors[:_NAMED])
    more = len(factors) - _NAMED
    return _("{names} and {more:,} more", names=names, more=more) if more > 0 else names


def _assets(result: ExpertsResult) -> Sheet:
    rows = [[asset.asset, number(asset.index), asset.factors] for asset in result.assets]
    return Sheet(_("The machines, greatest index first"), [_("Machine"), _("Index"), _("Factors scored")], rows)


def _factors(result: ExpertsResult) -> Sheet:
    factors = result.factors
    columns: dict[str, list[object]] = {
        _("Factor"): [factor_title(factor.asset, factor.factor) for factor in factors],
        _("Rank"): [factor.rank or _("Not scored") for factor in factors],
    }
    if result.index is not None:
        columns[_("Index")] = [number(factor.index) for factor in factors]
    if result.values == "likelihood_and_importance":
        columns[_("Median likelihood")] = [number(factor.likelihood) for factor in factors]
        columns[_("Median importance")] = [number(factor.importance) for factor in factors]
    if any(factor.priority != 1 for factor in factors):
        columns[_("Priority")] = [number(factor.priority) for factor in factors]
    if result.gaps:
        columns[_("Experts")] = [factor.experts for factor in factors]
    columns[_("Mean place")] = [_fixed(factor.mean_place, 1) for factor in factors]
    columns[_("Places apart")] = [
        _("{places}, disputed", places=_fixed(factor.places_apart, 1))
        if factor.disputed
        else _fixed(factor.places_apart, 1)
        for factor in factors
    ]
    return Sheet(_("The factors, greatest risk first"), list(columns), list(zip(*columns.values(), strict=True)))


def _experts(result: ExpertsResult) -> Sheet:
    experts = result.experts
    columns: dict[str, list[object]] = {_("Expert"): [expert.expert for expert in experts]}
    if result.index is not None:
        columns[_("Own index")] = [_("Has gaps") if own.index is None else number(own.index) for own in experts]
    columns[_("Correlation with the others")] = [
        _("{correlation}, stands apart", correlation=_fixed(own.correlation, 2))
        if own.stands_apart
        else _fixed(own.correlation, 2)
        for own in experts
    ]
    columns[_("W without this expert")] = [_fixed(expert.w_without, 2) for expert in experts]
    columns[_("Differs most on")] = [expert.furthest or "–" for expert in experts]
    return Sheet(_("The experts"), list(columns), list(zip(*columns.values(), strict=True)))


def _agreements(result: ExpertsResult) -> Sheet:
    headers = [
        _("Agreement on"),
        "W",
        "χ²",
        _("Degrees of freedom"),
        _("By the χ² law"),
        _("By shuffling"),
        _("Ties, T"),
    ]
    rows = [
        [
            _MEASURES[own.on],
            f"{own.kendall_w:.3f}",
            number(own.chi_square),
            own.freedom,
            _p(own.p_value),
            _p(own.p_shuffled),
            number(own.ties),
        ]
        for own in filter(None, [result.agreement, *result.other_agreements])
    ]
    return Sheet(_("Kendall's W and its test"), headers, rows, detail=True)


def _deciding_p(agreement: Agreement) -> float:
    return agreement.p_value if agreement.p_shuffled is None else agreement.p_shuffled


def _p(value: float | None) -> str:
    return "–" if value is None else "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def _fixed(value: float | None, decimals: int) -> str:
    return "–" if value is None else f"{round(value, decimals) + 0.0:.{decimals}f}"
