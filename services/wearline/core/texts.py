"""Marks the texts that people read, so that they can be translated. docs/translating.md has the rules."""

from collections.abc import Iterable

from wearline_models.texts import CATALOGUE, _, fill, ngettext, pgettext, plural, plural_form, spellings_of

__all__ = ["LANGUAGE", "_", "either", "fill", "ngettext", "pgettext", "plural", "plural_form", "spellings_of"]

# As HTML wants it: "en", "ru" or "pt-BR".
LANGUAGE = (CATALOGUE.info().get("language", "") if CATALOGUE else "").replace("_", "-") or "en"


def either(choices: Iterable[str]) -> str:
    """
    >>> either(["dry", "wet"])
    'dry or wet'
    """
    return _(" or ").join(choices)
