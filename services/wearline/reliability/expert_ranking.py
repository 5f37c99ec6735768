"""The experts' risk index, the order of the factors, and how far the experts agree."""

from dataclasses import replace

import numpy as np

from wearline.core.numbers import finite
from wearline.core.texts import _, ngettext
from wearline.reliability.options import ExpertOptions
from wearline.reliability.schemas.experts import (
    Agreement,
    AssetIndex,
    ExpertsResult,
    ExpertView,
    GivenScore,
    Measure,
    RankedFactor,
)
from wearline.reliability.score_file import ScoreSheet, read_scores
from wearline.tabular.table import Table
from wearline_models.arrays import Floats
from wearline_models.reliability.concordance import (
    column_means,
    concordance,
    disputed,
    dissents,
    places,
    places_apart,
    without_gaps,
)

_NAMES_LISTED = 8


def rank_by_experts(table: Table, options: ExpertOptions) -> ExpertsResult:
    sheet = read_scores(table, options)
    notes = list(sheet.notes)
    if sheet.values == "ranks" and (sheet.scores.priority != 1).any():
        notes.append(_("Priorities cannot weigh ranks, so they are not used."))
        sheet = replace(sheet, scores=replace(sheet.scores, priority=np.ones_like(sheet.scores.priority)))
    scores = sheet.scores.unweighted
    has_index = sheet.values != "ranks"
    gaps = int(np.isnan(scores).sum())
    experts = _expert_views(sheet)
    agreement = _agreement("score", scores)
    lowest, highest = sheet.scores.factor_bounds()
    return ExpertsResult(
        values=sheet.values,
        index=float(np.nansum(sheet.scores.factor_indices())) if has_index else None,
        index_range=(float(lowest.sum()), float(highest.sum())) if has_index and gaps else None,
        gaps=gaps,
        agreement=agreement,
        other_agreements=_other_agreements(sheet),
        factors=_ranked_factors(sheet, experts),
        experts=experts,
        assets=_asset_indices(sheet),
        scores=_given_scores(sheet),
        notes=notes + _gap_notes(sheet, agreement) + _cautions(sheet),
    )


def _agreement(on: Measure, scores: Floats) -> Agreement | None:
    found = concordance(scores)
    if found is None:
        return None
    return Agreement(
        on=on,
        kendall_w=found.w,
        chi_square=found.chi_square,
        freedom=found.freedom,
        p_value=found.p_chi_square,
        p_shuffled=found.p_shuffled,
        beyond_chance=found.beyond_chance,
        ties=found.ties,
        experts=len(found.experts),
        factors=len(found.factors),
    )


def _other_agreements(sheet: ScoreSheet) -> list[Agreement]:
    scores = sheet.scores
    tables: dict[Measure, Floats] = {}
    if sheet.values == "likelihood_and_importance":
        tables["likelihood"], tables["importance"] = scores.marks
    if np.ptp(scores.priority):
        tables["weighted"] = scores.weighted
    if sheet.values != "ranks" and (assets := _columns_by_asset(sheet)):
        sums = [scores.weighted[:, columns].sum(axis=1) for columns in assets.values()]
        tables["assets"] = np.transpose(sums).round(9)
    return [found for on, table in tables.items() if (found := _agreement(on, table))]


def _expert_views(sheet: ScoreSheet) -> list[ExpertView]:
    scores = sheet.scores.unweighted
    everyones = places(scores)
    indices = sheet.scores.weighted[:, _is_scored(sheet)].sum(axis=1)
    views = []
    for row, dissent in enumerate(dissents(scores)):
        distances = np.nan_to_num(np.abs(everyones[row] - column_means(np.delete(everyones, row, axis=0))))
        views.append(
            ExpertView(
                expert=sheet.experts[row],
                index=None if sheet.values == "ranks" else finite(float(indices[row])),
                factors=np.count_nonzero(~np.isnan(scores[row])),
                correlation=dissent.correlation,
                w_without=dissent.w_without,
                stands_apart=dissent.stands_apart,
                furthest=sheet.factors[int(distances.argmax())].title if distances.max() >= 1 else None,
            )
        )
    return views


