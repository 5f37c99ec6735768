"""How good the forecasts are on public wear records whose ends are known.

    .venv/bin/python benchmarks/forecast_scores.py DATA [--sets main|more] [--baseline] [--raised]

docs/methods/public-data.md describes the folder DATA. Each unit that reaches its limit is forecast at five ages,
once from its own readings and once with four fifths of the other units as its fleet.

    loss   the mean pinball loss of seven quantiles, in % of the set's median life
    cover  the share of true lives inside the 90 % interval
    holds  the share that outlived the 90-percent life

With --raised, the IMS bearings are forecast 40 times in a median life, but only once their level has risen.
"""

import argparse
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from wearline_models.wear import Fleet, Part
from wearline_models.wear.episode import Readings
from wearline_models.wear.forecast import forecast_units
from wearline_models.wear.path import Episode, trace_all

GAMMAS = np.array([95, 90, 75, 50, 25, 10, 5])
AGES = (0.25, 0.4, 0.55, 0.7, 0.85)  # of the set's median life
FOLDS = 5
IN_A_ROW = 3  # readings past the limit that end a life
FEWEST_READINGS = 3
RAISED = 1.3  # the median of the last five readings, over that of the first twenty


class WearSet(NamedTuple):
    title: str
    file: str
    limit: float
    column: str = "value"
    rows: str = "time >= 0"  # a pandas query


IMS = WearSet("IMS bearings", "motor/lives/ims_rms.csv.gz", 0.3)
SETS = {
    "main": [
        WearSet("Lasers", "wear/gaas_laser.csv", 6),
        WearSet("Cracks", "wear/virkler_crack.csv", 45),
        WearSet("Terminals", "wear/terminal_crack.csv", 0.25),
        WearSet("Batteries", "wear/nasa_battery.csv", 1.45),
        WearSet("Cutters", "wear/phm2010_tool_wear.csv", 155),
        WearSet("Bearings", "wear/femto_bearings.csv", 1.0, "rms_h"),
    ],
    "more": [
        WearSet("Metal wear, 50 g", "wear/metal_wear.csv", 14, rows="load_g == 50"),
        WearSet("Conveyor belts", "wear/conveyor_belt_wear.csv", 15),
        WearSet("Bearings, vertical", "wear/femto_bearings.csv", 1.0, "rms_v"),
        WearSet("Bearings, peak", "wear/femto_bearings.csv", 6, "peak_h"),
        IMS,
    ],
}


class Unit(NamedTuple):
    ages: np.ndarray
    values: np.ndarray
    life: float  # infinite if the record ends first

    def first(self, count: int) -> "Unit":
        return Unit(self.ages[:count], self.values[:count], self.life)


# From the cut histories, the fleet and the limit, to a row of γ-percent lives for each history.
Forecaster = Callable[[list[Unit], list[Unit], float], list[list[float]]]
Cutter = Callable[[Unit, float], Iterator[Unit]]  # from a unit and the median life


def read_units(data: Path, wear_set: WearSet) -> list[Unit]:
    records = pd.read_csv(data / wear_set.file).query(wear_set.rows).groupby("unit", sort=False)
    columns = ["time", wear_set.column]
    return [unit_of(*rows.sort_values("time")[columns].to_numpy(float).T, wear_set.limit) for _, rows in records]


def unit_of(ages: np.ndarray, values: np.ndarray, limit: float) -> Unit:
    """The record stops at the readings that showed its end."""
    beyond = (values - limit) * np.sign(limit - values[0])
    ends = (at for at in range(1, len(ages)) if (beyond[at : at + IN_A_ROW] >= 0).all())
    if end := next(ends, None):
        life = float(np.interp(0, beyond[end - 1 : end + 1], ages[end - 1 : end + 1]))
        return Unit(ages, values, life).first(end + IN_A_ROW)
    return Unit(ages, values, math.inf)


def wearline(cuts: list[Unit], others: list[Unit], limit: float) -> list[list[float]]:
    """As `wearline forecast` does it, with no setting but the limit."""
    earlier = [Readings.of(unit.ages, unit.values, Part(limit)) for unit in others]
    lives = [Episode(episode) for readings in earlier for episode in readings.cut(readings.repairs())]
    units = [Readings.of(cut.ages, cut.values, Part(limit)) for cut in cuts]
    forecasts = forecast_units(units, Fleet(tuple(trace_all(lives))))
    return [[forecast.life.gamma_life(gamma) for gamma in GAMMAS] for forecast in forecasts]


def handbook(cuts: list[Unit], others: list[Unit], limit: float) -> list[list[float]]:
    """With a fleet, a Weibull law of its lives. Alone, a least-squares power law with resampled residuals."""
    ended = [unit.life for unit in others if math.isfinite(unit.life)]
    if len(ended) < 2:
        return [_least_squares_lives(cut, limit) for cut in cuts]
    scale = np.median(ended)
    running = [unit.ages[-1] / scale for unit in others if math.isinf(unit.life)]
    law = stats.weibull_min(*stats.weibull_min.fit(stats.CensoredData(ended / scale, right=running), floc=0))
    return [list(scale * law.isf(law.sf(cut.ages[-1] / scale) * GAMMAS / 100) - cut.ages[-1]) for cut in cuts]


