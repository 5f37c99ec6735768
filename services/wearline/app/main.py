"""The root of the `wearline` command: its list of commands, and how it shows a user's mistake."""

import gc
import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from wearline.app import commands
from wearline.app.features import offered
from wearline.core.errors import Unavailable

# Most used first. A command that is missing here comes last in the group that its `rich_help_panel` names.
GROUPS = {
    "Run Wearline": ("serve", "demo", "examples", "edge"),
    "Load data": ("import-assets", "import", "imports", "undo-import", "import-failures", "import-outages"),
    "Keep the register": ("asset", "export-assets", "readings"),
    "Forecast residual life": ("forecast", "backtest", "residual"),
    "Diagnose transformers": ("gas", "oil", "health", "thermal", "loading", "furans", "bushings"),
    "Diagnose motors": ("bearing", "current", "motor", "normal"),
    "Find a fault": ("locate", "search"),
    "Plan maintenance": ("plan", "risk", "spares", "maintenance"),
    "Analyse reliability": ("life", "indicators", "system", "extend", "sample-size", "experts"),
    "Look after the server": ("check", "backup", "restore", "storage", "thin", "token", "grafana"),
}


class GroupedCommands(TyperGroup):
    """Lists the commands under their titles, each with the whole first line of its description."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        groups = {title: list(names) for title, names in GROUPS.items()}
        listed = {name for names in GROUPS.values() for name in names}
        for name, command in self.commands.items():
            if name not in listed and not command.hidden:
                title = getattr(command, "rich_help_panel", None)
                groups.setdefault(title or "Other", []).append(name)
        width = max(map(len, self.commands))
        for title, names in groups.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), self._first_line(name)) for name in names])

    def _first_line(self, name: str) -> str:
        return (self.commands[name].help or "").partition("\n")[0]


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"wearline {version('wearline')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Condition monitoring and residual life for transformers and motors."""


def _offers(feature: typer.Typer, name: str) -> bool:
    names = [own.name or getattr(own.callback, "__name__", "").replace("_", "-") for own in feature.registered_commands]
    inner = [group.typer_instance for group in feature.registered_groups if not isinstance(group.name, str)]
    return name in names or any(_offers(own, name) for own in inner if own)


def build_command(wanted: str = "") -> typer.Typer:
    """Every feature's `cli` loads for --help, so each imports its heavy libraries inside its functions.

    Building all commands takes a tenth of a small analysis, so only the feature of the `wanted` one is built.
    """
    app = typer.Typer(
        cls=GroupedCommands,
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    features = [commands.app, *offered("cli", "app")]
    for feature in [feature for feature in features if _offers(feature, wanted)] or features:
        app.add_typer(feature)
    return app


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Our matrices are small, and idle threads use CPU.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "true")  # To look for them, it reads every installed package.
    gc.set_threshold(20_000)  # With the default, collections take a tenth of the start-up, and more of a busy server.
    try:
        build_command("".join(sys.argv[1:2]))(prog_name="wearline")
    except Exception as error:
        from wearline.app.mistakes import USER_MISTAKES

        if not isinstance(error, (*USER_MISTAKES, Unavailable)):
            raise
        print(error, file=sys.stderr)
        sys.exit(1 if isinstance(error, Unavailable) else 2)
    finally:
        # On its way out, Python would search all loaded modules for garbage. A database needs that, to be closed.
        if "sqlalchemy" not in sys.modules:
            gc.freeze()
