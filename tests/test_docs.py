"""The docs' examples run, and their links lead somewhere."""

import re
import shlex

import pytest

from support import ROOT, wearline

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLES = sorted(
    {
        command
        for page in PAGES
        for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL)
        for command in re.findall(r"^\$ \./run (.*)", block.replace("\\\n", " "), re.MULTILINE)
    }
)


@pytest.mark.parametrize("command", EXAMPLES)
def test_the_example_runs(command, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    assert wearline(*shlex.split(command, comments=True), cwd=tmp_path, input="").stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_its_links_lead_to_files(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
