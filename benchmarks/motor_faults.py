"""How often the waveform analyses name the true fault: on simulated bearings of many kinds, and on real stators.

    python benchmarks/motor_faults.py [DATA]

DATA is the folder that docs/methods/public-data.md describes. motor_scores.py scores real bearings.
The baseline is the usual short cut: the fault whose frequency has the highest line in the envelope spectrum of
the whole signal, if that line is 13 dB above the median.
"""

import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import hilbert

from wearline.motors.machine import machine_from_flags
from wearline.motors.waveforms import describe_currents
from wearline_edge.waveforms.bearing import FAULTS, orders_from_geometry
from wearline_edge.waveforms.current import analyse_currents
from wearline_edge.waveforms.vibration import analyse_vibration

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support.waveforms import impacts, shaft_vibration  # noqa: E402

EACH = 100


def baseline(samples, rate, rpm, orders):
    envelope = np.abs(hilbert(samples - samples.mean()))
    power, hertz = np.abs(np.fft.rfft(envelope - envelope.mean())) ** 2, np.fft.rfftfreq(len(samples), 1 / rate)
    near = {
        fault: abs(hertz - order * rpm / 60) <= 0.02 * order * rpm / 60 + hertz[1] for fault, order in orders.items()
    }
    best = max(near, key=lambda fault: power[near[fault]].max())
    return best if power[near[best]].max() > 20 * np.median(power[hertz < 500]) else None


def simulated(case, chance):
    """Any geometry, speed and resonance; three stray tones and three knocks; the speed stated up to 1 % wrong."""
    rate, shaft = chance.choice([12_000, 20_000, 25_600]), chance.uniform(12, 50)
    seconds, ring = np.arange(int(rate * chance.uniform(2, 4))) / rate, chance.uniform(2000, 0.4 * rate)
    orders = orders_from_geometry(int(chance.integers(7, 17)), chance.uniform(0.12, 0.25), 1)
    samples = shaft_vibration(seconds, shaft, *chance.uniform(0, [3, 1, 0.3])) + chance.normal(0, 0.1, len(seconds))
    samples += chance.uniform(0, 0.3, 3) @ np.sin(2 * np.pi * np.outer(chance.uniform(300, 5000, 3), seconds))
    samples[chance.integers(0, len(seconds), 3)] += 5
    if case in FAULTS:
        samples += chance.uniform(1, 2) * impacts(seconds, shaft, orders, case, ring, chance)
    elif case == "loose":
        samples += 2 * impacts(seconds, shaft, {"outer": 1, "cage": 0}, "outer", ring, chance, slip=0)
    return samples, rate, 60 * shaft * chance.uniform(0.99, 1.01), orders


if len(sys.argv) > 1:
    shares = {"healthy": [], "shorted": []}
    machine = machine_from_flags(None)
    stators = pd.read_csv(Path(sys.argv[1], "waveforms", "stator_short.csv"))
    for (condition, _), rows in stators.groupby(["condition", "repetition"]):
        result = describe_currents(analyse_currents(list(rows[["ia", "ib", "ic"]].to_numpy().T), 1000), machine)
        shares["healthy" if condition == "HLT" else "shorted"].append(result.fault == "shorted_turns")
    print("Stators called shorted:", ", ".join(f"{sum(v)} of {len(v)} {name}" for name, v in shares.items()))

print(f"\nSimulated, {EACH} of each  right  missed  wrong | baseline: right  missed  wrong")
chance, spent = np.random.default_rng(2026), 0.0
for case in (*FAULTS, "sound", "loose"):
    truth, ours, theirs = case if case in FAULTS else None, Counter(), Counter()
    for _ in range(EACH):
        record, start = simulated(case, chance), time.process_time()
        fault = analyse_vibration(*record).fault
        spent += time.process_time() - start
        for tally, found in ((ours, fault), (theirs, baseline(*record))):
            tally["right" if found == truth else "wrong" if found else "missed"] += 1
    columns = ["".join(f"{tally[name]:7}" for name in ("right", "missed", "wrong")) for tally in (ours, theirs)]
    print(f"{case:23}{columns[0]}  |         {columns[1]}")
print(f"\nCPU time for a record of about 3 s: {1000 * spent / (6 * EACH):.0f} ms")
