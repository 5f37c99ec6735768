"""Assets, and the repairs that cut their history into episodes."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, String, column, false, func, select, table
from sqlalchemy.orm import Mapped, column_property, mapped_column

from wearline.core.tables import Base

# The readings feature keeps this table. A point exists as soon as it has a reading, so it is read here too.
_series = table("series", column("asset_id", String), column("parameter", String))


class AssetRow(Base):
    __tablename__ = "assets"

    id: Mapped[str] = mapped_column(primary_key=True)
    kind: Mapped[str] = mapped_column(index=True)
    site: Mapped[str] = mapped_column(index=True)
    name: Mapped[str]
    spec: Mapped[dict[str, Any]]  # only what the user set, so that the kind's defaults can change
    area: Mapped[str] = mapped_column(default="", server_default="")
    retired: Mapped[bool] = mapped_column(default=False, server_default=false())
    search_text: Mapped[str] = mapped_column(default="", server_default="")  # see register.matches_text
    # The names of the series that were measured at a point, one on each line.
    point_series: Mapped[str | None] = column_property(
        select(func.aggregate_strings(_series.c.parameter, "\n"))
        .where(_series.c.asset_id == id, _series.c.parameter.contains("/"))
        .correlate_except(_series)
        .scalar_subquery()
    )


class Repair(Base):
    """Ends one episode and starts the next."""

    __tablename__ = "repairs"

    id: Mapped[int] = mapped_column(primary_key=True)
    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), index=True)
    parameter: Mapped[str | None]  # None: the whole machine was renewed
    time: Mapped[datetime]
    found: Mapped[str | None]  # worn_out, failed or still_good
    note: Mapped[str]
    recorded_by: Mapped[str]
    detected: Mapped[bool] = mapped_column(default=False, server_default=false())  # in the readings; not yet confirmed


class DismissedRepair(Base):
    """A user has said that there was no repair then, so none is detected there again."""

    __tablename__ = "dismissed_repairs"

    id: Mapped[int] = mapped_column(primary_key=True)
    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), index=True)
    parameter: Mapped[str | None]
    time: Mapped[datetime]


class SiteZone(Base):
    __tablename__ = "site_zones"

    name: Mapped[str] = mapped_column(primary_key=True)  # of the site; empty for the whole plant
    time_zone: Mapped[str]
