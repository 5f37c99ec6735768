"""Simulated wear, from 10 towards a limit of 30."""

import numpy as np

NEW, LIMIT = 10.0, 30.0


def wear(ages, life=100.0, alpha=1.3, noise=0.05, onset=0.0, seed=0):
    share = np.maximum(np.asarray(ages, dtype=float) - onset, 0) / (life - onset)
    return NEW + (LIMIT - NEW) * share**alpha + np.random.default_rng(seed).normal(0, noise, len(share))
