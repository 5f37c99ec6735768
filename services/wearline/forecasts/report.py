"""Forecasts and back-tests as the command line and the API give them."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from wearline.core.numbers import finite
from wearline.core.times import days_after
from wearline.forecasts.explanation import rests_on, would_narrow
from wearline.forecasts.history_file import History
from wearline.forecasts.schemas import (
    Backtest,
    DatesByGamma,
    ReplayedEpisode,
    ReplayedForecast,
    SiteCorrection,
    UnitForecast,
    Wear,
)
from wearline_models.life import LifeDistribution
from wearline_models.wear import WearForecast
from wearline_models.wear.backtest import STAGES, Replay, Score

Replays = list[tuple[str, Replay]]  # each with the name of its episode


def describe_life(life: LifeDistribution, gammas: Sequence[float]) -> dict[str, Any]:
    """The fields of `schemas.Life`, for an answer that has more."""
    return {
        "gamma_life": {f"{gamma:g}": finite(life.gamma_life(gamma)) for gamma in gammas},
        "mean_life": finite(life.mean_life()),
        "interval_90": [finite(life.gamma_life(95)), finite(life.gamma_life(5))],
    }


def describe_history(history: History, wear: WearForecast, gammas: Sequence[float]) -> UnitForecast:
    last = history.start + timedelta(days=history.ages[-1]) if history.start else None
    return UnitForecast(
        **dict(describe_wear(wear, gammas)),
        unit=history.unit,
        detected_repairs=[history.placed(age) for age in wear.repairs],
        time_unit="days" if last else None,
        as_of=last,
        gamma_date=describe_dates(wear.life, last, gammas) if last else None,
    )


def describe_wear(wear: WearForecast, gammas: Sequence[float]) -> Wear:
    return Wear(
        **describe_life(wear.life, gammas),
        status=wear.status,
        reason=wear.reason,
        p_wearing=wear.p_wearing,
        rests_on=rests_on(wear),
        would_narrow=would_narrow(wear),
        alpha=wear.law.alpha if wear.law else None,
        v=wear.law.v if wear.law else None,
        onset=(wear.law.onset or None) if wear.law else None,
        off_law=wear.off_law,
        life_used=wear.life_used,
        age=wear.age,
        level=wear.level if wear.readings else None,
        readings=wear.readings,
        set_aside=wear.set_aside,
        earlier_lives=wear.earlier_lives,
        censored_lives=wear.censored_lives,
        correction=SiteCorrection.model_validate(wear.correction) if wear.correction else None,
    )


def describe_dates(days: LifeDistribution, start: datetime, gammas: Sequence[float]) -> DatesByGamma:
    return {f"{gamma:g}": days_after(start, days.gamma_life(gamma)) for gamma in gammas}


def describe_backtest(replays: Replays, gammas: Sequence[float]) -> Backtest:
    score = Score([found for _, found in replays])
    return Backtest(
        forecasts=len(score.trials),
        corrected_forecasts=sum(trial.corrected for trial in score.trials),
        held={f"{gamma:g}": score.held(gamma) for gamma in gammas},
        coverage_90=score.coverage(),
        error=finite(score.error()),
        alpha_lambda={f"{stage:g}": score.accuracy(stage) for stage in STAGES},
        prognostic_horizon=score.horizon() if score.trials else None,
        episodes=[_describe_replay(name, found, gammas) for name, found in replays],
    )


def _describe_replay(name: str, found: Replay, gammas: Sequence[float]) -> ReplayedEpisode:
    forecasts = [
        ReplayedForecast(
            age=trial.age,
            residual_life=trial.truth,
            gamma_life={f"{gamma:g}": finite(trial.forecast.gamma_life(gamma)) for gamma in gammas},
        )
        for trial in found.trials
    ]
    return ReplayedEpisode(episode=name, life=found.life, prognostic_horizon=found.horizon, forecasts=forecasts)
