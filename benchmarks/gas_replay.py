"""The alerts that five years of a real gas monitor raise, beside a level alarm with a deadband and a hold.

.venv/bin/python benchmarks/gas_replay.py DATA [DAYS BETWEEN RUNS OF THE SERVICES]

DATA is the folder that docs/methods/public-data.md describes.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))


def level_alarms(values, limit, deadband, hold):
    """It is raised, and cleared, only after `hold` readings in a row."""
    count = 0
    raised = False
    in_a_row = 0
    for value in values[~np.isnan(values)]:
        would_change = value < (1 - deadband) * limit if raised else value > limit
        in_a_row = in_a_row + 1 if would_change else 0
        if in_a_row == hold:
            raised = not raised
            count += raised
            in_a_row = 0
    return count


def main(data, days="6"):
    from support.monitor import glitches, monitor_readings, replay
    from support.plant import Clock
    from wearline.core import words
    from wearline.core.backend import Backend
    from wearline.core.settings import Settings
    from wearline.transformers.standards import gas_tables

    times, ppm = monitor_readings(Path(data, "gas/online_monitor_export.csv"))
    with tempfile.TemporaryDirectory() as folder:
        clock = Clock()
        backend = Backend.open(Settings(data=Path(folder)), clock)
        levels = list(gas_tables(backend.kinds).breathing.values())
        alerts = replay(backend, clock, times, ppm, float(days), forecast_every=5)
        backend.close()
    print(f"{len(times)} readings, of which {len(glitches(ppm))} are dropouts or spikes")
    for name, limits in (("usual", [own.typical[0] for own in levels]), ("high", [own.high[0] for own in levels])):
        for deadband, hold in ((0.05, 3), (0.1, 3), (0.2, 3)):
            count = sum(level_alarms(ppm[:, gas], limit, deadband, hold) for gas, limit in enumerate(limits))
            print(f"An alarm on each gas's {name} level, {deadband:.0%} deadband, held for {hold} readings: {count}")
    print(f"Wearline: {len(alerts)}")
    for alert, events in alerts:
        print(f"\n{alert.type}: {alert.title}")
        for event in events:
            print(f"  {words.date(event.time)}: {event.event}, {event.severity}. {event.note}")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) in (2, 3) else sys.exit(__doc__)
