"""The answers about experts' scores. Every index is a sum of ordinal scores, and none is a probability."""

from typing import Literal

from wearline.core.answers import Answer

Measure = Literal["score", "likelihood", "importance", "weighted", "assets"]


class Agreement(Answer):
    on: Measure
    """`score` is likelihood × importance, `weighted` is that times the priority, and `assets` is their index."""
    kendall_w: float
    chi_square: float
    freedom: int
    p_value: float
    """By the χ² law. It equals that of Friedman's test."""
    p_shuffled: float | None
    """By shuffling each expert's ranks, which is closer for a small table. Null for a large one."""
    beyond_chance: bool
    ties: float
    """T = Σ(t³ − t), over every group of equal scores."""
    experts: int
    factors: int
    """How many experts and factors it rests on. Those with gaps are left out."""


class RankedFactor(Answer):
    rank: int | None
    """By the index, or by the mean place if the experts gave only ranks. Null if nobody scored the factor."""
    asset: str | None
    factor: str
    index: float | None
    """The mean of likelihood × importance × priority, over the experts who scored it."""
    lowest: float | None
    highest: float | None
    """The lowest and the highest that one expert gave."""
    likelihood: float | None
    importance: float | None
    """The experts' median scores."""
    priority: float
    experts: int
    mean_place: float | None
    """In the experts' own rankings, without the priority. 1 is the greatest risk."""
    places_apart: float | None
    """The mean difference between two experts' places for it, without those who stand apart."""
    disputed: bool
    """Whether that is clearly more than between experts who rank at random."""


class ExpertView(Answer):
    expert: str
    index: float | None
    """The sum over all factors. Null if the expert left a gap."""
    factors: int
    correlation: float | None
    """Spearman's rank correlation with the other experts' mean places."""
    w_without: float | None
    stands_apart: bool
    furthest: str | None
    """The factor on which this expert is furthest from the others."""


class AssetIndex(Answer):
    asset: str
    index: float | None
    factors: int
    """How many of its factors are scored."""


class GivenScore(Answer):
    expert: str
    asset: str | None
    factor: str
    likelihood: float | None
    importance: float | None
    score: float | None
    priority: float
    place: float | None
    """In this expert's own ranking."""


class ExpertsResult(Answer):
    values: Literal["likelihood_and_importance", "scores", "ranks"]
    index: float | None
    """The sum of the factors' indices. Null if the experts gave only ranks."""
    index_range: tuple[float, float] | None
    """With gaps: the index if each gap were the lowest score in use, and if it were the highest."""
    gaps: int
    agreement: Agreement | None
    """On the ranking of the factors by each expert's own score."""
    other_agreements: list[Agreement]
    factors: list[RankedFactor]
    experts: list[ExpertView]
    assets: list[AssetIndex]
    scores: list[GivenScore]
    notes: list[str]
