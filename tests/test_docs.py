"""The manual builds, its links lead somewhere, its reference is current, and its examples print what they show."""

import difflib
import re
import subprocess
import sys

import pytest

from manual import examples, reference
from support import ROOT
from support.routes import EXPECTED_ROLES
from wearline.core.settings import Settings

REFRESH = "If the change is right, run: .venv/bin/python scripts/refresh_manual.py"
TOP_PAGES = sorted(ROOT.glob("*.md"))


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def difference(shown, true):
    return "\n".join(difflib.unified_diff(shown.splitlines(), true.splitlines(), "shown", "true", n=1, lineterm=""))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The build is strict: it fails on a page that is not in `nav`, and on a link to a missing page or heading."""
    folder = tmp_path_factory.mktemp("site")
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    done = subprocess.run(build, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.mark.parametrize("page", TOP_PAGES, ids=name_of)
def test_links_into_the_manual_lead_to_a_page_and_its_heading(page, site):
    for path, anchor in re.findall(r"\]\((?!https?:|#)([^)#]+)#?([^)]*)\)", page.read_text()):
        assert (ROOT / path).exists(), path
        if anchor:
            built = site / path.removeprefix("docs/").replace(".md", ".html")
            assert f'id="{anchor}"' in built.read_text(), f"{path}#{anchor}"


def test_every_page_that_the_code_names_exists():
    named = subprocess.run(["git", "grep", "-hoE", r"docs/[a-z/-]+\.md"], cwd=ROOT, capture_output=True, text=True)
    paths = set(named.stdout.split())
    assert paths and {path for path in paths if not (ROOT / path).exists()} == set()


def test_every_picture_is_shown_and_small():
    texts = "".join(page.read_text() for page in [ROOT / "mkdocs.yml", *ROOT.glob("docs/**/*.md")])
    for picture in (ROOT / "docs/pictures").iterdir():
        assert f"pictures/{picture.name}" in texts
        assert picture.stat().st_size < 160_000, picture.name


@pytest.mark.parametrize("page", reference.PAGES, ids=name_of)
def test_the_generated_reference_is_current(page):
    if changes := difference(page.read_text(), reference.generate(page)):
        pytest.fail(f"{changes}\n{REFRESH}")


def test_the_reference_gives_every_route_the_role_that_the_tests_expect():
    rows = re.findall(r"^\| `(\w+) (\S+)` \| (\w+)", (ROOT / "docs/reference/routes.md").read_text(), re.MULTILINE)
    listed = {(method, f"/api/v1{path}"): role for method, path, role in rows}
    expected = {route: role for route, role in EXPECTED_ROLES.items() if route[1].startswith("/api/v1/")}
    assert {route: listed.get(route) for route in expected} == expected


def test_the_reference_names_every_setting():
    page = (ROOT / "docs/reference/settings.md").read_text()
    assert [name for name in Settings.model_fields if f"`{name}`" not in page and f"[{name}." not in page] == []


@pytest.mark.parametrize("page", examples.pages(), ids=name_of)
def test_the_examples_print_what_the_page_shows(page):
    for example in examples.run_examples(page.read_text()):
        assert example.printed or not example.typed.startswith("$"), example.typed
        assert example.is_true, f"{example.typed}{difference(example.shown, example.printed)}\n{REFRESH}"


def test_a_wrong_output_is_found_and_rewritten():
    page = "Text.\n\n```pycon\n>>> x = 6\n>>> x * 7\n41\n```\n"
    assert [example.is_true for example in examples.run_examples(page)] == [True, False]
    assert examples.with_true_outputs(page) == page.replace("41", "42")


@pytest.mark.parametrize(
    ("shown", "printed", "same"),
    [
        ("M-7   2,848 h", "M-7  2,849 h", True),
        ("2,848 h", "2,850 h", False),
        ("4,120", "4,130", True),
        ("4,120", "4,140", False),
        ("3,000", "4,000", False),
        ("1.24", "1.25", True),
        ("1.24", "1.26", False),
        ("2.743849323131254", "2.743849319999999", True),
        ("17 readings", "18 readings", False),
        ("11 Mar 2025", "11 Mar 2026", False),
        ("0.5", "-0.5", False),
        ("wearing", "stable", False),
        ("", "anything", False),
    ],
)
def test_only_spacing_and_a_last_digit_may_differ(shown, printed, same):
    assert examples.same_output(shown, printed) is same
