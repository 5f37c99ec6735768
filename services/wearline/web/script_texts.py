"""The translations that the scripts in static/ need. Each page carries them, for static/texts.js."""

import json
import re
from functools import cache

from wearline.core import texts
from wearline.core.templates import PACKAGE

_STRING = r'\s*("(?:[^"\\]|\\.)*")'
_SINGLE = re.compile(rf"\b_\({_STRING}")
_PLURAL = re.compile(rf"\bngettext\({_STRING},{_STRING}")
# A page may not evaluate a plural rule, so it gets a table. From 100 on, the rules repeat with every hundred.
_COUNTS = range(200)


@cache
def script_texts() -> dict[str, object]:
    """By English text: its translation, or its plural forms and the form that each count takes."""
    if texts.LANGUAGE == "en":
        return {}
    source = "\n".join(path.read_text("utf-8") for path in sorted(PACKAGE.glob("*/static/*.js")))
    found: dict[str, object] = {text: texts._(text) for text in map(json.loads, _SINGLE.findall(source))}
    for pair in _PLURAL.findall(source):
        one, many = map(json.loads, pair)
        by_count = [texts.plural_form(one, many, count) for count in _COUNTS]
        forms = list(dict.fromkeys(by_count))
        found[one] = {"forms": forms, "formOf": "".join(str(forms.index(form)) for form in by_count)}
    return found
