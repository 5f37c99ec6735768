"""Unbalance of three phases, from their rms values alone. Each argument has one row for each phase."""

import numpy as np

from wearline_models.arrays import Floats


def voltage_unbalance(line_voltages: Floats) -> Floats:
    """The largest deviation from the mean in percent of the mean, after NEMA MG 1. NaN with no voltage."""
    mean = line_voltages.mean(axis=0)
    return np.asarray(100 * np.abs(line_voltages - mean).max(axis=0) / np.where(mean > 0, mean, np.nan))


def negative_sequence(currents: Floats) -> Floats:
    """In percent of the positive sequence. Three wires' currents close a triangle, whose sides fix its angles.

    NaN with no current, and where the three cannot close one.
    """
    largest = currents.max(axis=0)
    squares = (currents / np.where(largest > 0, largest, np.nan)) ** 2
    roundness = 3 - 6 * (squares**2).sum(axis=0) / squares.sum(axis=0) ** 2
    # With a phase lost the triangle is flat, and the meters' errors may leave it a little open.
    root = np.sqrt(np.where(roundness > -0.03, np.clip(roundness, 0, 1), np.nan))
    return np.asarray(100 * np.sqrt((1 - root) / (1 + root)))
