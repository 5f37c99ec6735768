"""Whether each reading is stored exactly once, while processes are killed, links cut and disks filled."""

import argparse
import shutil
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.fault_run import FaultRun, Tally

STACKS = {"embedded": "Embedded broker and SQLite", "site": "Mosquitto and InfluxDB"}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--stack", choices=STACKS, help="default: both")
parser.add_argument("--readings", type=int, default=1_000_000)
parser.add_argument("--at-random", type=int, default=20, help="faults after each has had its turn")
parser.add_argument("--seed", type=int, default=1)
options = parser.parse_args()

for stack in [options.stack] if options.stack else STACKS:
    folder, start = Path(tempfile.mkdtemp(prefix="wearline-faults-")), time.monotonic()
    print(f"{STACKS[stack]}, seed {options.seed}. The logs stay in {folder} if this fails.", flush=True)
    with FaultRun(folder, stack == "site", options.seed) as run:
        result = run.run(options.readings, options.at_random, slow=True)
        print(f"  A full disk is {'a full tmpfs' if run.disks['server'].real else 'a limit on file size'}.")
        for name, times in run.struck.items():
            print(f"  {name:38}{times:3} times, {run.felt[name]} with readings on their way")
        print(f"  {result} in {time.monotonic() - start:.0f} s")
        run.tamper()
        print(f"  {run.tally()} after removing, adding and changing one by hand (baseline)", flush=True)
    if result != Tally(result.sent):
        sys.exit(1)
    shutil.rmtree(folder)
