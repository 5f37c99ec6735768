"""The pages of the reference that are written from the code."""

from pathlib import Path

from manual import ROOT, commands, python_api, routes
from manual.markdown import NOTICE

# Each function gives its page's paragraphs.
PAGES = {
    ROOT / "docs/reference/commands.md": commands.page,
    ROOT / "docs/reference/python.md": python_api.page,
    ROOT / "docs/reference/routes.md": routes.page,
}


def generate(page: Path) -> str:
    return "\n\n".join([NOTICE, *filter(None, PAGES[page]())]) + "\n"
