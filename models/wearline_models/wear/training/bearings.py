"""Rolling bearings, whose vibration is no steady measure of their damage.

A bearing is quiet for most of its life. Once a raceway flakes, the level rises a little and turns restless: it falls
when the edges are rolled smooth, and rises when more breaks away. The end then comes suddenly, often from a low level.
"""

import numpy as np
from numpy.random import Generator

from wearline_models.arrays import Floats
from wearline_models.wear.training.disturbances import Disturbance, log_uniform, steps, with_memory
from wearline_models.wear.training.shapes import Traits
from wearline_models.wear.training.simulator import Kind, Sometimes

BEARING_SHARE = 0.3  # of the kinds from which the first network learns: a motor's life mostly ends with its bearings
RESTLESSNESS = Sometimes(0.85, 0.1, 0.6)  # the standard deviation of the log of the level's rise
RESTLESS_MEMORY = Sometimes(1, 0.005, 0.08)  # lives
NOISE = Sometimes(1, 0.004, 0.08)
NOISE_GROWTH = Sometimes(0.9, 4, 60)  # the readings scatter long before their level is high
P_ONLINE = 0.7
LIFE_SCATTER = Sometimes(1, 0.25, 0.9)  # bearings of one batch differ far more than parts that wear steadily
TRAIT_SCATTER = Sometimes(1, 0.6, 0.95)
REMOUNTING = Disturbance(steps, 0.5, 0.5, sizes=(0.015, 0.15), times=(0.3, 1.5))


def flaking(used: Floats, traits: Traits) -> Floats:
    damaged_share = traits.log_between(0.02, 0.55)
    since = np.maximum(used - 1, -damaged_share) / damaged_share + 1
    rise = traits.log_between(0.05, 0.5)
    runaway_share = traits.log_between(0.04, 0.6)  # of the damaged time
    runaway = (np.maximum(since - 1, -runaway_share) / runaway_share + 1) ** 2
    creep = max(traits.normal(0, 0.04), 0)
    return np.asarray(creep * used + rise * since ** traits.log_between(0.3, 2) + (1 - creep - rise) * runaway)


class Bearing(Kind):
    def __init__(self, draw: Generator, wears: bool = True) -> None:
        super().__init__(draw, wears)
        self.shape = flaking if wears else None
        self.alpha = None
        self.restlessness = RESTLESSNESS(draw)
        self.restless_memory = RESTLESS_MEMORY(draw)
        self.noise = NOISE(draw)
        self.noise_growth = NOISE_GROWTH(draw)
        self.online = draw.random() < P_ONLINE
        self.life_scatter = LIFE_SCATTER(draw)
        self.trait_scatter = TRAIT_SCATTER(draw)
        if draw.random() < REMOUNTING.chance_with_wear:
            size = log_uniform(draw, *REMOUNTING.sizes)
            self.disturbances.append((REMOUNTING, size, log_uniform(draw, *REMOUNTING.times)))

    def _wear(self, traits: Traits) -> tuple[Floats, Floats]:
        times, wear = super()._wear(traits)
        restless = with_memory(self._draw, len(times), self.restless_memory / times[-1] * len(times))
        return times, wear * np.exp(self.restlessness * restless)