def _least_squares_lives(cut: Unit, limit: float) -> list[float]:
    alphas = np.geomspace(0.3, 5, 60)
    clocks = (cut.ages / cut.ages[-1]) ** alphas[:, None]
    centred = clocks - clocks.mean(axis=1, keepdims=True)

    def fit(wear: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        slopes = wear @ centred.T / (centred**2).sum(axis=1)
        best = (slopes**2 * (centred**2).sum(axis=1)).argmax(axis=1)
        slope = slopes[np.arange(len(wear)), best]
        return wear.mean(axis=1) - slope * clocks[best].mean(axis=1), slope, best

    wear = (cut.values - limit) * np.sign(limit - cut.values[0])  # zero at the limit
    start, slope, best = fit(wear[None])
    law = start + slope * clocks[best[0]]
    start, slope, best = fit(law + np.random.default_rng(0).choice(wear - law, (200, len(wear))))
    ends = (np.maximum(-start, 0) / np.maximum(slope, 1e-12)) ** (1 / alphas[best])
    return list(np.quantile(np.maximum(ends - 1, 0) * cut.ages[-1], 1 - GAMMAS / 100))


def cuts_of(unit: Unit, median_life: float) -> Iterator[Unit]:
    ages = [share * median_life for share in AGES if share * median_life < unit.life < math.inf]
    for count in sorted(set(unit.ages.searchsorted(ages, side="right"))):
        if count >= FEWEST_READINGS:
            yield unit.first(count)


def raised_cuts_of(unit: Unit, median_life: float) -> Iterator[Unit]:
    ages = np.arange(0, unit.life if math.isfinite(unit.life) else 0, median_life / 40)
    for count in unit.ages.searchsorted(ages, side="right"):
        if count >= 20 and np.median(unit.values[count - 5 : count]) > RAISED * np.median(unit.values[:20]):
            yield unit.first(count)


def scores(
    units: list[Unit], limit: float, forecaster: Forecaster, with_fleet: bool, cutter: Cutter = cuts_of
) -> pd.DataFrame:
    """One row for each forecast. "Never" counts as twice the longest life, so that its loss is finite."""
    lives = [unit.life for unit in units if math.isfinite(unit.life)]
    median_life = float(np.median(lives))
    folds = min(FOLDS, len(units))
    said = []
    truths = []
    for fold in range(folds):
        if cuts := [cut for unit in units[fold::folds] for cut in cutter(unit, median_life)]:
            others = [unit for place, unit in enumerate(units) if with_fleet and place % folds != fold]
            said += forecaster(cuts, others, limit)
            truths += [cut.life - cut.ages[-1] for cut in cuts]
    miss = np.array(truths)[:, None] - np.fmin(said, 2 * max(lives))
    levels = 1 - GAMMAS / 100
    loss = 100 * np.maximum(levels * miss, (levels - 1) * miss).mean(axis=1) / median_life
    return pd.DataFrame({"loss": loss, "cover": (miss[:, 0] >= 0) & (miss[:, -1] <= 0), "holds": miss[:, 1] >= 0})


def table(data: Path, sets: list[WearSet], forecaster: Forecaster, cutter: Cutter) -> pd.DataFrame:
    units = {each.title: (read_units(data, each), each.limit) for each in sets}
    return summary_table(list(units), lambda title, with_fleet: scores(*units[title], forecaster, with_fleet, cutter))


def summary_table(titles: list[str], scored: Callable[[str, bool], pd.DataFrame]) -> pd.DataFrame:
    """`scored` gives a set's scores, with a fleet or without."""
    columns = {}
    for mode in ("fleet", "alone"):
        rows = {title: scored(title, mode == "fleet") for title in titles}
        means = pd.DataFrame({title: found.mean() for title, found in rows.items()}).T
        means.loc["Mean of the sets"] = [stats.gmean(means["loss"]), *means[["cover", "holds"]].mean()]
        means.loc["All forecasts"] = pd.concat(rows.values()).mean()
        columns[mode] = means
    counts = [len(found) for found in rows.values()]
    result = pd.concat(columns, axis=1)
    result.insert(0, ("forecasts", ""), [*counts, sum(counts), sum(counts)])
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--sets", choices=SETS, default="main")
    parser.add_argument("--baseline", action="store_true", help="score the handbook's methods instead")
    parser.add_argument("--raised", action="store_true")
    arguments = parser.parse_args()
    sets = [IMS] if arguments.raised else SETS[arguments.sets]
    if missing := sorted({each.file for each in sets if not (arguments.data / each.file).exists()}):
        parser.error(f"{arguments.data} lacks {', '.join(missing)}. See docs/methods/public-data.md.")
    forecaster = handbook if arguments.baseline else wearline
    cutter = raised_cuts_of if arguments.raised else cuts_of
    print(table(arguments.data, sets, forecaster, cutter).round(2).to_string())
    print("The mean loss of the sets is a geometric mean.")


if __name__ == "__main__":
    main()
