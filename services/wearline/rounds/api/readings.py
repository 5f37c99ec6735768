"""Readings: listing them, typing them in, correcting and withdrawing them."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Annotated, Self

from fastapi import APIRouter, Depends, Query, Request
from pydantic import Field, model_validator

from wearline.assets import get_asset
from wearline.core.errors import InputError
from wearline.core.fields import Note
from wearline.core.names import SeriesName, series_name
from wearline.core.reading_store import BEGINNING, END
from wearline.core.texts import _
from wearline.core.times import to_micros
from wearline.core.tomlfile import Strict
from wearline.readings import series_of
from wearline.rounds import corrections, table
from wearline.rounds.entering import Typed, enter
from wearline.rounds.schemas import CorrectionAnswer, Entered, ReadingAnswer, TableRow, Withdrawal
from wearline.rounds.sheets import SheetReading
from wearline.web.inputs import Moment, Number
from wearline.web.paging import Format, Page, Paging, check_fits_a_workbook
from wearline.web.roles import Engineer, Stores, Technician, Viewer
from wearline.web.sheets import send_workbook

router = APIRouter(tags=["Readings"])

_CLOCK_SLACK = timedelta(minutes=2)  # A phone's clock that is off by less than this is taken as right.


@dataclass(frozen=True)
class _Stretch:
    name: str
    span: tuple[int, int]


def _stretch(
    parameter: Annotated[str, Query(description="Such as `brush_mm` or `DE H/vibration_mm_s`.")],
    point: str = "",
    first: Annotated[Moment | None, Query(alias="from", description="Included.")] = None,
    last: Annotated[Moment | None, Query(alias="to", description="Included.")] = None,
) -> _Stretch:
    return _Stretch(series_name(point, parameter), corrections.time_range(first, last))


Stretch = Annotated[_Stretch, Depends(_stretch)]


class HandReading(Strict):
    asset: str
    point: str = ""
    parameter: str
    value: float = Field(strict=True)
    time: Moment | None = Field(default=None, description="Default: the current time.")
    confirmed: bool = Field(default=False, description="Store it even if it looks mistyped.")
    note: Note = ""
    key: str | None = Field(
        default=None,
        pattern=r"^[\w-]{1,64}$",
        description="Any unique text. With the same key, a second sending changes nothing, or corrects the value.",
    )


class HandReadings(Strict):
    readings: list[HandReading] = Field(max_length=500)
    clock: Moment | None = Field(
        default=None, description="The sender's clock now. If it is off, the times are mended."
    )


class CorrectionRequest(Strict):
    """One reading by `time` and `value`. Or a span by `from` and `to`, with `factor`, `offset` or both."""

    parameter: SeriesName
    time: Moment | None = None
    value: float | None = None
    first: Moment | None = Field(default=None, alias="from")
    last: Moment | None = Field(default=None, alias="to")
    factor: float = 1
    offset: float = 0
    note: Note = ""

    @model_validator(mode="after")
    def _is_one_or_a_span(self) -> Self:
        given = set(self.model_dump(exclude_defaults=True, exclude={"parameter", "note"}))
        if given != {"time", "value"} and given - {"factor", "offset"} != {"first", "last"}:
            raise ValueError(_("give either time and value, or from and to with a factor or an offset"))
        return self


@router.post("/hand-readings")
def enter_readings(backend: Stores, user: Technician, request: HandReadings) -> Entered:
    """Readings that a person has typed. Each is stored, rejected, or answered with a question."""
    now = backend.clock()
    is_off = request.clock is not None and abs(now - request.clock) > _CLOCK_SLACK
    shift = now - request.clock if request.clock and is_off else timedelta()
    readings = [
        Typed(
            r.asset,
            series_name(r.point, r.parameter),
            r.time + shift if r.time else now,
            r.value,
            r.confirmed,
            r.note,
            r.key,
        )
        for r in request.readings
    ]
    return enter(backend, readings, user.name)


@router.get("/assets/{asset_id}/readings")
def list_readings(
    backend: Stores,
    request: Request,
    _: Viewer,
    asset_id: str,
    parameter: str,
    start: Moment | None = None,
    end: Moment | None = None,
    limit: Annotated[int, Query(ge=1, le=100_000)] = 10_000,
    point: str = "",
    withdrawn: Annotated[bool, Query(description="Also list the readings that a person has withdrawn.")] = False,
) -> Page[ReadingAnswer]:
    """Oldest first, from `start` up to but not including `end`. `total` counts that range."""
    name = series_name(point, parameter)
    with backend.state.read() as session:
        known = series_of(session, asset_id)
        if not known:
            get_asset(session, backend.kinds, asset_id)
    if name not in known:
        return Page(items=[], total=0, next=None)
    span = (to_micros(start) if start else BEGINNING, to_micros(end) if end else END)
    items, total = table.oldest_readings(backend, asset_id, name, span, limit + 1, withdrawn=withdrawn)
    following = _address(request, start=items.pop().time.isoformat()) if len(items) > limit else None
    return Page(items=items, total=total, next=following)


@router.get("/assets/{asset_id}/reading-table")
def read_table_of_readings(
    backend: Stores,
    request: Request,
    _: Viewer,
    asset_id: str,
    stretch: Stretch,
    limit: Annotated[int, Query(ge=1, le=10_000)] = 200,
    format: Format = "json",
) -> Page[TableRow]:
    """Newest first, each with its level, who typed it, its earlier values, and why it is set aside."""
    with backend.state.read() as session:
        asset = get_asset(session, backend.kinds, asset_id)
    total = backend.readings.count(asset_id, stretch.name, *stretch.span)
    if format == "xlsx":
        check_fits_a_workbook(total)
        everything = table.newest_rows(backend, asset, stretch.name, stretch.span, total + 1)
        send_workbook(request, "readings", [SheetReading(asset, stretch.name, row) for row in everything])
    rows = table.newest_rows(backend, asset, stretch.name, stretch.span, limit + 1)
    following = _address(request, to=rows.pop().time.isoformat()) if len(rows) > limit else None
    return Page(items=rows, total=total, next=following)


@router.delete("/assets/{asset_id}/readings")
def withdraw_readings(backend: Stores, user: Engineer, asset_id: str, stretch: Stretch, note: Note = "") -> Withdrawal:
    """The readings stay stored, but nothing counts them any more. For one reading, give its time twice."""
    if stretch.span == (BEGINNING, END):
        raise InputError(_("Say which readings to withdraw, with `from`, `to` or both."))
    return corrections.withdraw_span(backend, asset_id, stretch.name, stretch.span, by=user.name, note=note)


@router.get("/assets/{asset_id}/corrections")
def list_corrections(
    backend: Stores, paging: Paging, _: Viewer, asset_id: str, parameter: str = ""
) -> Page[CorrectionAnswer]:
    """Newest first."""
    with backend.state.read() as session:
        get_asset(session, backend.kinds, asset_id)
        return paging.of_query(
            session, corrections.corrections_query(asset_id, parameter), corrections.describe_correction
        )


@router.post("/assets/{asset_id}/corrections", status_code=201)
def correct_readings(backend: Stores, user: Engineer, asset_id: str, request: CorrectionRequest) -> CorrectionAnswer:
    """The old values are kept."""
    signed = {"by": user.name, "note": request.note}
    if request.time and request.value is not None:
        return corrections.correct_one(
            backend, asset_id, request.parameter, to_micros(request.time), request.value, **signed
        )
    span = corrections.time_range(request.first, request.last)
    return corrections.correct_span(
        backend, asset_id, request.parameter, span, request.factor, request.offset, **signed
    )


@router.delete("/assets/{asset_id}/corrections/{number}")
def undo_correction(backend: Stores, user: Engineer, asset_id: str, number: Number) -> CorrectionAnswer:
    """Brings the old values back."""
    return corrections.undo_correction(backend, asset_id, number, user.name)


def _address(request: Request, **changed: str) -> str:
    return f"{request.scope['raw_path'].decode()}?{request.url.include_query_params(**changed).query}"
