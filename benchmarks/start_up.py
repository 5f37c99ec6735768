"""How long the command takes to start and to answer, and the demo to show a forecast in a browser.

With `--no-demo`, only the commands are timed.
"""

import os
import re
import resource
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
WEARLINE = Path(sys.executable).with_name("wearline")
FORECAST = "forecast examples/brushes.csv --limit 12 --fleet examples/brushes_earlier.csv"
COMMANDS = {
    "python -c pass (baseline)": [sys.executable, "-c", "pass"],
    "python -c 'import pandas' (baseline)": [sys.executable, "-c", "import pandas"],
    "python -c 'import wearline'": [sys.executable, "-c", "import wearline"],
    "wearline --help": [WEARLINE, "--help"],
    "./run --help": [ROOT / "run", "--help"],
    "wearline gas examples/gas_samples.csv": [WEARLINE, "gas", "examples/gas_samples.csv"],
    f"wearline {FORECAST}": [WEARLINE, *FORECAST.split()],
}


def cpu_of_children():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_once(command):
    """Seconds on the clock, and of the processor."""
    start = time.perf_counter()
    cpu_before = cpu_of_children()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd=ROOT)
    return time.perf_counter() - start, cpu_of_children() - cpu_before


def time_the_demo():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        with subprocess.Popen([ROOT / "run"], stdout=subprocess.PIPE, text=True) as demo:
            try:
                page.goto(next(link[0] for line in demo.stdout if (link := re.search(r"http://\S+", line))))
                page.get_by_text("90 % sure to last until").first.wait_for(timeout=60_000)
                print(f"./run to a forecast on screen  {time.perf_counter() - start:.1f} s")
            finally:
                demo.terminate()


os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
print("Clock, s  CPU, s  Median of 9")
for name, command in COMMANDS.items():
    run_once(command)
    clock, cpu = map(statistics.median, zip(*(run_once(command) for _ in range(9)), strict=True))
    print(f"{clock:8.2f}  {cpu:6.2f}  {name}")
if "--no-demo" not in sys.argv:
    time_the_demo()
