"""The fleet, most urgent first."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import takewhile
from operator import itemgetter
from typing import Literal

from sqlalchemy import Row, Select, case, func, select
from sqlalchemy.orm import Session

from wearline.assets import AssetRow, matches_text
from wearline.condition.states import URGENCY, URGENT_STATES
from wearline.condition.tables import Outlook
from wearline.core.bulk import fetch_column, fetch_in_one

Sort = Literal["", "machine", "-machine", "date", "-date", "used", "-used"]  # A minus reverses it.


def fleet_query(
    site: str = "", kind: str = "", state: str = "", text: str = "", *, area: str = ""
) -> Select[AssetRow, Outlook]:
    """The machines in service. The outlook is None for a moment after an asset has been added."""
    urgency = case(URGENCY, value=Outlook.state, else_=len(URGENCY))
    query = select(AssetRow, Outlook).outerjoin(Outlook).where(~AssetRow.retired)
    for column, wanted in ((AssetRow.site, site), (AssetRow.area, area), (AssetRow.kind, kind), (Outlook.state, state)):
        if wanted:
            query = query.where(column == wanted)
    if text:
        query = query.where(matches_text(text))
    return query.order_by(urgency, Outlook.sure_until.nulls_last(), AssetRow.id)


def page_of(
    session: Session, query: Select[AssetRow, Outlook], offset: int, limit: int
) -> list[Row[AssetRow, Outlook]]:
    """The tags are sorted alone, which takes half as long as sorting whole rows."""
    tags = fetch_column(session, query.with_only_columns(AssetRow.id).offset(offset).limit(limit))
    return list(session.execute(query.where(AssetRow.id.in_(tags))))


def count_by_state(session: Session, site: str, kind: str, text: str, area: str) -> dict[str, int]:
    by_state = fleet_query(site, kind, "", text, area=area).with_only_columns(Outlook.state, func.count(AssetRow.id))
    return dict(session.execute(by_state.order_by(None).group_by(Outlook.state)).all())


def sorted_fleet(query: Select[AssetRow, Outlook], sort: Sort) -> Select[AssetRow, Outlook]:
    """Without a sort, the most urgent come first."""
    orders = {"machine": AssetRow.id, "date": Outlook.sure_until, "used": Outlook.life_used}
    if not sort:
        return query
    column = orders[sort.removeprefix("-")]
    return query.order_by(None).order_by(
        (column.desc() if sort.startswith("-") else column.asc()).nulls_last(), AssetRow.id
    )


@dataclass
class Branch:
    """A site or an area, with how many of its machines need a decision."""

    states: Counter[str] = field(default_factory=Counter)
    areas: dict[str, "Branch"] = field(default_factory=dict)

    @property
    def machines(self) -> int:
        return self.states.total()

    @property
    def urgent(self) -> int:
        return sum(self.states[state] for state in URGENT_STATES)


def site_tree(session: Session) -> Branch:
    """The whole fleet. Its `areas` are the sites."""
    place = (AssetRow.site, AssetRow.area, Outlook.state)
    # By state first: with the site first, SQLite would go by that index, which takes three times as long.
    counted = fleet_query().with_only_columns(*place, func.count(AssetRow.id)).order_by(None).group_by(*place[::-1])
    fleet = Branch()
    for site, area, state, machines in sorted(fetch_in_one(session, counted), key=itemgetter(0, 1)):
        branches = [fleet]
        for name in takewhile(bool, (site, area)):
            branches.append(branches[-1].areas.setdefault(name, Branch()))
        for branch in branches:
            branch.states[state] += machines
    return fleet
