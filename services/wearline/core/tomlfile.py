"""Reads a TOML file into a checked model, with errors that name the file and the place.

The agent installs alone, so it has a reader of its own.
"""

import codecs
import functools
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from wearline.core.errors import InputError, explain
from wearline.core.texts import _

Model = TypeVar("Model", bound=BaseModel)

_DEEPEST = 50  # lists and tables inside each other
# The parser's memory grows with the square of a dotted key's length.
_KEY_PART = r"""(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+"""
_LONG_KEY = re.compile(rf"(?:^|[{{,])[ \t\[]*+(?:{_KEY_PART}){{{_DEEPEST + 1}}}", re.MULTILINE)


class Strict(BaseModel):
    """Base of everything that a user writes: a misspelt key is an error, not a silent default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def load(path: Path, model: type[Model]) -> Model:
    return check(read(path), model, str(path))


def read(path: Path) -> dict[str, Any]:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(_("Cannot read {path}: {strerror}.", path=path, strerror=error.strerror)) from error
    return parse(content, str(path))


def given(content: object, model: type[Model], where: str) -> Model:
    """For the Python API: the path of a TOML file, or a dictionary with the same keys.

    In the dictionary, a DataFrame stands for a table of named tables, such as the jobs of a plan.
    """
    if isinstance(content, str | os.PathLike):
        return load(Path(os.path.expanduser(content)), model)  # noqa: PTH111
    if not isinstance(content, Mapping):
        raise InputError(
            _(
                "{where} is the path of a TOML file, or a dictionary with its keys, and not a {name}. The keys are: "
                "{model_fields}.",
                where=where,
                name=type(content).__name__,
                model_fields=", ".join(model.model_fields),
            )
        )
    tables = {key: _named_rows(value, f"{where}, {key}") for key, value in content.items() if hasattr(value, "columns")}
    return check({**content, **tables}, model, where)


def _named_rows(frame: Any, where: str) -> dict[str, Any]:
    """The names are the index, or else the first column. A header such as `life.weibull.scale` is a dotted key."""
    if frame.empty:
        raise InputError(_("{where}: the DataFrame is empty.", where=where))
    if frame.index.dtype.kind == "i" and not frame.index.name:
        frame = frame.set_index(frame.columns[0])
    if frame.index.has_duplicates:
        twice = frame.index[frame.index.duplicated()].tolist()[0]
        raise InputError(
            _(
                "{where}: two rows are called {twice!r}. The index or the first column must name each row.",
                where=where,
                twice=twice,
            )
        )
    rows: dict[str, Any] = {}
    for name, cells in frame.astype(object).iterrows():
        rows[str(name)] = {}
        for header, value in cells.dropna().items():
            *outer_keys, key = str(header).split(".")
            inner = functools.reduce(lambda table, step: table.setdefault(step, {}), outer_keys, rows[str(name)])
            inner[key] = value
    return rows


def parse(content: bytes, where: str) -> dict[str, Any]:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
        parsed = None if _LONG_KEY.search(text) else tomllib.loads(text)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            _("{where}, line {line}: this is not UTF-8 text. Save the file as UTF-8.", where=where, line=line)
        ) from error
    except ValueError as error:  # bad syntax, or a number with thousands of digits
        raise InputError(_("{where} is not valid TOML: {error}.", where=where, error=error)) from error
    except RecursionError:
        parsed = None
    if parsed is None or _is_too_deep(parsed):
        raise InputError(
            _(
                "{where} has lists or tables nested more than {deepest} deep. Check its brackets and keys.",
                where=where,
                deepest=_DEEPEST,
            )
        )
    return parsed


def _is_too_deep(parsed: dict[str, Any]) -> bool:
    level: list[Any] = [parsed]
    for _unused in range(_DEEPEST + 1):
        inside = (item for outer in level for item in (outer.values() if isinstance(outer, dict) else outer))
        level = [item for item in inside if isinstance(item, dict | list)]
    return bool(level)


def check(content: object, model: type[Model], where: str) -> Model:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        raise InputError(f"{where}: {explain(error.errors())}") from error
