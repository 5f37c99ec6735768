"""The requests and answers about people, tokens, agents' keys and the audit log."""

from datetime import date, datetime
from typing import Annotated, Literal, Self

from pydantic import Field, JsonValue, model_validator

from wearline.core.answers import Answer
from wearline.core.fields import COMMAS, EmailAddress, Line, TimeZone
from wearline.core.names import Name, Tag
from wearline.core.texts import _
from wearline.core.tomlfile import Strict
from wearline.web.users import Role
from wearline_edge.wire import AGENT_NAME

Day = Annotated[date, Field(ge=date(1900, 1, 1), le=date(2200, 1, 1))]
Password = Annotated[str, Field(max_length=200, repr=False)]


class Grant(Strict):
    name: Name
    role: Role
    sites: list[Line] = Field(default=[], max_length=200, description="An empty list means all sites.")

    @model_validator(mode="after")
    def _admin_has_all_sites(self) -> Self:
        if self.role == "admin" and self.sites:
            raise ValueError(_("An admin gives access to all sites, so this role cannot be limited. Choose no site"))
        return self


class PersonRequest(Grant):
    email: EmailAddress


class AccountRequest(Strict):
    time_zone: TimeZone


class PasswordChange(Strict):
    old_password: Password
    new_password: Password


class PersonAnswer(Answer):
    id: int
    name: str
    email: str
    role: str
    sites: list[str]
    time_zone: str
    state: Literal["invited", "active", "locked"]
    created: datetime


class InvitedPerson(PersonAnswer):
    link: str
    """With this link, the person sets their password. It works once, and only this answer shows it."""
    mailed: bool
    """False if no mail server is set. Then give the person the link yourself."""


class Account(Answer):
    name: str
    role: str
    sites: list[str]
    time_zone: str


class TokenAnswer(Answer):
    id: int
    name: str
    role: str
    sites: list[str]
    created: datetime
    revoked: datetime | None


class NewToken(TokenAnswer):
    token: str
    """Only this answer shows it."""


class AgentAssets(Strict):
    assets: Annotated[list[Tag], COMMAS] = Field(
        default=[], max_length=5000, description="IDs, or patterns such as M-*. An empty list means any asset."
    )


class KeyRequest(AgentAssets):
    name: str = Field(pattern=AGENT_NAME)


class KeyAnswer(Answer):
    name: str
    assets: list[str]
    created: datetime
    revoked: datetime | None


class NewKey(Answer):
    name: str
    assets: list[str]
    password: str
    """Only this answer shows it."""


class AuditFilter(Strict):
    user: Line = ""
    text: Line = ""
    since: Day | None = None
    until: Day | None = None


class Edit(Answer):
    record: str
    field: str
    before: JsonValue
    after: JsonValue


class AuditAnswer(Answer):
    time: datetime
    user: str
    action: str
    path: str
    detail: str
    sentence: str
    edits: list[Edit]
