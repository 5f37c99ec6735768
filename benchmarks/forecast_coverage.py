"""How often 90 % intervals hold the truth on simulated fleets of each size, and how wide they are."""

import argparse

import numpy as np

from wearline_models.wear import Fleet, forecast_wear, trace_episode

AGES = np.arange(1, 400) * 2.5  # the typical life is 100
SIZES = (0, 3, 5, 20, 100)
KINDS = ("one exponent", "own exponents", "concave", "wandering", "in jumps")


def unit(draw: np.random.Generator, kind: str) -> tuple[np.ndarray, float]:
    """Readings that run from 0 to a limit of 1, and the life."""
    used = AGES / draw.lognormal(4.6, 0.25)
    if kind == "wandering":
        wear, noise = used + np.cumsum(draw.normal(0, 0.008, len(AGES))), 0.002
    elif kind == "in jumps":
        wear, noise = np.cumsum(draw.gamma(1.5, used[0] / 1.5, len(AGES))), 0.005
    else:
        alpha = {"one exponent": 1.3, "own exponents": draw.lognormal(0.3, 0.25), "concave": 0.7}[kind]
        wear, noise = used**alpha, 0.015
    return wear + draw.normal(0, noise, len(AGES)), float(np.interp(1, np.maximum.accumulate(wear), AGES))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    trials, draw = parser.parse_args().trials, np.random.default_rng(2026)
    print("Coverage, and in brackets the median width as a share of the residual life")
    print(f"{'earlier lives':14}" + "".join(f"{size:>14}" for size in SIZES))
    for kind in KINDS:
        lives = [unit(draw, kind) for _ in range(400)]
        pool = [trace_episode(AGES[life + 8 > AGES], values[life + 8 > AGES], 1.0) for values, life in lives]
        row = f"{kind:14}"
        for size in SIZES:
            covered, widths = [], []
            for trial in range(trials):
                if trial % 2 == 0:
                    fleet = Fleet(tuple(pool[i] for i in draw.permutation(len(pool))[:size]))
                values, life = unit(draw, kind)
                seen = life * draw.uniform(0.25, 0.85) >= AGES
                forecast = forecast_wear(AGES[seen], values[seen], 1.0, fleet=fleet)
                early, late, truth = forecast.life.gamma_life(95), forecast.life.gamma_life(5), life - forecast.age
                covered.append(early <= truth <= late)
                widths.append((late - early) / truth if np.isfinite(late) else np.inf)
            row += f"{np.mean(covered):7.3f} ({np.median(widths):.2f})"
        print(row, flush=True)


if __name__ == "__main__":
    main()
