"""Remakes the pictures of the manual and the README: from the demo, and by following the tutorial on a new server.

    .venv/bin/python scripts/screenshots.py [demo | tutorial]

It needs Chromium. Look at each picture before you commit it. The picture of Grafana is not made here.
"""

import io
import shutil
import sys
from functools import partial

from PIL import Image
from playwright.sync_api import Page, ViewportSize, sync_playwright

from manual import ROOT, demo, server, tutorial

DESK = ViewportSize(width=1360, height=800)
SHARPNESS = 1.25  # pixels of the picture for each of the page


def shoot(page: Page, name: str) -> None:
    page.mouse.move(0, 0)
    page.wait_for_timeout(1500)  # for the charts to be drawn
    path = ROOT / "docs/pictures" / f"{name}.webp"
    Image.open(io.BytesIO(page.screenshot())).save(path, quality=75, method=6)
    print(f"{path.name}: {path.stat().st_size // 1000} kB")


def main() -> None:
    walks = {"demo": ("demo", demo.visit), "tutorial": ("serve", tutorial.follow)}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name in sys.argv[1:] or walks:
            command, walk = walks[name]
            page = browser.new_page(viewport=DESK, device_scale_factor=SHARPNESS, locale="en-GB")
            page.set_default_timeout(tutorial.PATIENCE_S * 1000)
            with server.started(command) as link:
                walk(page, link, partial(shoot, page))


if __name__ == "__main__":
    main()
