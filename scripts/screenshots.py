"""Remakes the pictures of the manual and the README: from the demo, and by following the tutorial on a new server.

    .venv/bin/python scripts/screenshots.py [demo | tutorial]

It needs Chromium. Look at each picture before you commit it. The picture of Grafana is not made here.
"""

import io
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, ViewportSize, sync_playwright

from manual import ROOT, demo, tutorial
from wearline.app.child import free_port, start_child, stop_child

DESK = ViewportSize(width=1360, height=800)
SHARPNESS = 1.25  # pixels of the picture for each of the page


def shoot(page: Page, name: str) -> None:
    page.mouse.move(0, 0)
    page.wait_for_timeout(1500)  # for the charts to be drawn
    path = ROOT / "docs/pictures" / f"{name}.webp"
    Image.open(io.BytesIO(page.screenshot())).save(path, quality=75, method=6)
    print(f"{path.name}: {path.stat().st_size // 1000} kB")


@contextmanager
def wearline(*arguments: str) -> Iterator[str]:
    """Runs `serve` or `demo` in an empty folder, and gives the link that it prints."""
    ports = ["--port", str(free_port()), "--mqtt-port", str(free_port())]
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("wb") as log:
        command = [sys.executable, "-m", "wearline", *arguments, *ports]
        server = start_child(command, cwd=folder, stdout=log, stderr=subprocess.STDOUT)
        try:
            while True:
                printed = Path(log.name).read_text("utf-8")
                if "Wearline is at" in printed and (link := re.search(r"http\S+token=\S+", printed)):
                    break
                if server.poll() is not None:
                    sys.exit(printed)
                time.sleep(0.5)
            yield link[0]
        finally:
            stop_child(server)


def main() -> None:
    walks = {"demo": ("demo", demo.visit), "tutorial": ("serve", tutorial.follow)}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name in sys.argv[1:] or walks:
            command, walk = walks[name]
            page = browser.new_page(viewport=DESK, device_scale_factor=SHARPNESS, locale="en-GB")
            page.set_default_timeout(tutorial.PATIENCE_S * 1000)
            with wearline(command) as link:
                walk(page, link, partial(shoot, page))


if __name__ == "__main__":
    main()
