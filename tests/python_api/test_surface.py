"""The public names are a promise. Adding one here is a decision; removing or changing one breaks users."""

import doctest
import inspect
import pkgutil
import subprocess
import sys
import warnings
from importlib.metadata import version

import pytest

import wearline
from wearline.client import Server
from wearline.core.results import Result

PUBLIC = """
    WearlineError
    backtest
    bearing
    bushings
    connect
    current
    example
    experts
    extend
    forecast
    furans
    gas
    health
    indicators
    life
    loading
    locate
    maintenance
    motor
    normal
    oil
    plan
    residual
    sample_size
    system
    thermal
""".split()  # noqa: SIM905
FUNCTIONS = [getattr(wearline, name) for name in PUBLIC if inspect.isfunction(getattr(wearline, name))]
CALCULATORS = ["age", "alternatives", "interval", "overhaul", "stock"]
FUNCTIONS += [getattr(wearline.maintenance, name) for name in CALCULATORS]


def test_these_are_the_public_names():
    assert sorted(wearline.__all__) == sorted(dir(wearline)) == sorted(PUBLIC)
    assert wearline.__version__ == version("wearline")
    assert wearline.maintenance.__all__ == CALCULATORS


def test_no_function_has_the_name_of_a_module_that_would_replace_it():
    modules = {module.name for module in pkgutil.iter_modules(wearline.__path__)} | {"examples", "manual"}
    assert not modules & {function.__name__ for function in FUNCTIONS}


def test_importing_loads_nothing_else():
    program = "import sys, wearline; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert not [name for name in loaded if name.startswith(("wearline.", "wearline_", "numpy", "pydantic", "pandas"))]


@pytest.mark.parametrize(
    "function", [own for own in FUNCTIONS if own is not wearline.connect], ids=lambda function: function.__name__
)
def test_each_function_has_an_example_that_runs(function):
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(function), {}, function.__name__, None, None)
    with warnings.catch_warnings(action="ignore"):
        outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


def public_names(kind):
    return " ".join(name for name in sorted(vars(kind)) if not name.startswith("_"))


def test_these_are_the_methods_of_a_server_and_of_every_result():
    assert public_names(Server) == "add_assets add_readings alerts assets findings forecasts readings work_orders"
    assert public_names(Result) == "plot to_frame"
