"""Finds machines in the register."""

from dataclasses import dataclass
from typing import Literal

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from wearline.assets import Asset, AssetRow, asset_from_row, matches_text
from wearline.core.bulk import fetch_column
from wearline.core.kinds import Kinds


@dataclass(frozen=True)
class Filters:
    q: str = ""  # words to search for
    site: str = ""
    area: str = ""
    kind: str = ""
    status: Literal["", "in_service", "retired"] = ""

    def query(self) -> Select[AssetRow]:
        query = select(AssetRow).where(matches_text(self.q)).order_by(AssetRow.id)
        for column, wanted in ((AssetRow.site, self.site), (AssetRow.area, self.area), (AssetRow.kind, self.kind)):
            if wanted:
                query = query.where(column == wanted)
        return query.where(AssetRow.retired == (self.status == "retired")) if self.status else query


def find_assets(
    session: Session, kinds: Kinds, filters: Filters, offset: int = 0, limit: int | None = None
) -> list[Asset]:
    return [asset_from_row(row, kinds) for row in session.scalars(filters.query().offset(offset).limit(limit))]


def find_tags(session: Session, filters: Filters) -> list[str]:
    return fetch_column(session, filters.query().with_only_columns(AssetRow.id))
