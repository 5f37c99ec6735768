"""Installed outside the checkout, as a user would."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import sysconfig
from importlib.util import source_from_cache
from pathlib import Path

import pytest

from support import ROOT

UV = Path(sys.executable).with_name("uv")

# Run in the notebook, while its demo is up.
LOOK_AT_THE_DEMO = """
import pathlib, requests
assert pathlib.Path(sys.prefix) in pathlib.Path(wearline.__file__).parents
browser = requests.Session()
browser.trust_env = False
console, _, token = link.partition("/signin?token=")
browser.headers["Authorization"] = f"Bearer {token}"
for path in ("/assets/M-1", "/static/console.js", "/plotly.js"):
    browser.get(console + path).raise_for_status()
"""
LOOK_AT_THE_MANUAL = """
assert "Tutorial" in browser.get(console + "/manual/").text
browser.get(console + "/manual/search/search_index.json").raise_for_status()
"""


def run(*command, **options):
    return subprocess.run([str(part) for part in command], check=True, stdout=subprocess.PIPE, **options).stdout


def new_environment(folder):
    run(UV, "venv", "-q", "-p", sys.executable, folder / "venv")
    return folder / "venv"


def install(environment, what, *flags):
    run(UV, "pip", "install", "-q", "-p", environment, "-c", ROOT / "requirements.lock", *flags, what)
    return next(environment.glob("lib/*/site-packages"))


def borrow_bytecode(packages):
    """Compiling everything again would take most of this test's time. Python ignores bytecode that does not fit."""
    own_folders = [ROOT / name for name in ("dashboards", "edge_agent", "models", "services")]
    for folder in [Path(sysconfig.get_path("purelib")), *own_folders]:
        for compiled in folder.rglob(f"__pycache__/*.{sys.implementation.cache_tag}.pyc"):
            copy = packages / compiled.relative_to(folder)
            if copy.parents[1].is_dir() and not copy.exists():
                copy.parent.mkdir(exist_ok=True)
                copy.symlink_to(compiled)
                if folder in own_folders:
                    match_times(Path(source_from_cache(compiled)), Path(source_from_cache(copy)))


def match_times(original, installed):
    """Bytecode names its source by its size and time, and building a wheel changes the time."""
    if original.exists() and installed.exists() and original.read_bytes() == installed.read_bytes():
        os.utime(installed, ns=(original.stat().st_atime_ns, original.stat().st_mtime_ns))


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """Both origins install into it in turn, so they share the libraries."""
    return new_environment(tmp_path_factory.mktemp("installed"))


@pytest.fixture(scope="module")
def tried():
    return []


def installed_files(packages):
    """Each with its hash."""
    (record,) = packages.glob("wearline-*.dist-info/RECORD")
    return {line for line in record.read_text().splitlines() if ".dist-info/" not in line}


def run_the_notebook(python, more_checks):
    """If a cell fails, the demo that the notebook started is still ended."""
    command = [python, "-P", ROOT / "scripts" / "run_notebook.py", "examples/wearline.ipynb"]
    with subprocess.Popen([*command, "--before-last-cell", more_checks], start_new_session=True) as notebook:
        try:
            assert notebook.wait() == 0
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(notebook.pid, signal.SIGTERM)


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_the_examples_the_notebook_and_its_demo_work(origin, environment, tmp_path, monkeypatch, tried):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    if origin == "wheel":
        run(UV, "build", "-q", "--wheel", "-o", tmp_path, ROOT)
    source = next(tmp_path.glob("*.whl"), f"git+file://{ROOT}")
    packages = install(environment, source, "--reinstall-package", "wearline")
    borrow_bytecode(packages)
    (installed_from,) = packages.glob("wearline-*.dist-info/direct_url.json")
    assert ("vcs_info" in json.loads(installed_from.read_text())) == (origin == "git")
    for name in ("py.typed", "__init__.pyi", "manual/source/mkdocs.yml"):
        assert (packages / "wearline" / name).is_file()

    command = environment / "bin" / "wearline"
    run(command, "examples")
    assert json.loads(run(command, "gas", "examples/gas_samples.csv", "--json"))[-1]["fault"] == "D2"
    # The same files need no second run. They differ if the checkout has changes that are not committed.
    if (files := installed_files(packages)) not in tried:
        run_the_notebook(environment / "bin" / "python", LOOK_AT_THE_DEMO + LOOK_AT_THE_MANUAL)
        tried.append(files)


def test_the_agent_installs_without_the_servers_weight(tmp_path):
    environment = new_environment(tmp_path)
    installed = {path.name for path in install(environment, ROOT / "edge_agent").iterdir()}
    assert b"--config" in run(environment / "bin" / "wearline-edge", "--help")
    assert "paho" in installed and not installed & {"numpy", "fastapi", "wearline"}
