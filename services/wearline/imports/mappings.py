"""Keeps a user's corrections, and finds them again for the next file that has the same headers."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from wearline.core.backend import Backend
from wearline.core.errors import InputError, NotFound
from wearline.core.texts import _
from wearline.imports.choices import Choices
from wearline.imports.schemas import Mapping
from wearline.imports.sources import written_headers
from wearline.imports.tables import MappingRow
from wearline.tabular.parsing import read_as_written
from wearline.tabular.roles import long_columns
from wearline.tabular.table import Table

_BEFORE_HEADERS = ("encoding", "sheet", "header_line", "decimal")  # The table cannot be found without these.


def all_mappings(session: Session) -> list[Mapping]:
    """Newest first."""
    return [Mapping.model_validate(row) for row in session.scalars(select(MappingRow).order_by(MappingRow.id.desc()))]


def keep_mapping(session: Session, table: Table, choices: Choices, by: str, now: datetime) -> None:
    """It takes the place of one for the same headers. The asset is not kept: next month's file may be another's."""
    signature = _signature(table.headers)
    session.execute(delete(MappingRow).filter_by(signature=signature))
    if choices.corrects_something:
        kept = choices.model_dump(exclude={"asset", "use_mapping"}, exclude_defaults=True)
        session.add(
            MappingRow(
                signature=signature, file=table.source, headers=table.headers, choices=kept, kept_by=by, time=now
            )
        )


def forget_mapping(session: Session, number: int) -> Mapping:
    row = session.get(MappingRow, number)
    if row is None:
        raise NotFound(_("There is no mapping {number}.", number=number))
    session.delete(row)
    return Mapping.model_validate(row)


def read_with_mapping(
    backend: Backend, path: Path, name: str, choices: Choices
) -> tuple[Table, Choices, Mapping | None]:
    """The file's table, and the user's choices together with those of the mapping that fits it."""
    with backend.state.read() as session:
        mappings = all_mappings(session) if choices.use_mapping else []
    by_signature = {_signature(mapping.headers): mapping for mapping in mappings}
    for table, tried in _readings(path, name, choices, mappings):
        mapping = by_signature.get(_signature(table.headers))
        if mapping:
            merged = choices.over(_for_this_file(mapping.choices, table))
            is_read_so = merged.options == tried.options
            return table if is_read_so else read_as_written(path, name, merged.options), merged, mapping
        if tried is choices and not any("header_line" in mapping.choices.reading for mapping in mappings):
            return table, choices, None
    return read_as_written(path, name, choices.options), choices, None


def _readings(path: Path, name: str, choices: Choices, mappings: list[Mapping]) -> Iterator[tuple[Table, Choices]]:
    """The table as the user's choices give it, then as each mapping's way of reading gives it."""
    ways = [{key: value for key, value in m.choices.reading.items() if key in _BEFORE_HEADERS} for m in mappings]
    distinct = [way for index, way in enumerate(ways) if way and way not in ways[:index]]
    if not distinct:
        yield read_as_written(path, name, choices.options), choices
        return
    for tried in (choices, *(choices.over(Choices(reading=way)) for way in distinct)):
        with suppress(InputError):
            yield read_as_written(path, name, tried.options), tried


def _for_this_file(kept: Choices, table: Table) -> Choices:
    """Without the tags that this file does not have."""
    for_columns = {
        header: name
        for header, name in kept.columns.items()
        if header in written_headers(table) or table.find(header) is not None
    }
    long = long_columns(named := table.with_names(for_columns))
    tags = set(named.texts(long[0])) if long else set()
    return kept.model_copy(update={"columns": for_columns | {t: n for t, n in kept.columns.items() if t in tags}})


def _signature(headers: list[str]) -> str:
    """The order counts only where a column is known by its place."""
    in_order = headers if len(set(headers)) < len(headers) or "" in headers else sorted(headers)
    return hashlib.sha256("\0".join(in_order).encode()).hexdigest()
