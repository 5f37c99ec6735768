import subprocess
import sys
from importlib.metadata import version

import pytest
from typer.main import get_command

from support import ROOT, wearline
from wearline.app.child import free_port
from wearline.app.main import build_command

RELEASED = """backtest backup bearing check current demo edge extend forecast furans gas grafana import import-failures
import-outages indicators life locate maintenance motor normal plan residual restore risk sample-size search serve
spares system thermal token"""


def test_every_released_command_is_still_there():
    assert set(RELEASED.split()) <= get_command(build_command()).commands.keys()


def test_help_shows_each_command_under_a_title_with_a_whole_sentence():
    listing = wearline("--help").stdout.partition("Run Wearline:\n")[2]
    lines = [line for line in listing.splitlines() if line.startswith(" ")]
    assert lines[0].split()[0] == "serve"
    assert sorted(line.split()[0] for line in lines) == sorted(get_command(build_command()).commands)
    assert all(line.endswith(".") and not line.endswith("...") for line in lines)
    assert "Other:" not in listing


def test_version():
    assert wearline("--version").stdout == f"wearline {version('wearline')}\n"


@pytest.mark.parametrize("arguments", [("serve", "--mqtt", "nonsense"), ("edge", "--config", "missing.toml")])
def test_an_error_from_the_agents_package_is_a_plain_message(arguments, tmp_path):
    port = ("--port", free_port()) if arguments[0] == "serve" else ()
    assert len(wearline(*arguments, *port, expect=2, cwd=tmp_path).stderr.splitlines()) == 1


@pytest.mark.parametrize(
    "command",
    [
        "forecast examples/brushes.csv --limit 12",
        "gas examples/gas_samples.csv",
        "plan examples/plan_six_jobs.toml",
        "locate motor",
        "sample-size --error 0.1",
    ],
)
def test_an_analysis_of_a_file_loads_neither_the_database_nor_the_web_layer(command):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "wearline", *command.split()],
        capture_output=True,
        text=True,
        check=True,
        cwd=ROOT,
    )
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"sqlalchemy", "fastapi", "starlette"}
    if command.startswith(("forecast", "gas")):  # Each of these would take them past a second.
        assert not loaded & {"pandas", "plotly", "sklearn"} and " scipy.stats\n" not in done.stderr


def test_each_command_is_found_when_only_its_own_feature_is_built():
    every = get_command(build_command()).commands
    assert "gas" not in get_command(build_command("forecast")).commands
    assert get_command(build_command("forcast")).commands.keys() == every.keys()
    for name in ("serve", "gas", "import-assets", "sample-size", "maintenance", "asset"):
        assert get_command(build_command(name)).commands[name].help == every[name].help
