"""Makes and compiles a translator's catalogue. docs/translating.md says how to use it.

Babel finds the marked texts. This adds those that are not written in the code: the shipped kinds' texts, the audit
log's actions and the headers of lists in Excel.
"""

import argparse
import inspect
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, get_args

from babel import Locale, UnknownLocaleError
from babel.messages import Catalog, Message
from babel.messages.extract import extract_from_file
from babel.messages.mofile import write_mo
from babel.messages.pofile import PoFileError, read_po, write_po
from fastapi.routing import iter_route_contexts
from pydantic import BaseModel

from wearline.access.audit import action_of
from wearline.access.audit_log import action_text
from wearline.app.features import offered
from wearline.core.glossary import KIND_CONTEXT
from wearline.core.kinds import SHIPPED_KINDS, TEXT_KEYS
from wearline.web.downloads import HEADER_CONTEXT, header_text
from wearline_models.texts import has_wrong_placeholder

ROOT = Path(__file__).parents[1]
PACKAGES = ("services/wearline", "models/wearline_models", "edge_agent/wearline_edge")

_KEYWORDS: Any = {
    "_": None,
    "gettext": None,
    "ngettext": (1, 2),
    "plural": (1, 1),
    "pgettext": ((1, "c"), 2),
}
_EXTRACTORS = {".py": "python", ".html": "jinja2.ext:babel_extract", ".js": "javascript"}
_OPTIONS = {"trimmed": "true", "silent": "false", "parse_template_string": True}
_KIND_FILES_WITH_TEXTS = ("kind.toml", "responses.toml", "faults.toml")
_KIND_KEYS_WITH_NAMES = ("part", "skill", "spare")


class Text(NamedTuple):
    english: str | tuple[str, ...]  # one text, or its singular and plural
    path: Path
    line: int = 0
    context: str | None = None


def source_files(*suffixes: str) -> list[Path]:
    return sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*") if path.suffix in suffixes)


def all_texts() -> Catalog:
    catalogue = Catalog(project="Wearline", header_comment="# Wearline's texts", fuzzy=False)
    for text in (*_marked(), *_of_kinds(), *_of_routes()):
        place = text.path.relative_to(ROOT).as_posix()
        catalogue.add(text.english, locations=[(place, text.line)], context=text.context)
    return catalogue


def _marked() -> Iterator[Text]:
    for path in source_files(*_EXTRACTORS):
        if path.suffix == ".py" and "gettext" not in (source := path.read_text("utf-8")) and ".texts " not in source:
            continue
        for line, english, _, context in extract_from_file(_EXTRACTORS[path.suffix], path, _KEYWORDS, (), _OPTIONS):
            yield Text(english, path, line, context)


def _of_kinds() -> Iterator[Text]:
    for path in sorted(SHIPPED_KINDS.glob("*/*.toml")):
        for key, value in _strings(tomllib.loads(path.read_text("utf-8"))):
            if key in TEXT_KEYS and path.name in _KIND_FILES_WITH_TEXTS:
                yield Text(value, path)
            elif key in _KIND_KEYS_WITH_NAMES:
                yield Text(value, path, context=KIND_CONTEXT)


def _strings(value: object, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _strings(inner, name)
    elif isinstance(value, list):
        for inner in value:
            yield from _strings(inner)
    elif isinstance(value, str) and value:
        yield key, value


def _of_routes() -> Iterator[Text]:
    for router in (*offered("api", "router"), *offered("pages", "router")):
        routes: Iterable[Any] = iter_route_contexts(router.routes)
        for route in routes:
            path = Path(inspect.getfile(route.endpoint))
            if route.methods - {"GET", "HEAD"}:
                yield Text(action_text(action_of(route.endpoint)), path)
            elif {"items", "total"} <= getattr(route.response_model, "model_fields", {}).keys():
                sheet = route.path_format.rpartition("/")[2]
                for name in (sheet, *_field_names(route.response_model.model_fields["items"].annotation)):
                    yield Text(header_text(name), path, context=HEADER_CONTEXT)


def _field_names(annotation: object) -> Iterator[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield name
            yield from _field_names(field.annotation)
    for inner in get_args(annotation):
        yield from _field_names(inner)


def update(path: Path, texts: Catalog) -> str:
    """Makes the file, or brings it up to date and keeps its translations."""
    catalogue = _read(path) if path.exists() else Catalog(_language_of(path), project="Wearline", fuzzy=False)
    catalogue.update(texts, no_fuzzy_matching=True)
    for message in catalogue:
        if "%(" not in str(message.id):  # Babel takes "90 % sure" for a format.
            message.flags.discard("python-format")
    with path.open("wb") as file:
        write_po(file, catalogue, width=120, include_lineno=False)
    return f"{path} has {len(catalogue):,} texts."


def compile_catalogue(path: Path) -> str:
    catalogue = _read(path)
    messages = [message for message in catalogue if message.id]
    if wrong := [message for message in messages if _has_a_slip(message)]:
        places = "\n".join(f"{path}, line {message.lineno}: {_forms(message.id)[0]}" for message in wrong)
        raise SystemExit(f"Write each placeholder exactly as the English text has it:\n{places}")
    with path.with_suffix(".mo").open("wb") as file:
        write_mo(file, catalogue)
    done = sum(all(_forms(message.string)) and not message.fuzzy for message in messages)
    return f"Wrote {path.with_suffix('.mo')}. {done:,} of {len(messages):,} texts are translated."


def _has_a_slip(message: Message) -> bool:
    english = "".join(_forms(message.id))
    return any(has_wrong_placeholder(form, english) for form in _forms(message.string))


def _forms(text: Any) -> list[str]:
    return [text] if isinstance(text, str) else list(text or [""])


def _read(path: Path) -> Catalog:
    try:
        with path.open("rb") as file:
            return read_po(file, abort_invalid=True)
    except (OSError, PoFileError, UnicodeError) as error:
        raise SystemExit(f"Cannot read {path}: {error}") from error


def _language_of(path: Path) -> Locale:
    try:
        return Locale.parse(path.stem)
    except (ValueError, UnknownLocaleError) as error:
        raise SystemExit("Name the file for its language, such as ru.po or pt_BR.po.") from error


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Make, update or compile a translation.")
    parser.add_argument("action", choices=["update", "compile"])
    parser.add_argument("file", type=Path, help="such as ru.po")
    given = parser.parse_args()
    print(update(given.file, all_texts()) if given.action == "update" else compile_catalogue(given.file))
