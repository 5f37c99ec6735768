"""Kinds of asset. Each is a folder of data files; one of the same name under DATA/kinds comes first."""

from pathlib import Path
from typing import Any

from wearline.core import tomlfile
from wearline.core.errors import InputError
from wearline.core.specs import Kind
from wearline.core.texts import _

SHIPPED_KINDS = Path(__file__).parents[1] / "kinds"

# The keys of a kind's files that hold texts for people. All others hold numbers and codes.
TEXT_KEYS = frozenset({"title", "label", "source", "work", "note", "safety", "instruction", "remedy"})


def load_kind_file(path: Path, model: type[tomlfile.Model]) -> tomlfile.Model:
    """A kind.toml, responses.toml or faults.toml, with each text that the catalogue knows translated."""
    return tomlfile.check(_translated(tomlfile.read(path)), model, str(path))


def _translated(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _translated(inner, name) for name, inner in value.items()}
    if isinstance(value, list):
        return [_translated(inner) for inner in value]
    return _(value) if key in TEXT_KEYS and isinstance(value, str) else value


class Kinds:
    def __init__(self, own_folder: Path) -> None:
        self._folders = (own_folder, SHIPPED_KINDS)
        self.all = {
            path.parent.name: load_kind_file(path, Kind)
            for folder in reversed(self._folders)
            for path in sorted(folder.glob("*/kind.toml"))
        }

    def __getitem__(self, name: str) -> Kind:
        if name not in self.all:
            raise InputError(_("There is no kind {name!r}. Choose one of: {all}.", name=name, all=", ".join(self.all)))
        return self.all[name]

    def file(self, kind: str, name: str) -> Path | None:
        """One of a kind's other data files, such as its fault model."""
        paths = (folder / kind / name for folder in self._folders if kind in self.all)
        return next((path for path in paths if path.is_file()), None)
