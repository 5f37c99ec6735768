"""Flags that many commands share."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wearline.errors import InputError
from wearline.files.options import ReadOptions

if TYPE_CHECKING:
    from wearline.store.backend import Backend

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
Plot = Annotated[Path | None, typer.Option(metavar="OUT.html", help="Also write the charts to this file.")]
Gamma = Annotated[str, typer.Option(help="The γ of each γ-percent life, separated by commas.")]
Data = Annotated[Path | None, typer.Option(metavar="DIR", help="The data folder. Default: wearline-data.")]


def reads_tables(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command one flag for each of the ReadOptions. It gets them as its keyword `reading`."""

    @functools.wraps(command)
    def with_flags(**arguments: Any) -> None:
        reading = ReadOptions(**{field.name: arguments.pop(field.name) for field in fields(ReadOptions)})
        command(**arguments, reading=reading)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "reading"]
    flags = [
        inspect.Parameter(
            field.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[str | None, typer.Option(help=field.metadata["help"])],
        )
        for field in fields(ReadOptions)
    ]
    with_flags.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    with_flags.__annotations__ = {p.name: p.annotation for p in (*own, *flags)}
    return with_flags


def open_backend(data: Path | None, *, create: bool = False) -> "Backend":
    """The server's own stores. The server may be running or not."""
    from wearline.settings import load_settings
    from wearline.store.backend import Backend

    settings = load_settings(data=data)
    if not (create or settings.database or (settings.data / "state.db").exists()):
        raise InputError(f"There is no Wearline data in {settings.data}. Name the server's folder with --data.")
    return Backend.open(settings)
