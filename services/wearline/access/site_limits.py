"""Holds a caller to their sites, in one place for every route.

Each query made through the ORM gets a condition on every table that is tied to a machine. A machine on another site
therefore looks as if it did not exist. A route that shows something of the whole plant takes `ALL_SITES` instead.

A table is tied to a machine by its column `asset_id`, or by a foreign key to such a table. Its `info` can say more:
- `tag_column` names another column that holds the machine's tag.
- `by_site` means that each row belongs to the site in its column `site`.
- `any_site` lets everyone add rows. The routes that show them must then take `ALL_SITES`.
"""

from collections.abc import Collection
from functools import lru_cache
from typing import Any

from sqlalchemy import ColumnElement, FromClause, Table, column, event, exists, inspect, select, table
from sqlalchemy.orm import LoaderCriteriaOption, Mapper, ORMExecuteState, Session, with_loader_criteria

from wearline.core.caller import current_caller
from wearline.core.errors import Forbidden
from wearline.core.tables import Base
from wearline.core.texts import _

_assets = table("assets", column("id"), column("site"))  # The assets feature stands above this one.


def limit_queries_to_sites() -> None:
    for name, listener in (("do_orm_execute", _add_conditions), ("before_flush", _check_writes)):
        if not event.contains(Session, name, listener):
            event.listen(Session, name, listener)


def tags_on_sites(session: Session, sites: Collection[str], tags: Collection[str]) -> set[str]:
    """Those of the tags whose machines are on one of the sites."""
    return set(
        session.connection().scalars(select(_assets.c.id).where(_assets.c.site.in_(sites), _assets.c.id.in_(tags)))
    )


def _add_conditions(state: ORMExecuteState) -> None:
    sites = current_caller().sites
    if not sites or state.is_insert or state.is_column_load or not state.is_orm_statement:
        return
    state.statement = state.statement.options(*_conditions(sites, Base.registry.mappers))


@lru_cache(maxsize=256)
def _conditions(sites: tuple[str, ...], mappers: frozenset[Mapper[Any]]) -> list[LoaderCriteriaOption]:
    """Building them takes longer than most queries do."""
    return [
        with_loader_criteria(mapper.class_, condition, include_aliases=True)
        for mapper in sorted(mappers, key=str)
        if (condition := _on_sites(mapper.class_.__table__, mapper.class_, sites)) is not None
    ]


def _on_sites(source: Table, columns: Any, sites: tuple[str, ...]) -> ColumnElement[bool] | None:
    """The condition that a row belongs to one of the sites. None means that the table is not tied to a machine."""
    if source.name == "assets" or source.info.get("by_site"):
        return _is_in(columns.site, sites)
    if tag := _tag_column(source):
        own = _assets.alias()
        return _has_row(own, own.c.id == getattr(columns, tag), own.c.site.in_(sites))
    # Such as the history of an alert, which belongs to the alert's machine.
    for key in sorted(source.foreign_keys, key=str):
        parent: FromClause = key.column.table.alias()
        if (condition := _on_sites(key.column.table, parent.c, sites)) is not None:
            return _has_row(parent, parent.c[key.column.name] == getattr(columns, key.parent.name), condition)
    return None


def _tag_column(source: Table) -> str | None:
    name: str = source.info.get("tag_column", "asset_id")
    return name if name in source.c else None


def _is_in(value: ColumnElement[Any], allowed: Any) -> ColumnElement[bool]:
    return value.in_(allowed)


def _has_row(source: FromClause, *conditions: ColumnElement[bool]) -> ColumnElement[bool]:
    """One look-up for each row of the query. With IN, every query would first list all the sites' machines."""
    return exists().where(*conditions).correlate_except(source)


def _check_writes(session: Session, *_unused: object) -> None:
    sites = current_caller().sites
    if not sites:
        return
    changed = [row for row in session.dirty if session.is_modified(row)]
    for row in (*session.new, *changed, *session.deleted):
        source = row.__table__
        if source.name == "assets":
            _check_asset(session, row, sites)
        elif source.info.get("by_site"):
            if row.site not in sites:
                raise Forbidden(_("Your access is limited to {sites}. Choose that site.", sites=", ".join(sites)))
        elif source.info.get("any_site"):
            continue
        elif (column_name := _tag_column(source)) and (tag := getattr(row, column_name)):
            if _site_of(session, tag) not in sites:
                raise Forbidden(_("{tag} is not a machine on your sites.", tag=tag))
        elif column_name or _on_sites(source, source.c, sites) is None:
            raise Forbidden(_("This change would affect all sites, and your access is limited to some. Ask an admin."))


def _check_asset(session: Session, row: Any, sites: tuple[str, ...]) -> None:
    if inspect(row).pending and _site_of(session, row.id) not in (*sites, None):
        raise Forbidden(_("The tag {row} is in use on another site. Choose another tag.", row=row.id))
    if row.site not in sites:
        raise Forbidden(
            _(
                "{row}: your access is limited to {sites}. Give the machine that site.",
                row=row.id,
                sites=", ".join(sites),
            )
        )


def _site_of(session: Session, asset_id: str) -> str | None:
    site: str | None = session.connection().scalar(select(_assets.c.site).where(_assets.c.id == asset_id))
    return site
