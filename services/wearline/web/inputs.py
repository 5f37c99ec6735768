"""Kinds of input that several routes take."""

from dataclasses import fields
from datetime import UTC, datetime
from typing import Annotated

from fastapi import Depends, Path, Request, UploadFile
from pydantic import AfterValidator
from starlette.concurrency import run_in_threadpool

from wearline.core.texts import _
from wearline.tabular.options import ReadOptions
from wearline.tabular.parsing import parse_table
from wearline.tabular.table import Table


async def _options(request: Request) -> ReadOptions:
    """The form's fields that say how to read its file: date_order, time_zone and the rest."""
    form = await request.form()
    given = {f.name: str(form[f.name]) for f in fields(ReadOptions) if form.get(f.name) and f.name != "column"}
    columns = [line for field in form.getlist("column") for line in str(field).splitlines() if "=" in line]
    return ReadOptions(**given, column=tuple(columns))


FormOptions = Annotated[ReadOptions, Depends(_options)]


async def _table(file: UploadFile, options: FormOptions) -> Table:
    return await run_in_threadpool(parse_table, await file.read(), file.filename or _("The file"), options)


async def _body(request: Request) -> bytes:
    return await request.body()


def _moment(moment: datetime) -> datetime:
    if not 1900 <= moment.year <= 2200:
        raise ValueError(_("the year must lie between 1900 and 2200"))
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


UploadedTable = Annotated[Table, Depends(_table)]
RawBody = Annotated[bytes, Depends(_body)]
Moment = Annotated[datetime, AfterValidator(_moment)]  # UTC where it names no zone


Number = Annotated[int, Path(ge=1, lt=2**31)]  # of an alert, an order or another numbered thing
