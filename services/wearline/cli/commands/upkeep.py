"""wearline backup, restore, check and token."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from wearline import words
from wearline.cli.options import AsJson, Data, open_backend
from wearline.cli.output import print_json, print_table, tell

app = typer.Typer()

Archive = Annotated[Path, typer.Argument(help="A zip file.")]


@app.command()
def backup(file: Archive, data: Data = None) -> None:
    """Save all readings and state. The server may be running."""
    from wearline.upkeep.backup import back_up

    print(f"Saved the state and {words.count(back_up(open_backend(data), file), 'reading')} in {file}.")


@app.command()
def restore(
    file: Archive,
    data: Data = None,
    replace: Annotated[bool, typer.Option("--replace", help="Go ahead although the server has assets.")] = False,
) -> None:
    """Load a backup. The server may be running."""
    from wearline.upkeep import backup

    backend = open_backend(data, create=True)
    if replace and file.is_file():
        before = backend.settings.data / f"before-restore-{backend.clock():%Y%m%d-%H%M%S}.zip"
        backup.back_up(backend, before)
        tell(f"What the server held until now is saved in {before}.")
    print(f"Restored the state and {words.count(backup.restore(backend, file, replace=replace), 'reading')}.")


@app.command()
def check(
    config: Annotated[Path | None, typer.Option(metavar="FILE", help="The server's TOML file.")] = None,
    data: Data = None,
    as_json: AsJson = False,
) -> None:
    """Validate the server's settings and try each connection."""
    from wearline.settings import load_settings
    from wearline.upkeep.checks import run_checks

    results = list(run_checks(load_settings(config, data=data)))
    if as_json:
        print_json([{"check": name, "ok": ok, "detail": detail} for name, ok, detail in results])
    else:
        print_table(["Check", "Result", "Detail"], [(n, "ok" if ok else "FAILED", d) for n, ok, d in results])
    raise typer.Exit(0 if all(ok for _, ok, _ in results) else 1)


@app.command()
def token(
    name: Annotated[str, typer.Argument(help="Whose it is. The audit log shows this name.")],
    role: Literal["viewer", "technician", "engineer", "admin"] = "viewer",
    data: Data = None,
) -> None:
    """Make a token without signing in, as when the admin's is lost."""
    from wearline.errors import InputError
    from wearline.names import name_problem
    from wearline.store.tokens import create_token

    if problem := name_problem(name):
        raise InputError(f"The name {problem}.")
    backend = open_backend(data)
    with backend.state.write() as session:
        secret = create_token(session, name, role, backend.clock())
    print(secret)
