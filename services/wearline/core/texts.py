"""Marks the texts that people read, so that they can be translated. docs/translating.md has the rules."""

from wearline_models.texts import CATALOGUE, _, fill, ngettext, pgettext, plural, plural_form

__all__ = ["LANGUAGE", "_", "fill", "ngettext", "pgettext", "plural", "plural_form"]

# As HTML wants it: "en", "ru" or "pt-BR".
LANGUAGE = (CATALOGUE.info().get("language", "") if CATALOGUE else "").replace("_", "-") or "en"
