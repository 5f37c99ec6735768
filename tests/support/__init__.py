"""What many tests share."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
WEARLINE = [sys.executable, "-m", "wearline"]
TOKEN = "a-token-for-the-tests"


def need(program, package):
    """The program's path. Without it the test skips, which CI counts as a failure."""
    path = shutil.which(program, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if path is None:
        pytest.skip(f"needs {program}: apt-get install {package}")
    return path


def shared_data(name):
    """Public measurements, which may not be redistributed and so lie beside the checkout."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"needs the public data set {name} in ../shared/data")
    return path


def wearline(*arguments, expect=0, **options):
    """Runs the real command."""
    done = subprocess.run([*WEARLINE, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == expect, done.stderr
    assert "Traceback" not in done.stderr
    return done


def wait_until(condition, what, timeout=90):
    """The condition's first true value. The time-out only stops a hang: it is not a measure of speed."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return value
