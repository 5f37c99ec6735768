"""Puts a marked text into the installation's language, with gettext.

The variable WEARLINE_TRANSLATION names a compiled catalogue (.mo). It is read once, at import, so a text may be marked
anywhere, in a constant too, and child processes speak the same language. Without it, every text stays English.

The agent installs alone, so wearline_models/texts.py and wearline_edge/texts.py are the same file. A test checks that.
"""

import gettext
import logging
import os
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from string import Formatter

_PLACEHOLDER = re.compile(r"\{[^{}]*\}|[{}]|%\(\w+\)s")
_log = logging.getLogger("wearline.texts")
_originals: dict[str, set[str]] = {}  # the English behind each translation that has been given out


def _load(path: str | None) -> gettext.GNUTranslations | None:
    if not path:
        return None
    try:
        with Path(path).open("rb") as file:
            return gettext.GNUTranslations(file)
    except Exception as error:  # A damaged file raises many kinds, and none of them may stop the monitoring.
        _log.warning("WEARLINE_TRANSLATION must name a compiled .mo file. Texts stay English. %s: %s", path, error)
        return None


CATALOGUE = _load(os.environ.get("WEARLINE_TRANSLATION"))


def _(text: str, /, **values: object) -> str:
    """The text in the installation's language. The values fill its placeholders, and are never read as a format.

    >>> _("There is no asset {tag!r}.", tag="{M-1}")
    "There is no asset '{M-1}'."
    """
    if CATALOGUE and text:  # gettext keeps the catalogue's own header under the empty text
        text = _checked(CATALOGUE.gettext(text), text)
    return fill(text, values) if values else text


def ngettext(one: str, many: str, n: float, /, **values: object) -> str:
    """The form of the text that goes with the number `n`, which also fills the placeholder {n}.

    >>> ngettext("{n:,} alert is open.", "{n:,} alerts are open.", 1200)
    '1,200 alerts are open.'
    """
    return fill(plural_form(one, many, n), {"n": n, **values})


def plural(text: str, n: float, /, **values: object) -> str:
    """Like `ngettext`, for a text that has one form in English. Other languages may still need several.

    >>> plural("The next {n} weeks", 26)
    'The next 26 weeks'
    """
    return ngettext(text, text, n, **values)


def pgettext(context: str, text: str, /, **values: object) -> str:
    """For a short text with several meanings. The context tells the translator which one this is."""
    if CATALOGUE:
        text = _checked(CATALOGUE.pgettext(context, text), text)
    return fill(text, values) if values else text


def spellings_of(label: str) -> list[str]:
    """A translated label, and its English. A user's file may have either as a header."""
    return [label, *sorted(_originals.get(label, ()))]


def plural_form(one: str, many: str, n: float) -> str:
    english = one if n == 1 else many
    if not CATALOGUE:
        return english
    # gettext counts whole things only. In most languages a fraction takes the same form as 2.
    shown = round(n, 0) if "{n:.0f}" in many or "{n:,.0f}" in many else n
    whole = int(shown) if shown % 1 == 0 else 2
    return _checked(CATALOGUE.ngettext(one, many, whole), english, one + many)


def fill(text: str, values: Mapping[str, object]) -> str:
    return _LocalNumbers().vformat(text, (), values) if CATALOGUE else text.format_map(values)


class _LocalNumbers(Formatter):
    """Many readers would take 12,346 for a number near 12."""

    def format_field(self, value: object, format_spec: str) -> str:
        text = format(value, format_spec)
        return text.replace(",", pgettext("between the thousands of a number", ",")) if "," in format_spec else text


def _checked(translation: str, english: str, all_forms: str = "") -> str:
    if translation == english or not _can_be_filled(translation, all_forms or english):
        return english
    _originals.setdefault(translation, set()).add(english)
    return translation


@cache
def _can_be_filled(translation: str, english: str) -> bool:
    """A translator's slip in a placeholder must not cost an alert or a page."""
    if has_wrong_placeholder(translation, english):
        _log.warning("The translation of %r has a wrong placeholder, and is not used.", english)
        return False
    return True


def has_wrong_placeholder(translation: str, english: str) -> bool:
    """A translation may leave a placeholder out, but may not add or alter one. {% trans %} writes them as %(name)s."""
    unknown = set(_PLACEHOLDER.findall(translation)) - set(_PLACEHOLDER.findall(english))
    lone_percent = "%(" in english and "%" in re.sub(r"%%|%\(\w+\)s", "", translation)
    return bool(unknown) or lone_percent
