"""The asset's fault searches, and the way into a new one."""

from wearline.console.panels import Panel
from wearline.locating.searches import found_labels, searches_query
from wearline.store.assets import Asset
from wearline.store.backend import Backend

ORDER = 65


def panel(backend: Backend, asset: Asset) -> Panel | None:
    if not backend.kinds.file(asset.spec.kind, "faults.toml"):
        return None
    with backend.state.read() as session:
        searches = [(search, found_labels(search)) for search in session.scalars(searches_query(asset.id).limit(5))]
    return Panel("panels/searches.html", {"searches": searches})
