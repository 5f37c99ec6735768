"""The example files. A wheel has them inside the package; a checkout has them in its `examples` folder."""

from pathlib import Path

from wearline.core.calls import analysis, suggestion
from wearline.core.errors import InputError
from wearline.core.texts import _

_INSTALLED = Path(__file__).parents[1] / "examples"
FOLDER = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[3] / "examples"


@analysis
def example(name: str | None = None) -> Path:
    """The path of an example file that comes with Wearline. Without a name, the folder that holds them all.

    The data is invented. Pass the path to an analysis, or read it with pandas to see the layout of a table.

    >>> import pandas, wearline
    >>> pandas.read_csv(wearline.example("brushes.csv")).head(2)
      unit  time  value
    0  M-7     0   32.0
    1  M-7   250   31.7
    """
    if name is None:
        return FOLDER
    files = example_files()
    wanted = name.removeprefix("examples/")
    found = [path for listed, path in files.items() if wanted in (listed, path.name, path.stem)]
    if wanted not in files and len(found) != 1:
        raise InputError(
            _("There is no example called {name!r}. {wanted}", name=name, wanted=suggestion(wanted, files))
        )
    return files.get(wanted) or found[0]


def example_files() -> dict[str, Path]:
    """By their names inside the folder, such as `motors/log.csv`."""
    paths = {path.relative_to(FOLDER).as_posix(): path for path in sorted(FOLDER.rglob("*")) if path.is_file()}
    return {name: path for name, path in paths.items() if not any(step[0] in "._" for step in name.split("/"))}


def copy_examples(folder: Path) -> tuple[int, int]:
    """How many files were copied, and how many were there already. A user's own changes are never overwritten."""
    files = example_files()
    missing = [name for name in files if not (folder / name).exists()]
    try:
        for name in missing:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(files[name].read_bytes())
    except OSError as error:
        raise InputError(_("Cannot write to {folder}: {strerror}.", folder=folder, strerror=error.strerror)) from error
    return len(missing), len(files) - len(missing)
