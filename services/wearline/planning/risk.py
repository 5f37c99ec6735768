"""The fleet by risk: the chance of each failure within a horizon, times what it would cost."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from sqlalchemy.orm import Session

from wearline.core.kinds import Kinds
from wearline.planning.schemas import AssetRisk, PartRisk
from wearline.planning.surveys import OpenWork, PartOutlook, open_work, outlooks_at_risk
from wearline_models.life import LEVELS


@dataclass(frozen=True)
class FleetRisk:
    machines: int  # that are at risk. This and the sums count them all.
    risk: float
    risk_with_plan: float
    ranked: list[AssetRisk]  # the part of the list that was asked for


def ranked_risks(session: Session, kinds: Kinds, now: datetime, days: float) -> list[AssetRisk]:
    """Greatest first."""
    return fleet_risk(session, kinds, now, days, slice(None)).ranked


def fleet_risk(session: Session, kinds: Kinds, now: datetime, days: float, places: slice) -> FleetRisk:
    parts, curves = outlooks_at_risk(session, kinds, now, days)
    work = open_work(session, now)
    orders = [work.get(part.key) for part in parts]
    each = np.arange(len(parts))
    chances = curves.chances(each, days)
    chances_with_plan = curves.chances(each, [_days_at_risk(*pair, days) for pair in zip(parts, orders, strict=True)])
    costs = np.array([part.failure_cost for part in parts])
    risks = (chances * costs).tolist()
    risks_with_plan = (chances_with_plan * costs).tolist()
    counted = np.flatnonzero(chances >= LEVELS[0]).tolist()
    of_machine = defaultdict(list)
    totals: defaultdict[str, float] = defaultdict(float)
    for number in counted:
        of_machine[parts[number].asset].append(number)
        totals[parts[number].asset] += risks[number]

    def part_risk(number: int) -> PartRisk:
        part = parts[number]
        order = orders[number]
        return PartRisk(
            part=part.part,
            probability=float(chances[number]),
            consequence=part.failure_cost,
            default_costs=part.default_cost,
            risk=risks[number],
            risk_with_plan=risks_with_plan[number],
            work_order=order.number if order else None,
            assumption=part.assumption,
        )

    def asset_risk(asset_id: str) -> AssetRisk:
        numbers = of_machine[asset_id]
        return AssetRisk(
            asset=asset_id,
            name=parts[numbers[0]].machine_name,
            site=parts[numbers[0]].site,
            risk=totals[asset_id],
            risk_with_plan=sum(risks_with_plan[number] for number in numbers),
            parts=sorted(map(part_risk, numbers), key=lambda part: (-part.risk, part.part)),
        )

    greatest_first = sorted(sorted(totals), key=totals.__getitem__, reverse=True)
    return FleetRisk(
        machines=len(totals),
        risk=sum(totals.values()),
        risk_with_plan=sum(risks_with_plan[number] for number in counted),
        ranked=[asset_risk(asset_id) for asset_id in greatest_first[places]],
    )


def _days_at_risk(part: PartOutlook, order: OpenWork | None, days: float) -> float:
    """With the plan, a part counts only until its renewal, or until the work that answers its finding."""
    if order and (order.action == "renew" or part.ends_with_any_work):
        return min(max(order.day, 0), days)
    return days
