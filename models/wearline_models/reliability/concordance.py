"""How far experts agree on a ranking: Kendall's W, its test, and where the disagreement lies.

Scores have a row for each expert and a column for each factor. NaN is a score that was not given.
Only the order within a row counts, so a strict expert and a generous one can agree fully.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from wearline_models.arrays import Floats

SIGNIFICANCE = 0.05
SHUFFLES = 20_000
MOST_TO_SHUFFLE = 600  # scores; in a larger table the χ² law is close enough
# These three limits are Wearline's own. benchmarks/reliability.py measures how often they raise a false flag.
APART_BELOW = 0.2  # an expert's rank correlation with the others
OTHERS_AGREE_FROM = 0.5  # their W
DISPUTED_FROM = 1.3  # times the difference between experts who rank at random


@dataclass(frozen=True)
class Concordance:
    w: float
    chi_square: float
    freedom: int
    p_chi_square: float
    p_shuffled: float | None  # None for a table that is too large to need it
    ties: float  # T = Σ(t³ − t)
    experts: list[int]  # the rows and columns that it rests on
    factors: list[int]

    @property
    def beyond_chance(self) -> bool:
        return (self.p_chi_square if self.p_shuffled is None else self.p_shuffled) <= SIGNIFICANCE


@dataclass(frozen=True)
class Dissent:
    correlation: float | None  # Spearman's, with the mean places that the others gave
    w_without: float | None
    stands_apart: bool


def ranks(scores: Floats) -> Floats:
    """For one expert. The highest score gets rank 1, and equal scores share the mean of their ranks."""
    given = np.sort(scores[~np.isnan(scores)])
    higher = len(given) - np.searchsorted(given, scores, side="right")
    equal = len(given) - higher - np.searchsorted(given, scores, side="left")
    return np.where(np.isnan(scores), np.nan, higher + (equal + 1) / 2)


def places(scores: Floats) -> Floats:
    """Every expert's ranks. Those of an expert with gaps are stretched over the whole list, to be comparable."""
    stretched = np.full(scores.shape, np.nan)
    for row, own in enumerate(scores):
        given = np.count_nonzero(~np.isnan(own))
        if given > 1:
            stretched[row] = 1 + (ranks(own) - 1) * (len(own) - 1) / (given - 1)
    return stretched


def column_means(values: Floats) -> Floats:
    """Over the values that were given; NaN for a column with none."""
    given = np.count_nonzero(~np.isnan(values), axis=0)
    return np.where(given > 0, np.nansum(values, axis=0) / np.maximum(given, 1), np.nan)


def concordance(scores: Floats) -> Concordance | None:
    """On the part of the table that has no gaps. None if that holds no two rankings."""
    experts, factors = without_gaps(scores)
    block = scores[np.ix_(experts, factors)]
    w = kendall_w(block)
    if w is None:
        return None
    freedom = len(factors) - 1
    chi_square = len(experts) * freedom * w
    p_chi_square = float(scipy.special.chdtrc(freedom, chi_square))
    p_shuffled = _shuffled_p_value(block) if block.size <= MOST_TO_SHUFFLE else None
    return Concordance(w, chi_square, freedom, p_chi_square, p_shuffled, _ties(block), experts, factors)


def kendall_w(scores: Floats) -> float | None:
    """W = 12·S / (m²(n³ − n) − m·T), for m experts and n factors with no gaps (Kendall and Babington Smith)."""
    m, n = scores.shape
    if m < 2 or n < 2:
        return None
    greatest = m**2 * (n**3 - n) - m * _ties(scores)
    rank_sums = np.sum([ranks(own) for own in scores], axis=0)
    return float(12 * _squared_deviations(rank_sums) / greatest) if greatest else None


def without_gaps(scores: Floats) -> tuple[list[int], list[int]]:
    """The experts and factors that remain when the one with the greatest share of gaps is left out, again and again.

    Where the shares are equal a factor goes, because leaving out an expert could hide a dissent.
    """
    gaps = np.isnan(scores)
    experts = list(range(scores.shape[0]))
    factors = list(range(scores.shape[1]))
    while (left := gaps[np.ix_(experts, factors)]).any():
        by_expert = left.mean(axis=1)
        by_factor = left.mean(axis=0)
        if len(experts) > 2 and (by_expert.max() > by_factor.max() or len(factors) <= 2):
            del experts[int(by_expert.argmax())]
        else:
            del factors[int(by_factor.argmax())]
    return experts, factors


def dissents(scores: Floats) -> list[Dissent]:
    """For each expert. One stands apart if the others agree with each other, and this one hardly follows them."""
    everyones = places(scores)
    experts, factors = without_gaps(scores)
    found = []
    for row in range(len(scores)):
        correlation = _rank_correlation(everyones[row], column_means(np.delete(everyones, row, axis=0)))
        others = scores[np.ix_([expert for expert in experts if expert != row], factors)]
        w_without = kendall_w(others)
        doubtful = correlation is not None and correlation < APART_BELOW and (w_without or 0) >= OTHERS_AGREE_FROM
        theirs = concordance(others) if doubtful else None
        found.append(Dissent(correlation, w_without, theirs is not None and theirs.beyond_chance))
    return found


def places_apart(scores: Floats) -> Floats:
    """For each factor, the mean difference between the places that two experts give it (Gini's mean difference)."""
    apart = np.full(scores.shape[1], np.nan)
    for column, given in enumerate(places(scores).T):
        known = given[~np.isnan(given)]
        if len(known) > 1:
            apart[column] = np.abs(known[:, None] - known).sum() / (len(known) * (len(known) - 1))
    return apart


def places_apart_by_chance(factors: int) -> float:
    """What `places_apart` is, on average, for experts who rank at random."""
    return (factors**2 - 1) / (3 * factors)


def disputed(apart: Floats) -> list[bool]:
    """From `places_apart`. Like factors change places by chance, so a dispute needs more: opposite views."""
    limit = DISPUTED_FROM * places_apart_by_chance(len(apart))
    return [bool(own >= limit > 0) for own in apart]


def _ties(scores: Floats) -> float:
    sizes = np.concatenate([np.unique(own, return_counts=True)[1] for own in scores]).astype(float)
    return float(np.sum(sizes**3 - sizes))


def _squared_deviations(rank_sums: Floats) -> Floats:
    return np.asarray(np.sum((rank_sums - rank_sums.mean(axis=-1, keepdims=True)) ** 2, axis=-1))


def _shuffled_p_value(scores: Floats) -> float:
    """How often experts who hand out their own ranks at random agree as well. The χ² law is rough for a small table."""
    random = np.random.default_rng(0)
    given = [ranks(own) for own in scores]
    rank_sums = np.zeros((SHUFFLES, scores.shape[1]))
    # Sorting makes the answer the same in whatever order the file lists its experts and factors.
    for own in sorted(sorted(own) for own in given):
        rank_sums += random.permuted(np.broadcast_to(own, rank_sums.shape), axis=1)
    as_well = np.count_nonzero(_squared_deviations(rank_sums) >= _squared_deviations(np.sum(given, axis=0)) - 1e-9)
    return float((as_well + 1) / (SHUFFLES + 1))


def _rank_correlation(own: Floats, others: Floats) -> float | None:
    shared = ~np.isnan(own) & ~np.isnan(others)
    own = own[shared]
    others = others[shared].round(9)
    if len(own) < 3 or not np.ptp(own) or not np.ptp(others):
        return None
    return float(np.corrcoef(ranks(own), ranks(others))[0, 1])
