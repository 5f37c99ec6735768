"""Finds a transformer, and changes the facts on its nameplate."""

from collections.abc import Collection, Mapping

from wearline.assets import Asset, all_assets, get_asset, put_asset
from wearline.core.backend import Backend
from wearline.core.errors import NotFound
from wearline.core.specs import Entry
from wearline.core.texts import _
from wearline.transformers.schemas.thermal import SavedFacts
from wearline.transformers.standards import TableFile, applies_to


def get_transformer(backend: Backend, asset_id: str, tables: TableFile) -> Asset:
    with backend.state.read() as session:
        asset = get_asset(session, backend.kinds, asset_id)
    if not applies_to(backend.kinds, asset, tables):
        raise NotFound(
            _(
                "{asset_id} is not a transformer: its kind, {kind}, has no {tables}.",
                asset_id=asset_id,
                kind=asset.spec.kind,
                tables=tables,
            )
        )
    return asset


def transformers_in_service(backend: Backend, tables: TableFile) -> list[Asset]:
    kinds = [kind for kind in backend.kinds.all if backend.kinds.file(kind, tables)]
    with backend.state.read() as session:
        return [asset for kind in kinds for asset in all_assets(session, backend.kinds, kind) if not asset.retired]


def save_facts(backend: Backend, asset_id: str, entries: Mapping[str, Entry], replaced: Collection[str]) -> SavedFacts:
    """The entries named in `replaced` are removed first."""
    with backend.state.write() as session:
        spec = get_asset(session, backend.kinds, asset_id).spec
        nameplate = {name: value for name, value in spec.nameplate.items() if name not in replaced} | dict(entries)
        put_asset(session, backend.kinds, asset_id, spec.model_copy(update={"nameplate": nameplate}))
    return SavedFacts(nameplate=nameplate)