def _ranked_factors(sheet: ScoreSheet, experts: list[ExpertView]) -> list[RankedFactor]:
    scores = sheet.scores
    has_index = sheet.values != "ranks"
    has_both = sheet.values == "likelihood_and_importance"
    indices = scores.factor_indices()
    weighted = scores.weighted
    mean_places = column_means(places(scores.unweighted))
    # One contrary expert would otherwise make the first and the last factor look disputed.
    apart = places_apart(scores.unweighted[[not expert.stands_apart for expert in experts]])
    is_disputed = disputed(apart)
    risks = indices if has_index else -mean_places.round(9)
    ranked = []
    for column, factor in enumerate(sheet.factors):
        given = weighted[~np.isnan(weighted[:, column]), column]
        is_indexed = has_index and len(given) > 0
        ranked.append(
            RankedFactor(
                rank=None if np.isnan(risks[column]) else 1 + np.count_nonzero(risks > risks[column]),
                asset=factor.asset,
                factor=factor.name,
                index=float(indices[column]) if is_indexed else None,
                lowest=float(given.min()) if is_indexed else None,
                highest=float(given.max()) if is_indexed else None,
                likelihood=_median(scores.marks[0][:, column]) if has_both else None,
                importance=_median(scores.marks[1][:, column]) if has_both else None,
                priority=float(np.median(scores.priority[:, column])),
                experts=len(given),
                mean_place=finite(float(mean_places[column])),
                places_apart=finite(float(apart[column])),
                disputed=is_disputed[column],
            )
        )
    return sorted(ranked, key=lambda factor: factor.rank or len(ranked) + 1)


def _asset_indices(sheet: ScoreSheet) -> list[AssetIndex]:
    if sheet.values == "ranks":
        return []
    indices = sheet.scores.factor_indices()
    found = [
        AssetIndex(asset=asset, index=float(indices[columns].sum()) if columns else None, factors=len(columns))
        for asset, columns in _columns_by_asset(sheet, keep_unscored=True).items()
    ]
    return sorted(found, key=lambda asset: (asset.index is None, -(asset.index or 0)))


def _given_scores(sheet: ScoreSheet) -> list[GivenScore]:
    scores = sheet.scores
    has_both = sheet.values == "likelihood_and_importance"
    unweighted = scores.unweighted
    everyones = places(unweighted)
    return [
        GivenScore(
            expert=expert,
            asset=factor.asset,
            factor=factor.name,
            likelihood=finite(float(scores.marks[0][row, column])) if has_both else None,
            importance=finite(float(scores.marks[1][row, column])) if has_both else None,
            score=finite(abs(float(unweighted[row, column]))),
            priority=float(scores.priority[row, column]),
            place=finite(float(everyones[row, column])),
        )
        for row, expert in enumerate(sheet.experts)
        for column, factor in enumerate(sheet.factors)
    ]


def _gap_notes(sheet: ScoreSheet, agreement: Agreement | None) -> list[str]:
    scores = sheet.scores.unweighted
    gaps = int(np.isnan(scores).sum())
    if not gaps:
        return []
    notes = [
        ngettext(
            "{n:,} score of {total:,} is missing. Each factor is judged by the experts who scored it.",
            "{n:,} scores of {total:,} are missing. Each factor is judged by the experts who scored it.",
            gaps,
            total=scores.size,
        )
    ]
    if unscored := [factor.title for factor, known in zip(sheet.factors, _is_scored(sheet), strict=True) if not known]:
        notes.append(_("Nobody scored these factors, so their risk is not known: {names}.", names=_listed(unscored)))
    if agreement:
        experts, factors = without_gaps(scores)
        left_out = [name for row, name in enumerate(sheet.experts) if row not in experts]
        left_out += [factor.title for column, factor in enumerate(sheet.factors) if column not in factors]
        notes.append(_("Kendall's W needs a table with no gaps, so it leaves out: {names}.", names=_listed(left_out)))
    return notes


def _cautions(sheet: ScoreSheet) -> list[str]:
    notes = []
    given = (own[~np.isnan(own)] for own in sheet.scores.unweighted)
    if flat := [name for name, own in zip(sheet.experts, given, strict=True) if len(own) > 1 and not np.ptp(own)]:
        notes.append(_("These experts gave every factor the same score, which lowers W: {names}.", names=_listed(flat)))
    assets = _columns_by_asset(sheet, keep_unscored=True).values()
    if len({frozenset(sheet.factors[column].name for column in columns) for columns in assets}) > 1:
        notes.append(_("The machines are not scored on the same factors, so their indices cannot be compared."))
    return notes


def _is_scored(sheet: ScoreSheet) -> list[bool]:
    return [not np.isnan(column).all() for column in sheet.scores.unweighted.T]


def _columns_by_asset(sheet: ScoreSheet, *, keep_unscored: bool = False) -> dict[str, list[int]]:
    """Each machine's factors that have a score."""
    columns: dict[str, list[int]] = {}
    for column, (factor, is_scored) in enumerate(zip(sheet.factors, _is_scored(sheet), strict=True)):
        if factor.asset and (is_scored or keep_unscored):
            columns.setdefault(factor.asset, []).extend([column] if is_scored else [])
    return columns


def _median(values: Floats) -> float | None:
    given = values[~np.isnan(values)]
    return float(np.median(given)) if len(given) else None


def _listed(names: list[str]) -> str:
    listed = ", ".join(names[:_NAMES_LISTED])
    more = len(names) - _NAMES_LISTED
    return _("{names} and {more:,} more", names=listed, more=more) if more > 0 else listed
