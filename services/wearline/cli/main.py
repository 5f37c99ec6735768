"""Collects the commands, and turns a user's mistake into one plain message."""

import os
import sys

import typer

from wearline.cli import commands
from wearline.discovery import modules_of
from wearline.errors import InputError, Unavailable
from wearline_models.errors import ModelError


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small, and idle threads spin
    app = typer.Typer(
        help="Condition monitoring and residual life for transformers and motors.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for module in modules_of(commands):
        app.add_typer(module.app)
    try:
        app(prog_name="wearline")
    except (InputError, ModelError, Unavailable) as error:
        print(error, file=sys.stderr)
        sys.exit(1 if isinstance(error, Unavailable) else 2)
