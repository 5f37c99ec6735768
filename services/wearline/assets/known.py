"""Assets for workers that meet the same thousands every minute."""

import json
from collections.abc import Collection
from weakref import WeakKeyDictionary

from sqlalchemy import Text, bindparam, cast, select
from sqlalchemy.orm import Session

from wearline.assets.asset import Asset
from wearline.assets.register import asset_from_row
from wearline.assets.tables import AssetRow
from wearline.core.bulk import fetch_exactly
from wearline.core.kinds import Kinds

_STORED = select(AssetRow.id, AssetRow.kind, cast(AssetRow.spec, Text), AssetRow.point_series).where(
    AssetRow.id.in_(bindparam("ids", expanding=True))
)
# By tag: the stored settings and points, and the asset that follows from them. All of a server's workers share it.
_known: WeakKeyDictionary[Kinds, dict[str, tuple[tuple[str, str | None], Asset]]] = WeakKeyDictionary()


def known_assets(session: Session, kinds: Kinds, ids: Collection[str]) -> dict[str, Asset]:
    """Works an asset out again only when its stored settings or points differ, so it is never out of date.

    It does not heed a caller's sites, so it is not for routes.
    """
    known = _known.setdefault(kinds, {})
    assets = {}
    for name, kind, spec, point_series in fetch_exactly(session, _STORED, {"ids": list(ids)}) if ids else ():
        entry = known.get(name)
        if entry is None or entry[0] != (spec, point_series):
            row = AssetRow(id=name, kind=kind, spec=json.loads(spec), point_series=point_series)
            entry = ((spec, point_series), asset_from_row(row, kinds))
            known[name] = entry
        assets[name] = entry[1]
    return assets
