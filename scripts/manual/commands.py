"""The reference of the commands, from their own help."""

import dataclasses
import inspect
from collections.abc import Iterator
from typing import Any

import typer.main
from typer.core import TyperGroup

from manual.markdown import plain, table
from wearline.app.main import GROUPS, build_command
from wearline.tabular.options import ReadOptions

_READING_FLAGS = {field.name for field in dataclasses.fields(ReadOptions)} - {"column"}
_VALUE_NAMES = {
    "<float>": "NUMBER",
    "<float range>": "NUMBER",
    "<int>": "N",
    "<int range>": "N",
    "<str>": "TEXT",
    "<list[str]>": "TEXT",
    "<path>": "FILE",
}


def page() -> Iterator[str]:
    root: Any = typer.main.get_command(build_command())
    groups = {title: list(names) for title, names in GROUPS.items()}
    for name, command in root.commands.items():
        if not command.hidden and not any(name in names for names in GROUPS.values()):
            groups.setdefault(command.rich_help_panel or "Other", []).append(name)
    yield "# Commands"
    yield (
        "In a checkout, `./run ARGS` is `wearline ARGS`. With `--json`, standard output is JSON and nothing else.\n"
        "The exit code is 2 for a mistake in the input, and 1 when a store is down."
    )
    for title, names in groups.items():
        yield f"## {title}"
        for name in names:
            yield from _command_section(name, root.commands[name])
    yield "## Flags for reading a table"
    yield "You need these only if the file [could mean two things](tables.md). The message then names the flag."
    yield _flags_table([flag for flag in root.commands["import"].params if flag.name in _READING_FLAGS])


def _command_section(name: str, command: Any) -> Iterator[str]:
    if hasattr(command, "commands"):
        for part, subcommand in command.commands.items():
            yield from _command_section(f"{name} {part}", subcommand)
        return
    flags = [flag for flag in command.params if not flag.hidden]
    reads_tables = {flag.name for flag in flags} >= _READING_FLAGS
    arguments = [_argument(flag) for flag in flags if flag.param_type_name == "argument"]
    yield f"### {name}"
    yield f"`{' '.join(['wearline', name, *arguments])}`"
    yield plain(inspect.cleandoc(command.help or "").replace("\b\n", ""))
    yield _flags_table([flag for flag in flags if not (reads_tables and flag.name in _READING_FLAGS)])
    if reads_tables:
        yield "It also takes the [flags for reading a table](#flags-for-reading-a-table)."


def _argument(flag: Any) -> str:
    name = (flag.metavar or flag.name).upper() + ("..." if flag.nargs == -1 and not flag.metavar else "")
    return name if flag.required else f"[{name}]"


def _flags_table(flags: list[Any]) -> str:
    return table(["Give", "Meaning"], [(_flag_as_typed(flag), _flag_meaning(flag)) for flag in flags])


def _flag_as_typed(flag: Any) -> str:
    if flag.param_type_name == "argument":
        return f"`{_argument(flag).strip('[]')}`"
    if flag.is_flag:
        return ", ".join(f"`{name}`" for name in (*flag.opts, *flag.secondary_opts))
    as_in_help = flag.get_help_record(typer.Context(TyperGroup()))[0]  # such as "--limit <float>"
    value = as_in_help.partition(f"{flag.opts[0]} ")[2]
    if "|" in value:
        return f"`{flag.opts[0]}` " + " or ".join(f"`{choice}`" for choice in value.strip("<>[]").split("|"))
    return f"`{flag.opts[0]} {_VALUE_NAMES.get(value, value.strip('<>').upper() if '<' in value else value)}`"


def _flag_meaning(flag: Any) -> str:
    meaning = plain(flag.help or "")
    if flag.required and flag.param_type_name == "option":
        return f"{meaning} **Required.**"
    default = flag.default
    if flag.show_default and default not in (None, "", (), []) and not isinstance(default, bool):
        return (
            f"{meaning} Default: `{default:g}`." if isinstance(default, float) else f"{meaning} Default: `{default}`."
        )
    return meaning
