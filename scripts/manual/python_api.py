"""The reference of the Python API, from the signatures and docstrings of what `wearline.__all__` lists."""

import dataclasses
import inspect
import re
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any, get_args

from pydantic import BaseModel

import wearline
from manual.markdown import plain, table
from wearline.app.main import GROUPS
from wearline.core.results import Result
from wearline.tabular.given import Reading
from wearline.tabular.options import ReadOptions

_LONGEST_LINE = 100


def page() -> Iterator[str]:
    public = dict(_public_names(wearline))
    yield "# Python API"
    yield "Only what this page lists is kept from one version to the next. See also [the guide](../guides/python.md)."
    for title, commands in GROUPS.items():
        names = [name for command in commands for name in public if _command_of(name) == command]
        if names:
            yield f"## {title}"
        for name in names:
            yield from _section(name, public.pop(name))
    yield "## Other names"
    for name, member in public.items():
        yield from _section(name, member)
    yield "## Every result"
    yield "A result has the fields of its command's `--json`, and these methods."
    yield from _methods("result", Result)
    yield "## Options for reading a table"
    yield "A function with `**reading` takes these. You need them only if the table [could mean two things](tables.md)."
    options = [option for option in dataclasses.fields(ReadOptions) if option.name in Reading.__annotations__]
    yield table(["Option", "Meaning"], [(f"`{option.name}`", plain(option.metadata["help"])) for option in options])


def _public_names(module: ModuleType, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name in module.__all__:
        member = getattr(module, name)
        if isinstance(member, ModuleType):
            yield from _public_names(member, f"{name}.")
        else:
            yield prefix + name, member


def _command_of(name: str) -> str:
    return name.partition(".")[0].replace("_", "-")


def _section(name: str, member: Any) -> Iterator[str]:
    yield f"### {name}"
    if inspect.isclass(member):
        yield _docstring(member)
        yield from _methods(name.lower(), member)
        return
    yield _signature(f"wearline.{name}", member)
    yield _docstring(member)
    returned = inspect.signature(member).return_annotation
    if not inspect.isclass(returned) or not returned.__module__.startswith("wearline"):
        return
    if issubclass(returned, Result):
        yield f"**Returns** `{returned.__name__}`. {_docstring(returned)}".strip()
        yield from _fields(returned)
    elif returned.__name__ not in wearline.__all__:
        yield f"**Returns** a `{returned.__name__}`. {_docstring(returned)}".strip()
        yield from _methods(returned.__name__.lower(), returned)


def _methods(owner: str, kind: type) -> Iterator[str]:
    for name, method in vars(kind).items():
        if inspect.isfunction(method) and not name.startswith("_"):
            yield f"#### {owner}.{name}"
            yield _signature(f"{owner}.{name}", method)
            yield _docstring(method)


def _signature(name: str, function: Callable[..., Any]) -> str:
    """Without the annotations, which the docstring gives in words."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    lines = [""]
    for piece in re.split(r"(?<=,) (?=\*|\w+[=,)])", f"{name}{inspect.Signature(parameters)}"):
        if len(lines[-1]) + len(piece) >= _LONGEST_LINE:
            lines.append("   ")
        lines[-1] += f" {piece}" if lines[-1] else piece
    return "\n".join(["```python", *lines, "```"])


def _docstring(member: Any) -> str:
    """A paragraph that begins with `>>>` is an example."""
    paragraphs = inspect.cleandoc(member.__doc__ or "").split("\n\n")
    return "\n\n".join(
        f"```pycon\n{inspect.cleandoc(chr(10) + re.sub(r' *# doctest:.*', '', paragraph))}\n```"
        if paragraph.lstrip().startswith(">>>")
        else paragraph
        for paragraph in paragraphs
    )


def _fields(result: type) -> Iterator[str]:
    """Those of the result itself, or of each item if it is a list."""
    items = [item for base in getattr(result, "__orig_bases__", ()) for item in get_args(base)]
    models = [kind for kind in (*result.__mro__, *items) if inspect.isclass(kind) and issubclass(kind, BaseModel)]
    if not models:
        return
    meanings = dict.fromkeys(models[0].model_fields, "")
    for model in models:
        if model is not BaseModel:
            meanings |= {name: field.description for name, field in model.model_fields.items() if field.description}
    yield table(["Field", "Meaning"], [(f"`{name}`", plain(meaning)) for name, meaning in meanings.items() if meaning])
    if others := [f"`{name}`" for name, meaning in meanings.items() if not meaning]:
        yield f"{'Its other fields' if any(meanings.values()) else 'Its fields'}: {', '.join(others)}."
