"""An acceptance test as a walk in the plane of exposure and failures, and its exact risks.

Exposure is running time or a number of starts. A rate is failures for each unit of it.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import scipy

from wearline_models.arrays import Floats

Decision = Literal["accept", "reject", "continue"]


@dataclass(frozen=True)
class Process:
    """How failures come: at any moment (Poisson), or at most one to a start (binomial)."""

    by_starts: bool

    def chances(self, counts: Floats, exposure: Floats | float, rate: float) -> Floats:
        special = scipy.special
        if not self.by_starts:
            return np.asarray(
                np.exp(special.xlogy(counts, rate * exposure) - rate * exposure - special.gammaln(counts + 1))
            )
        good = np.maximum(exposure - counts, 0)
        ways = special.gammaln(exposure + 1) - special.gammaln(counts + 1) - special.gammaln(good + 1)
        logs = np.where(counts <= exposure, ways + special.xlogy(counts, rate) + special.xlog1py(good, -rate), -np.inf)
        return np.asarray(np.exp(logs))

    def at_most(self, counts: Floats | float, exposure: Floats | float, rate: float) -> Floats:
        """The chance of so few failures. It is also the posterior chance that the true rate is worse than `rate`."""
        if not self.by_starts:
            return np.asarray(scipy.special.gammaincc(counts + 1, rate * exposure))
        good = np.maximum(exposure - counts, 1e-300)
        return np.asarray(np.where(exposure > counts, scipy.special.betaincc(counts + 1, good, rate), 1.0))

    def exposure_for(self, counts: Floats, chance: float, rate: float) -> Floats:
        """The least exposure at which `at_most` has fallen to this chance."""
        if not self.by_starts:
            return np.asarray(scipy.special.gammainccinv(counts + 1, chance) / rate)
        near = np.maximum(np.round(counts + scipy.special.btdtrib(counts + 1, 1 - chance, rate)), counts + 1)
        return np.asarray(near + (self.at_most(counts, near, rate) > chance))

    def draw(self, random: np.random.Generator, exposure: float, rate: float, size: int) -> Floats:
        drawn = random.binomial(int(exposure), rate, size) if self.by_starts else random.poisson(rate * exposure, size)
        return drawn.astype(float)

    def gaps(self, random: np.random.Generator, rate: float, size: int) -> Floats:
        return random.geometric(rate, size).astype(float) if self.by_starts else random.exponential(1 / rate, size)


class Outcome(NamedTuple):
    accepted: float  # the chance
    mean_length: float


@dataclass(frozen=True)
class Borders:
    """Both count exposure and failures from the beginning of the prior, whose exposure is `start`."""

    process: Process
    accept: Floats  # with r failures, accept on reaching accept[r]; rising. One failure more than it holds rejects
    reject: Floats  # reject if the r-th failure comes at reject[r] or sooner; rising
    start: float = 0.0

    @property
    def longest(self) -> float:
        """The test's own longest course. Borders with no row at all reject with no test."""
        return max(float(self.accept[-1]) - self.start, 0) if len(self.accept) else 0.0

    def decide(self, exposure: float, failures: int) -> Decision:
        if failures >= len(self.accept):
            return "reject"
        if exposure >= self.accept[failures]:
            return "accept"
        return "reject" if failures and exposure <= self.reject[failures] else "continue"

    def outcome(self, rate: float, prior_failures: int | None = None) -> Outcome:
        """Without `prior_failures`, the prior is whatever equipment with this same rate would have left."""
        size = len(self.accept)
        if not size:
            return Outcome(0.0, 0.0)
        counts = np.arange(size, dtype=float)
        if prior_failures is None:
            walking = self.process.chances(counts, self.start, rate)
        else:
            walking = (counts == prior_failures).astype(float)
        corners = np.unique(np.concatenate([self.accept, self.reject[1:], [self.start]]))
        corners = corners[(corners >= self.start) & (corners <= max(self.accept[-1], self.start))]
        # Between two corners the walk goes on while low <= failures < high.
        lows = np.searchsorted(self.accept, corners, side="right").tolist()
        highs = (1 + np.searchsorted(self.reject[1:], corners)).tolist()
        accepted = float(walking[: lows[0]].sum())
        failures_seen = 0.0
        walking[max(highs[0], lows[0]) :] = 0
        steps = self.process.chances(counts, np.diff(corners)[:, None], rate)
        for step, low, high, next_low in zip(steps, lows, highs[1:], lows[1:], strict=False):
            if high <= low:
                break
            before = walking[low:high]
            after = np.convolve(before, step[: high - low])[: high - low]
            failures_seen += float((before - after) @ (high - counts[low:high]))
            walking[low:high] = after
            accepted += float(after[: next_low - low].sum())
        # Wald's identity: the mean number of failures in a test is the rate times its mean length.
        return Outcome(min(accepted, 1.0), max(failures_seen, 0.0) / rate)

    def simulate(self, rate: float, runs: int, seed: int = 0) -> Outcome:
        """Walks each test from failure to failure, with none of the sums of `outcome`."""
        random = np.random.default_rng(seed)
        size = len(self.accept)
        failures = self.process.draw(random, self.start, rate, runs).astype(int)
        failures = failures[failures < size]
        done = self.accept[failures] <= self.start
        accepted = int(done.sum())
        length = 0.0
        failures = failures[~done & ((failures == 0) | (self.reject[failures] < self.start))]
        at = np.full(len(failures), float(self.start))
        reject = np.append(self.reject, np.inf)
        while len(at):
            at = at + self.process.gaps(random, rate, len(at))
            goal = self.accept[failures]
            passed = at > goal
            failures = failures + 1
            ended = passed | (at <= reject[failures])
            accepted += int(passed.sum())
            length += float(np.sum(np.minimum(at, goal)[ended] - self.start))
            at = at[~ended]
            failures = failures[~ended]
        return Outcome(accepted / runs, length / runs)
