"""Brings the manual up to date with the code: the generated reference, and the output that each example shows.

    .venv/bin/python scripts/refresh_manual.py [PAGE ...]

Read the difference before you commit it: a changed output may be a fault, and the text around it may quote it.
"""

import sys
from pathlib import Path

from manual import examples, reference


def write_if_changed(page: Path, text: str) -> None:
    if not page.exists() or page.read_text("utf-8") != text:
        page.write_text(text, "utf-8")
        print(f"Rewrote {page}")


def main() -> None:
    chosen = [Path(name) for name in sys.argv[1:]]
    if not chosen:
        for page in reference.PAGES:
            write_if_changed(page, reference.generate(page))
    for page in chosen or examples.pages():
        write_if_changed(page, examples.with_true_outputs(page.read_text("utf-8")))


if __name__ == "__main__":
    main()
