"""The findings of every diagnosis method, as one list."""

from fastapi import APIRouter

from wearline.core.fields import Line
from wearline.diagnosis.listing import FindingState, describe_finding, findings_query
from wearline.diagnosis.schemas import FindingAnswer
from wearline.web.paging import Page, Paging
from wearline.web.roles import Stores, Viewer

router = APIRouter(tags=["Assets"])


@router.get("/findings")
def list_findings(
    backend: Stores, paging: Paging, _: Viewer, state: FindingState = "", asset: Line = "", site: Line = ""
) -> Page[FindingAnswer]:
    """What the diagnosis methods have found: the open findings first, the most severe on top."""
    with backend.state.read() as session:
        return paging.of_query(session, findings_query(state, asset, site), describe_finding)
