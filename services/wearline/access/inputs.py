"""The filter that the audit log's route and its page both take."""

from typing import Annotated

from fastapi import Depends

from wearline.access.schemas import AuditFilter
from wearline.core.texts import _
from wearline.core.tomlfile import check


def _filter(user: str = "", text: str = "", since: str = "", until: str = "") -> AuditFilter:
    given = {"user": user, "text": text, "since": since or None, "until": until or None}  # A form sends empty fields.
    return check(given, AuditFilter, _("The filter"))


WantedEntries = Annotated[AuditFilter, Depends(_filter)]
