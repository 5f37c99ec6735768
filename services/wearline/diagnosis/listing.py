"""The findings of the whole fleet."""

from typing import Literal

from sqlalchemy import Select, case, select

from wearline.assets import AssetRow
from wearline.diagnosis.schemas import FindingAnswer
from wearline.diagnosis.tables import Finding

FindingState = Literal["open", "cleared", ""]


def findings_query(state: FindingState, asset: str, site: str) -> Select[Finding, str]:
    """The open ones first, by severity; then the newest first."""
    is_cleared = Finding.cleared.is_not(None)
    query = select(Finding, AssetRow.site).join(AssetRow)
    if state:
        query = query.where(is_cleared if state == "cleared" else ~is_cleared)
    for column, wanted in ((AssetRow.id, asset), (AssetRow.site, site)):
        if wanted:
            query = query.where(column == wanted)
    urgency = case({"critical": 0, "warning": 1}, value=Finding.severity, else_=2)
    return query.order_by(is_cleared, urgency, Finding.since.desc(), Finding.id)


def describe_finding(finding: Finding, site: str) -> FindingAnswer:
    others = {"asset": finding.asset_id, "site": site}
    own = {name: getattr(finding, name) for name in FindingAnswer.model_fields.keys() - others}
    return FindingAnswer.model_validate(own | others)
