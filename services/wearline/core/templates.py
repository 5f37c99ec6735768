"""Finds the features' templates, and gives them the means to mark a text."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, Environment, FileSystemLoader, PrefixLoader, StrictUndefined
from markupsafe import Markup, escape

from wearline.core import glossary, texts, words

PACKAGE = Path(__file__).parents[1]

# "alerts/list.html" is alerts/templates/list.html. A name without a folder is in web/templates.
LOADER = ChoiceLoader(
    [
        PrefixLoader({folder.parent.name: FileSystemLoader(folder) for folder in PACKAGE.glob("*/templates")}),
        FileSystemLoader(PACKAGE / "web" / "templates"),
    ]
)


def new_environment(**options: Any) -> Environment:
    """The marks, such as `_`, work as in Python and give plain text. Only {% trans %} may hold HTML."""
    templates = Environment(
        loader=LOADER, autoescape=True, undefined=StrictUndefined, extensions=["jinja2.ext.i18n"], **options
    )
    templates.policies["ext.i18n.trimmed"] = True
    templates.globals.update(
        _=_gettext, gettext=_gettext, ngettext=_ngettext, plural=_plural, pgettext=_pgettext, LANGUAGE=texts.LANGUAGE
    )
    templates.filters |= {
        "label": glossary.label,
        "term": glossary.term,
        "month": lambda day: words.MONTHS[day.month - 1],
        "weekday": lambda day: words.WEEKDAYS[day.weekday()],
    }
    return templates


def _gettext(text: str, /, **values: object) -> str:
    return _fill(texts._(text), values)


def _ngettext(one: str, many: str, n: float, /, **values: object) -> str:
    return _fill(texts.plural_form(one, many, n), {"n": n, **values})


def _plural(text: str, n: float, /, **values: object) -> str:
    return _ngettext(text, text, n, **values)


def _pgettext(context: str, text: str, /, **values: object) -> str:
    return _fill(texts.pgettext(context, text), values)


def _fill(text: str, values: Mapping[str, object]) -> str:
    """A value may be HTML, such as a macro's link. The text and the other values are then escaped here."""
    if not any(isinstance(value, Markup) for value in values.values()):
        return texts.fill(text, values) if values else text
    escaped = {name: value if isinstance(value, int | float) else escape(value) for name, value in values.items()}
    return Markup(texts.fill(str(escape(text)), escaped))
