"""How long the command takes to start, and the demo to show a forecast in a browser."""

import re
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

RUN = Path(__file__).parents[1] / "run"


def seconds(*command):
    def once():
        start = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(9))


print(f"python -c pass (baseline)  {seconds(sys.executable, '-c', 'pass'):.3f} s")
print(f"wearline --help            {seconds(Path(sys.executable).with_name('wearline'), '--help'):.3f} s")
print(f"./run --help               {seconds(RUN, '--help'):.3f} s")

with sync_playwright() as playwright:
    page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
    start = time.perf_counter()
    with subprocess.Popen([RUN], stdout=subprocess.PIPE, text=True) as demo:
        try:
            page.goto(next(link[0] for line in demo.stdout if (link := re.search(r"http://\S+", line))))
            page.get_by_text("90 % sure to last until").first.wait_for(timeout=60_000)
            print(f"./run to a forecast on screen  {time.perf_counter() - start:.1f} s")
        finally:
            demo.terminate()
