"""Long lists are sent one page at a time, or whole as a workbook."""

import re
from collections.abc import Callable, Sequence
from typing import Annotated, Any, Generic, Literal, TypeVar

from fastapi import Depends, Query, Request
from pydantic import ConfigDict, Field
from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from wearline.core.answers import Answer
from wearline.core.errors import InputError
from wearline.core.texts import plural
from wearline.web.sheets import send_workbook

Item = TypeVar("Item")
_MOST_IN_A_WORKBOOK = 50_000
Format = Annotated[Literal["json", "xlsx"], Query(description="`xlsx` gives the whole list for Excel.")]


class Page(Answer, Generic[Item]):
    # To find the docstrings of each Page[...], pydantic would search all loaded modules: a third of the server's start.
    model_config = ConfigDict(use_attribute_docstrings=False)

    items: list[Item]
    total: int = Field(description="The number of items on all pages.")
    next: str | None = Field(description="The address of the next page, or null on the last one.")


def check_fits_a_workbook(total: int) -> None:
    if total > _MOST_IN_A_WORKBOOK:
        raise InputError(plural("This list has more than {n:,} rows. Filter it, then export it.", _MOST_IN_A_WORKBOOK))


class _Paging:
    def __init__(
        self,
        request: Request,
        limit: Annotated[int, Query(ge=1, le=10_000)] = 200,
        offset: Annotated[int, Query(ge=0, le=10**9)] = 0,
        format: Format = "json",
    ) -> None:
        self._request = request
        self._url = request.url
        self._as_workbook = format == "xlsx"
        self.limit = _MOST_IN_A_WORKBOOK if self._as_workbook else limit
        self.offset = 0 if self._as_workbook else offset

    @property
    def places(self) -> slice:
        return slice(self.offset, self.offset + self.limit)

    def shorten_to(self, limit: int) -> None:
        """For a page of the console, whose rows cost more than those of the API."""
        if not self._as_workbook:
            self.limit = min(self.limit, limit)

    def of(self, items: Sequence[Item]) -> Page[Item]:
        return self.page(items[self.places], len(items))

    def of_query(self, session: Session, query: Select[*tuple[Any, ...]], present: Callable[..., Item]) -> Page[Item]:
        """`present` is called with the columns of each row."""
        total = session.scalar(select(func.count()).select_from(query.order_by(None).subquery())) or 0
        rows = session.execute(query.limit(self.limit).offset(self.offset))
        return self.page([present(*row) for row in rows], total)

    def page(self, items: Sequence[Item], total: int) -> Page[Item]:
        """`items` are those at `places` of a list of `total`."""
        if self._as_workbook:
            check_fits_a_workbook(total)
            send_workbook(self._request, re.sub(r"[^\w-]", "", self._url.path.rpartition("/")[2]) or "list", items)
        following = self._url.include_query_params(offset=self.offset + self.limit)
        more = self.offset + self.limit < total
        return Page(items=list(items), total=total, next=f"{following.path}?{following.query}" if more else None)


Paging = Annotated[_Paging, Depends()]
