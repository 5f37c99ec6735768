"""What a user may have to say about a file, where the file itself does not."""

import re
from dataclasses import dataclass, field, fields
from typing import Any

from wearline.core.errors import InputError
from wearline.core.glossary import label
from wearline.core.texts import _, either, pgettext

IGNORE = "ignore"  # in place of a column's name


_CHOICE_WORDS = {
    "day-first": _("day-first"),
    "month-first": _("month-first"),
    "first": pgettext("of a repeated hour", "first"),
    "second": pgettext("of a repeated hour", "second"),
    "ages": _("ages"),
    "dates": _("dates"),
    "point": pgettext("decimal mark", "point"),
    "comma": _("comma"),
}


def _option(meaning: str, *choices: str) -> Any:
    """A command's `help` names the choices as they are typed. A form's `hint` names them as its menu shows them."""
    words = {choice: _CHOICE_WORDS[choice] for choice in choices}
    typed = f"{either(choices)}: {meaning}" if choices else meaning
    shown = f"{either(words.values())}: {meaning}" if choices else meaning
    return field(default=None, metadata={"help": typed, "hint": shown, "choices": choices, "words": words})


@dataclass(frozen=True)
class ReadOptions:
    """Each field is a flag of every command that reads a table, and a field of every upload."""

    date_order: str | None = _option(_("for dates such as 01/02/2024."), "day-first", "month-first")
    time_zone: str | None = _option(_("Zone of times that name none, such as Europe/Berlin. Default: UTC."))
    repeated_hour: str | None = _option(_("for a time that occurs twice when clocks go back."), "first", "second")
    times: str | None = _option(_("what plain numbers in a time column are."), "ages", "dates")
    decimal: str | None = _option(_("for numbers such as 1,234."), "point", "comma")
    encoding: str | None = _option(_("Text encoding, such as cp1251."))
    sheet: str | None = _option(_("The sheet of a workbook, or * for all of them."))
    header_line: str | None = _option(_("The number of the line that names the columns."))
    good_quality: str | None = _option(_("The code of a good value in a quality column, such as 192."))
    column: tuple[str, ...] = field(
        default=(),
        metadata={"help": _("HEADER=NAME: what a column holds, such as time, asset, point or ignore."), "choices": ()},
    )

    def __post_init__(self) -> None:
        for option in fields(self):
            choices = option.metadata["choices"]
            if choices and getattr(self, option.name) not in (None, *choices):
                raise InputError(
                    _("--{flag} is {choices}.", flag=option.name.replace("_", "-"), choices=either(choices))
                )
        if self.header_line and not (self.header_line.isdecimal() and len(self.header_line) < 9):
            raise InputError(_("--header-line is the number of a line, such as 3."))
        pairs(self.column, "--column", _("HEADER=NAME, such as OTI=top_oil_c"))

    @property
    def column_names(self) -> dict[str, str]:
        """Header as written → the name that the user gave it."""
        return pairs(self.column, "--column", "HEADER=NAME")


def pairs(written: tuple[str, ...] | list[str], flag: str, form: str) -> dict[str, str]:
    """
    >>> pairs(["Temp (T=oil)=top_oil_c"], "--column", "HEADER=NAME")
    {'Temp (T=oil)': 'top_oil_c'}
    """
    found = {}
    for pair in written:
        left, _sign, right = pair.rpartition("=")
        if not left.strip() or not right.strip():
            raise InputError(_("{flag} takes {form}, not {pair!r}.", flag=flag, form=form, pair=pair[:100]))
        found[left.strip()] = right.strip()
    return found


_IMPORT_FIELDS = ("asset", "machine", "unknown", "fill_down")
_FLAGS = "|".join(name.replace("_", "-") for name in (*(f.name for f in fields(ReadOptions)), *_IMPORT_FIELDS))
_CHOICES = "|".join(choice for option in fields(ReadOptions) for choice in option.metadata["choices"])
_FLAG = re.compile(rf"(?<![\w'-])--(?P<name>{_FLAGS})(?![\w-])(?: (?P<choice>{_CHOICES})\b)?")


def advice_for_a_form(message: str, **places: str) -> str:
    """A message names flags. In a browser the same advice must name the form's fields.

    `places` says, by flag, where a form asks for something that is not a plain field.

    >>> advice_for_a_form("Say which with --date-order day-first. Or check --time-zone.")
    'Say which with the field “Date order” set to day-first. Or check the field “Time zone”.'
    """

    def as_field(flag: re.Match[str]) -> str:
        name = flag["name"].replace("-", "_")
        if flag["choice"]:
            return _("the field “{field}” set to {choice}", field=label(name), choice=_CHOICE_WORDS[flag["choice"]])
        return places.get(name) or _("the field “{field}”", field=label(name))

    return _FLAG.sub(as_field, message)
