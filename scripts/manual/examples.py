"""Runs the examples of a Markdown page, and compares or rewrites the output that it shows.

A `console` block holds `$ ./run …` commands, which may end in `| head -N`, and `$ head -N FILE` to show an input.
A `pycon` block holds `>>>` lines.
A page's examples run in order, in this process, in an empty folder that has the repository's `examples/`.
"""

import contextlib
import io
import re
import shlex
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import typer.main

from manual import ROOT
from manual.markdown import NOTICE
from wearline.app.main import build_command
from wearline.core.errors import WearlineError

MOST_LINES = 35

_BLOCK = re.compile(r"^```(?:console|pycon)\n(.*?)^```", re.DOTALL | re.MULTILINE)
_EXAMPLE = re.compile(
    r"""
    ^(?P<typed> \$[ ] (?:.*\\\n)* .*\n  |  >>>[ ] .*\n (?:\.\.\.(?:[ ].*)?\n)* )
    (?P<shown> (?: (?!\$[ ]|>>>[ ]) .*\n )* )
    """,
    re.MULTILINE | re.VERBOSE,
)
_NUMBER = re.compile(r"(\d+(?:,\d{3})*(?:\.\d+)?)")


@dataclass(frozen=True)
class Example:
    typed: str
    shown: str
    printed: str
    start: int  # where `shown` begins in the page

    @property
    def is_true(self) -> bool:
        return same_output(self.shown, self.printed)


def pages() -> list[Path]:
    """Every page that has an example. Those of a generated page are docstrings, which run as doctests."""
    texts = {page: page.read_text("utf-8") for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]}
    return sorted(page for page, text in texts.items() if _BLOCK.search(text) and not text.startswith(NOTICE))


def run_examples(text: str) -> list[Example]:
    names: dict[str, Any] = {}
    examples = []
    with _scratch_folder():
        for block in _BLOCK.finditer(text):
            for found in _EXAMPLE.finditer(text, *block.span(1)):
                printed = _shorten(_run(found["typed"], names))
                examples.append(Example(found["typed"], found["shown"], printed, found.start("shown")))
    return examples


def with_true_outputs(text: str) -> str:
    """An output that differs only in last digits is left alone, so that each machine does not rewrite it."""
    for example in reversed(run_examples(text)):
        if not example.is_true:
            text = text[: example.start] + example.printed + text[example.start + len(example.shown) :]
    return text


def same_output(shown: str, printed: str) -> bool:
    """The words must be the same. Spacing may differ, and so may a figure's last digit."""
    shown_parts = _NUMBER.split(_without_layout(shown))
    printed_parts = _NUMBER.split(_without_layout(printed))
    if shown_parts[::2] != printed_parts[::2]:
        return False
    return all(map(_same_number, shown_parts[1::2], printed_parts[1::2]))


def _without_layout(output: str) -> str:
    return " ".join(output.replace("─", " ").split())


def _same_number(shown: str, printed: str) -> bool:
    """Counts under 100 and years are exact. Else the last digit may be one off: in 4,120 that is the 2."""
    if re.fullmatch(r"\d\d?|(19|20)\d\d", shown):
        return shown == printed
    whole, _, decimals = shown.replace(",", "").partition(".")
    padding_zeros = len(whole) - max(3, len(whole.rstrip("0")))
    last_digit = 10.0 ** (-len(decimals) if decimals else max(0, padding_zeros))
    value = float(shown.replace(",", ""))
    # JSON gives all of a float's digits, of which machines agree on the first few.
    return abs(value - float(printed.replace(",", ""))) <= max(1.001 * last_digit, 1e-4 * value)


def _run(typed: str, names: dict[str, Any]) -> str:
    """What a terminal would show: both streams, in order."""
    screen = io.StringIO()
    with contextlib.redirect_stdout(screen), contextlib.redirect_stderr(screen):
        if typed.startswith("$"):
            _run_command(shlex.split(typed[2:].replace("\\\n", " "), comments=True))
        else:
            source = "\n".join(line[4:] for line in typed.splitlines())
            _run_python(source, names)
    return screen.getvalue()


def _run_command(words: list[str]) -> None:
    match words:
        case [*command, "|", "head", count]:
            with contextlib.redirect_stdout(io.StringIO()) as piped:
                _run_command(command)
            _print_head(piped.getvalue(), count)
        case ["head", count, file]:
            _print_head(Path(file).read_text("utf-8"), count)
        case ["./run", *arguments]:
            if status := _command().main(arguments, prog_name="wearline", standalone_mode=False):
                raise RuntimeError(f"`{shlex.join(words)}` ended with status {status}.")
        case _:
            raise ValueError(f"Cannot run `{shlex.join(words)}`. Put it in an `sh` block, which is not run.")


def _print_head(text: str, count: str) -> None:
    print(*text.splitlines()[: int(count.removeprefix("-"))], sep="\n")


def _run_python(source: str, names: dict[str, Any]) -> None:
    """An example may show an error, but only one that tells a user of their mistake."""
    try:
        exec(compile(source + "\n", "<example>", "single"), names)
    except WearlineError as error:
        print(f"{type(error).__name__}: {error}")


@cache
def _command() -> Any:
    return typer.main.get_command(build_command())


def _shorten(output: str) -> str:
    lines = [line.rstrip() for line in output.rstrip().splitlines()]
    if len(lines) > MOST_LINES:
        lines = [*lines[:MOST_LINES], "[…]"]
    return "".join(f"{line}\n" for line in lines)


@contextlib.contextmanager
def _scratch_folder() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("examples").symlink_to(ROOT / "examples")
        yield
