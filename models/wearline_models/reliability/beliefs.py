"""What is known of a rate before a test, and what a test of some length would add.

A record of service gives the same law as in `lattice.Process.at_most`: gamma for a failure rate, and beta for the
chance that a start fails. Both stay in their family when a test's failures are added.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from wearline_models.arrays import Floats

_NEGLIGIBLE = 1e-12  # the chance that is left out of a sum over counts of failures


@dataclass(frozen=True)
class GammaBelief:
    """Of failures for each unit of running time."""

    shape: float
    exposure: float

    @property
    def mean(self) -> float:
        return self.shape / self.exposure

    def highest(self) -> float:
        return float(scipy.special.gammainccinv(self.shape, _NEGLIGIBLE) / self.exposure)

    def count_chances(self, counts: Floats, tested: float) -> Floats:
        """The chance of each count of failures in a test: the negative binomial law."""
        special = scipy.special
        ways = -special.betaln(self.shape, counts + 1) - np.log(self.shape + counts)
        share = tested / (self.exposure + tested)
        return np.asarray(np.exp(ways + special.xlogy(counts, share) - self.shape * np.log1p(tested / self.exposure)))

    def chance_worse(self, rate: float, counts: Floats, tested: float) -> Floats:
        """The chance that the true rate is above `rate`, after a test with each count of failures."""
        return np.asarray(scipy.special.gammaincc(self.shape + counts, rate * (self.exposure + tested)))

    def entropy(self, counts: Floats, tested: float) -> Floats:
        """In nats, after a test with each count of failures."""
        special = scipy.special
        shape = self.shape + counts
        own = shape + special.gammaln(shape) + (1 - shape) * special.digamma(shape)
        return np.asarray(own - np.log(self.exposure + tested))


@dataclass(frozen=True)
class BetaBelief:
    """Of the chance that a start fails."""

    failed: float
    started: float

    @property
    def mean(self) -> float:
        return self.failed / (self.failed + self.started)

    def highest(self) -> float:
        return float(scipy.special.betainccinv(self.failed, self.started, _NEGLIGIBLE))

    def count_chances(self, counts: Floats, tested: float) -> Floats:
        """The chance of each count of failures in a test: the beta-binomial law."""
        betaln = scipy.special.betaln
        ways = -betaln(counts + 1, tested - counts + 1) - np.log1p(tested)
        return np.asarray(np.exp(ways + betaln(*self._after(counts, tested)) - betaln(self.failed, self.started)))

    def chance_worse(self, rate: float, counts: Floats, tested: float) -> Floats:
        """The chance that the true rate is above `rate`, after a test with each count of failures."""
        failed, started = self._after(counts, tested)
        return np.asarray(scipy.special.betainc(started, failed, 1 - rate))

    def entropy(self, counts: Floats, tested: float) -> Floats:
        """In nats, after a test with each count of failures."""
        digamma = scipy.special.digamma
        failed, started = self._after(counts, tested)
        both = digamma(failed + started)
        spread = (failed - 1) * (both - digamma(failed)) + (started - 1) * (both - digamma(started))
        return np.asarray(scipy.special.betaln(failed, started) + spread)

    def _after(self, counts: Floats, tested: float) -> tuple[Floats, Floats]:
        return self.failed + counts, self.started + tested - counts


Belief = GammaBelief | BetaBelief


def belief_from_record(exposure: float, failures: float, by_starts: bool) -> Belief:
    """For starts, the record needs one start or more that did not fail."""
    return BetaBelief(failures + 1, exposure - failures) if by_starts else GammaBelief(failures + 1, exposure)


def possible_counts(belief: Belief, tested: float) -> Floats:
    """Every count of failures that a test can give with a chance worth adding."""
    expected = belief.highest() * tested
    most = expected + 8 * expected**0.5 + 20
    return np.arange(int(min(most, tested) if isinstance(belief, BetaBelief) else most) + 1, dtype=float)


def information_gain(belief: Belief, tested: float) -> float:
    """The mutual information between the rate and the count of failures, in bits (Lindley's measure).

    It is the entropy before the test, less the mean entropy after it.
    """
    if not tested:
        return 0.0
    counts = possible_counts(belief, tested)
    before = belief.entropy(np.zeros(1), 0)[0]
    after = np.average(belief.entropy(counts, tested), weights=belief.count_chances(counts, tested))
    return max(float((before - after) / np.log(2)), 0.0)
