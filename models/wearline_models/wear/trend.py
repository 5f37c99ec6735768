"""The power law of each episode: its level, its α and v, and when it meets the limit if it goes on holding."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from wearline_models.arrays import Floats
from wearline_models.wear.bins import Bins, stack_bins
from wearline_models.wear.phases import ONSET_EVIDENCE, likeliest_onsets
from wearline_models.wear.posterior import Posterior, fit
from wearline_models.wear.summary import Summary, bins_of

BATCH = 64  # episodes to fit at once; the arrays of a larger batch no longer fit the processor's cache
# The latest readings overrule the fitted level when they are worse by more than both of these together.
_JUMP_IN_NOISES = 6.0
_JUMP_IN_FIRST_MARGINS = 0.02
_LOWEST_Z_SCORE = -5.0  # below this, the normal law's tail is too small to divide by
_LEAST_MARGIN = 0.05  # in standard deviations of the drift, so that a part at its limit has a finite log life


@dataclass(frozen=True)
class Trends:
    """One entry for each episode. Levels are margins."""

    age: Floats
    margin: Floats  # now, without noise
    margin_std: Floats
    fitted_margin: Floats  # by the law alone, whatever the latest readings say
    alpha: Floats
    log_alpha_std: Floats
    worn: Floats  # v·(age − onset)^α
    rate_z_score: Floats  # the rate of wear, in its own standard deviations
    p_power_law: Floats  # the probability that the path keeps to its law, but for noise
    p_noise_shares: Floats
    log_life: Floats  # log(residual life ÷ age), if the part wears and the law goes on holding
    log_life_std: Floats
    onset: Floats  # zero for wear from new
    onset_evidence: Floats
    fitted: Sequence[Bins]  # what each law was fitted to, with ages counted from the onset


def fit_trends(summaries: Sequence[Summary]) -> Trends:
    fitted = [summary.bins.since(summary.run_in_bins) for summary in summaries]
    bins = stack_bins(fitted)
    onset, evidence = likeliest_onsets(bins)
    onset = np.where(evidence > ONSET_EVIDENCE, onset, 0.0)
    if onset.any():
        for row in onset.nonzero()[0].tolist():
            fitted[row] = _since_onset(summaries[row], fitted[row], onset[row])
        bins = stack_bins(fitted)
    known_alpha = np.array([summary.known_alpha or math.nan for summary in summaries])
    posterior = fit(Bins(bins.ages, -bins.values, bins.weights), known_alpha)

    age = np.array([summary.ages[-1] for summary in summaries])
    last_bin = bins.ages[:, -1]
    now = ((age - onset) / last_bin)[:, None, None]  # the last bin's mean age is a little before the last reading
    margins = -posterior.level - posterior.drift * (now**posterior.alpha - 1)
    fitted_margin = posterior.mean(margins)
    margin = np.array([_level(*pair) for pair in zip(summaries, fitted_margin.tolist(), strict=True)])
    margins += (margin - fitted_margin)[:, None, None]

    z_scores = posterior.drift / np.sqrt(posterior.drift_variance)
    log_life, log_life_std = _time_to_limit(posterior, margins, now)
    log_alphas = np.log(posterior.alpha)
    log_alpha = posterior.mean(log_alphas)
    return Trends(
        age=age,
        margin=margin,
        fitted_margin=fitted_margin,
        margin_std=np.sqrt(posterior.mean(posterior.level_variance + (margins - margin[:, None, None]) ** 2)),
        alpha=np.exp(log_alpha),
        log_alpha_std=np.sqrt(posterior.mean((log_alphas - log_alpha[:, None, None]) ** 2)),
        worn=posterior.mean(posterior.drift) * now[:, 0, 0] ** np.exp(log_alpha),
        rate_z_score=posterior.mean(z_scores),
        p_power_law=posterior.p_power_law,
        p_noise_shares=posterior.weight.sum(axis=1),
        log_life=log_life + np.log(last_bin / age),
        log_life_std=log_life_std,
        onset=onset,
        onset_evidence=evidence,
        fitted=fitted,
    )


def _level(summary: Summary, fitted: float) -> float:
    """The fitted margin, unless the latest readings contradict it."""
    jump = _JUMP_IN_NOISES * summary.noise + _JUMP_IN_FIRST_MARGINS * abs(summary.path[0])
    if fitted - summary.latest > jump:
        fitted = min(summary.latest, fitted)
    if fitted <= 0 < summary.latest:
        return max(summary.latest, float(summary.margin[-1]))
    return fitted


def _since_onset(summary: Summary, bins: Bins, onset: float) -> Bins:
    """Finer bins of the wear alone, timed from its onset. The quiet time before is their first."""
    first = summary.ages.searchsorted(onset, side="right")
    late = bins_of(summary.ages[first:] - onset, summary.margin[first:], summary.noise)
    quiet = bins.weights * (bins.ages <= onset)
    start = bins.values @ quiet / quiet.sum()
    return Bins(np.append(0.0, late.ages), np.append(start, late.values), np.append(late.weights.max(), late.weights))


def _time_to_limit(posterior: Posterior, margin: Floats, now: Floats) -> tuple[Floats, Floats]:
    """The mean and standard deviation of the log of the time to the limit, given that the part does wear."""
    alpha = posterior.alpha
    drift_std = np.sqrt(posterior.drift_variance)
    z_score = np.maximum(posterior.drift / drift_std, _LOWEST_Z_SCORE)
    p_rising = ndtr(z_score)
    drift = drift_std * (z_score + _normal_density(z_score) / p_rising)  # the mean of a normal law cut off at zero
    margin = np.maximum(margin, _LEAST_MARGIN * drift_std)
    # The handbook's t·((U_lim / U)^(1/α) − 1), in logarithms.
    to_come = margin / drift / now**alpha
    growth = np.log1p(to_come) / alpha
    log_life = growth + np.log(-np.expm1(-growth) * now)
    # The drift's own variance, and that of a Wiener process's first passage (the inverse Gaussian law).
    log_variance = np.log1p((posterior.drift_variance + posterior.diffusion * drift / margin) / drift**2)
    sensitivity = to_come / (1 + to_come) / alpha / -np.expm1(-growth)  # d log life / d log to_come
    total = posterior.mean(p_rising)
    mean = posterior.mean(p_rising * log_life) / total
    variance = log_variance * sensitivity**2 + (log_life - mean[:, None, None]) ** 2
    return mean, np.sqrt(posterior.mean(p_rising * variance) / total)


def _normal_density(z_score: Floats) -> Floats:
    return np.asarray(np.exp(-(z_score**2) / 2) / math.sqrt(2 * math.pi))
