"""Rows that travel as one text come back as they were."""

import math

import numpy as np

from wearline.core import changes


def test_a_queued_change_keeps_every_digit_and_its_place(backend):
    draw = np.random.default_rng(0)
    values = [0.1 + 0.2, 4.5, math.nextafter(4.5, 0), 0.0, -1e300, math.inf, *draw.lognormal(0, 20, 200).tolist()]
    tags = [f'Н"{number}\\' for number in reversed(range(len(values)))]
    for tag, value in zip(tags, values, strict=True):
        with backend.state.write() as session:
            changes.mark(session, ["follower"], {(tag, "gap"): 2**62 + 1}, {(tag, "gap"): (-value, value)})
    with backend.state.read() as session:
        found = [(c.asset, c.since, c.lowest, c.highest) for c in changes.pending(session, "follower", 1000)]
    assert found == [(tag, 2**62 + 1, -value, value) for tag, value in zip(tags, values, strict=True)]
