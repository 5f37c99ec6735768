"""What makes an analysis a function of the Python API: its options are checked, and its messages are Python's.

The logic words its messages for the command line, with `--flags`. They are reworded here, on their way out.
"""

import functools
import inspect
import logging
import os
import re
import typing
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeAlias, TypeVar

from wearline.core.errors import InputError, WearlineError
from wearline.core.output import tell
from wearline_edge.waveforms import SignalError
from wearline_models.errors import ModelError

PathLike: TypeAlias = str | os.PathLike[str]
Options = ParamSpec("Options")
Returned = TypeVar("Returned")

# The remarks of the call from Python that is under way. None on the command line and in the server.
_remarks: ContextVar[list[str] | None] = ContextVar("remarks", default=None)

_PLAIN_TYPES = {float: "a number", int: "a whole number", bool: "True or False", str: "text"}
_METHOD_FOR_FLAG = {"plot": "Call plot() on its result.", "json": "Call to_frame() on its result."}
_WORD_VALUES = r"day-first|month-first|first|second|ages|dates|point|comma|above|below|cp125\d"
_FLAG = re.compile(
    rf"(?<![\w'-])--(?P<name>[a-z][a-z0-9-]*)(?: (?P<word>{_WORD_VALUES})\b| (?P<number>\d+(?:\.\d+)?))?"
)
_PAIR = re.compile(r"--(?P<name>column|machine) (?:'(?P<quoted>[^']+=[^']+)'|(?P<bare>[^\s=]+=[^\s,]*[^\s,.]))")
_LINE_OF_A_FRAME = re.compile(r"(the (?:\w+ )?table), line (?=\d)")


def analysis(function: Callable[Options, Returned]) -> Callable[Options, Returned]:
    """Makes a function public. Any mistake of its caller is raised as a `WearlineError`; a remark is a warning."""

    @functools.wraps(function)
    def from_python(*arguments: Options.args, **options: Options.kwargs) -> Returned:
        remarks: list[str] = []
        try:
            with _collecting(remarks):
                call = _checked_call(function, arguments, options)
                return function(*call.args, **call.kwargs)
        except (InputError, ModelError, SignalError) as mistake:
            raise WearlineError(in_python_words(str(mistake))) from None
        finally:
            for message in dict.fromkeys(remarks):
                warnings.warn(in_python_words(message), stacklevel=2)

    return from_python


def for_command(function: Callable[Options, Returned]) -> Callable[Options, Returned]:
    """The same analysis as its command calls it: messages name flags, and remarks go to standard error."""
    unwrapped: Callable[Options, Returned] = inspect.unwrap(function)
    return unwrapped


def remark(message: str) -> None:
    """Something that the user should know, and that does not stop the analysis."""
    remarks = _remarks.get()
    if remarks is None:
        tell(message)
    else:
        remarks.append(message)


def doubt(message: str) -> None:
    """A likely mistake. Python refuses it. A command only remarks on it, because scripts may rely on its answer."""
    if _remarks.get() is not None:
        raise InputError(message)
    tell(message)


def worded(message: str) -> str:
    """A text that stays in a result, in the words of whoever called."""
    return message if _remarks.get() is None else in_python_words(message)


def as_path(given: object, option: str) -> Path | None:
    """An option that names a file or a folder."""
    if given is None:
        return None
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"`{option}` takes the path of a file or folder, not a {type(given).__name__}.")
    return Path(os.path.expanduser(given))  # noqa: PTH111 (pathlib raises for Excel's ~$name.xlsx)


def check_share(flag: str, value: float | None, most: float = 1) -> None:
    """Refuses a percentage where a share is meant."""
    if value is not None and not 0 <= value <= most:
        advice = f" For {value:g} %, write {value / 100:g}." if 0 < value <= 100 * most else ""
        raise InputError(f"{flag} is a share, from 0 to {most:g}.{advice}")


def in_python_words(message: str) -> str:
    """
    >>> in_python_words("Say which with --date-order day-first. For amperes, give --rated.")
    'Say which with date_order="day-first". For amperes, give `rated`.'
    >>> in_python_words("the table, line 4: name one with --column HEADER=c2h2.")
    'The table, row 4: name one with column={"HEADER": "c2h2"}.'
    """

    def as_keyword(flag: re.Match[str]) -> str:
        name = flag["name"].replace("-", "_")
        if flag["word"]:
            return f'{name}="{flag["word"]}"'
        return f"{name}={flag['number']}" if flag["number"] else f"`{name}`"

    def as_dictionary(pair: re.Match[str]) -> str:
        written, _, meant = (pair["quoted"] or pair["bare"]).rpartition("=")
        return f'{pair["name"]}={{"{written}": "{meant}"}}'

    message = _PAIR.sub(as_dictionary, message)
    message = _LINE_OF_A_FRAME.sub(r"\1, row ", _FLAG.sub(as_keyword, message))
    return "The" + message[3:] if message.startswith("the ") else message


