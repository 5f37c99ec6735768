"""The words of words.toml."""

from functools import cache
from pathlib import Path

from wearline.core import tomlfile
from wearline.core.kinds import Kinds
from wearline.core.texts import spellings_of
from wearline.core.tomlfile import Strict
from wearline.tabular.spelling import key


class Vocabulary(Strict):
    yes: list[str]
    no: list[str]
    headers: dict[str, list[str]]
    kinds: dict[str, list[str]]
    choices: dict[str, dict[str, list[str]]]
    units: dict[str, dict[str, float]]

    def truth(self, cell: str) -> bool | None:
        word = key(cell)
        return True if word in self.yes else False if word in self.no else None

    def kind(self, cell: str, kinds: Kinds) -> str | None:
        """The one kind that a cell names, such as "Power transformer"."""
        for name, kind in kinds.all.items():
            if key(cell) in map(key, (name, *spellings_of(kind.title))):
                return name
        return self.shipped_kind(cell)

    def shipped_kind(self, cell: str) -> str | None:
        words = key(cell).split("_")
        named = [name for name, endings in self.kinds.items() if any(w.endswith(tuple(endings)) for w in words)]
        return named[0] if len(named) == 1 else None

    def choice(self, field: str, cell: str, choices: tuple[str, ...]) -> str | None:
        others = self.choices.get(field, {})
        return next((one for one in choices if key(cell) in map(key, [one, *others.get(one, ())])), None)

    def size(self, written: str, unit: str) -> float | None:
        """The size of the written unit in `unit`, or None if it is no such unit."""
        letters = key(written).replace("_", "")
        sizes = self.units.get(unit, {key(unit): 1.0})
        return next((size for spellings, size in sizes.items() if letters in spellings.split()), None)


@cache
def vocabulary() -> Vocabulary:
    return tomlfile.load(Path(__file__).with_name("words.toml"), Vocabulary)
