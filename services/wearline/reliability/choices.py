"""What a user can choose among the service's own records."""

from typing import Any

from sqlalchemy import select

from wearline.assets import AssetRow, Repair
from wearline.core.backend import Backend
from wearline.reliability.summaries import element_title
from wearline.reliability.tables import Failure


def kinds_and_sites(backend: Backend) -> dict[str, Any]:
    with backend.state.read() as session:
        rows = session.execute(select(AssetRow.kind, AssetRow.site).distinct()).all()
    titles = {name: kind.title for name, kind in backend.kinds.all.items()}
    return {
        "kinds": sorted({(kind, titles.get(kind, kind)) for kind, _ in rows}),
        "sites": sorted({(site, site) for _, site in rows if site}),
    }


def recorded_parts(backend: Backend, kind: str | None) -> list[tuple[str, str]]:
    """Whatever has been renewed or has failed."""
    labels = {name: p.label for each in backend.kinds.all.values() for name, p in each.parameters.items()}
    with backend.state.read() as session:
        queries = [select(column).join(AssetRow).distinct() for column in (Repair.parameter, Failure.element)]
        names = {n for q in queries for n in session.scalars(q.where(AssetRow.kind == kind) if kind else q) if n}
    return sorted(
        ((name, labels.get(name) or element_title(name)) for name in names), key=lambda pair: pair[1].casefold()
    )
