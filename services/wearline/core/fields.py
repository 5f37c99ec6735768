"""Kinds of field that the requests of several features have."""

import re
from functools import cache
from typing import Annotated, Any
from zoneinfo import available_timezones

from pydantic import AfterValidator, BeforeValidator, Field

from wearline.core.texts import _

LONGEST_NOTE = 2000
_ADDRESS = re.compile(r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w-]+(\.[\w-]+)*", re.ASCII)


@cache
def time_zones() -> list[str]:
    return sorted(available_timezones() | {"UTC"})


def is_email_address(text: str) -> bool:
    return bool(_ADDRESS.fullmatch(text))


def _one_line(text: str) -> str:
    if not text.isprintable():
        raise ValueError(_("must not hold a line break or another control character"))
    return text


def _known_zone(name: str) -> str:
    if name not in time_zones():
        raise ValueError(_("is not a known time zone; write it like Europe/Berlin"))
    return name


def _address(text: str) -> str:
    if not is_email_address(text.strip()):
        raise ValueError(_("is not an e-mail address; write it like name@example.com"))
    return text.strip().lower()


def _split_at_commas(value: Any) -> Any:
    return [part.strip() for part in value.split(",") if part.strip()] if isinstance(value, str) else value


Line = Annotated[str, Field(max_length=200), AfterValidator(_one_line)]
Note = Annotated[str, Field(max_length=LONGEST_NOTE, pattern=r"^[^\x00]*$")]
TimeZone = Annotated[str, Field(max_length=100, examples=["Europe/Kyiv"]), AfterValidator(_known_zone)]
EmailAddress = Annotated[str, Field(max_length=200, examples=["name@example.com"]), AfterValidator(_address)]
COMMAS = BeforeValidator(_split_at_commas)  # For a list: a form may send it as one line with commas.