def near_name(written: str, known: Collection[str]) -> str | None:
    """The name that a programmer probably meant to type."""
    from difflib import get_close_matches

    return next(iter(get_close_matches(written, list(known), n=1, cutoff=0.7)), None)


def suggestion(written: str, known: Collection[str]) -> str:
    """The sentence that follows "there is no such name"."""
    near = near_name(written, known)
    return f"Did you mean {near!r}?" if near else f"Choose from: {', '.join(list(known)[:40])}."


@contextmanager
def _collecting(remarks: list[str]) -> Iterator[None]:
    """The reader of tables logs its remarks, because the server uses it too."""

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if _remarks.get() is remarks:  # and not those of another thread
                remarks.append(record.getMessage())

    collector = Collector(logging.WARNING)
    logger = logging.getLogger("wearline")
    token = _remarks.set(remarks)
    logger.addHandler(collector)
    try:
        yield
    finally:
        logger.removeHandler(collector)
        _remarks.reset(token)


def _checked_call(
    function: Callable[..., Any], arguments: tuple[Any, ...], options: dict[str, Any]
) -> inspect.BoundArguments:
    signature = inspect.signature(function)
    annotations = _annotations(signature)
    name = function.__name__
    for option in options.keys() - annotations.keys():
        advice = _METHOD_FOR_FLAG.get(option) or suggestion(option, [known for known in annotations if known != "self"])
        raise InputError(f"{name}() has no option {option!r}. {advice}")
    try:
        call = signature.bind(*arguments, **options)
    except TypeError as error:
        advice = "Check the call"
        if "too many" in str(error) or "multiple values" in str(error):
            advice = "Give the options by name"
            advice += ", and one table, or arrays together in one pair of brackets" if "table" in annotations else ""
        raise InputError(f"{name}(): {error}. {advice}. help() on the function shows an example.") from error
    for option, value in call.arguments.items():
        if option in annotations:
            call.arguments[option] = _checked_value(option, value, annotations[option])
        elif isinstance(value, dict):
            call.arguments[option] = {key: _checked_value(key, own, annotations[key]) for key, own in value.items()}
    return call


def _annotations(signature: inspect.Signature) -> dict[str, Any]:
    """Of every option, with those of a `**options: Unpack[SomeTypedDict]`."""
    found = {}
    for parameter in signature.parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD:
            found.update(typing.get_type_hints(typing.get_args(parameter.annotation)[0]))
        else:
            found[parameter.name] = parameter.annotation
    return found


def _checked_value(option: str, value: Any, annotation: Any) -> Any:
    """Numbers, switches and words are checked by their annotation. Tables and lists are checked where they are read."""
    from pydantic import ConfigDict, TypeAdapter, ValidationError

    wanted = _in_words(annotation)
    if wanted is None:
        return value
    if getattr(value, "shape", None) == ():  # one of NumPy's scalars
        value = value.item()
    is_switch_for_number = isinstance(value, bool) and bool not in (annotation, *typing.get_args(annotation))
    if not is_switch_for_number:
        with suppress(ValidationError):
            config = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True)
            return TypeAdapter(annotation, config=config).validate_python(value)
    given = repr(value) if isinstance(value, str | float | int | NoneType) else f"a {type(value).__name__}"
    raise InputError(f"`{option}` takes {wanted}, not {given[:60]}.")


def _in_words(annotation: Any) -> str | None:
    """What a plain annotation allows. None for any other."""
    is_union = typing.get_origin(annotation) in (typing.Union, UnionType)
    allowed: list[str] = []
    for member in typing.get_args(annotation) if is_union else [annotation]:
        if typing.get_origin(member) is Literal:
            allowed += map(repr, typing.get_args(member))
        elif member in _PLAIN_TYPES:
            allowed.append(_PLAIN_TYPES[member])
        elif member is not NoneType:
            return None
    return " or ".join(allowed)
