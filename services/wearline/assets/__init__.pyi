from .asset import Asset
from .known import known_assets
from .nameplate import SHOWN, Nameplate, read_nameplate
from .register import (
    all_assets,
    area_names,
    asset_from_row,
    asset_ids,
    check_asset,
    find_asset,
    get_asset,
    matches_text,
    put_asset,
    site_names,
    store_spec,
)
from .repairs import (
    Episode,
    Found,
    confirm_repair,
    dismissed_repairs,
    episodes_of,
    record_detected,
    record_repair,
    repairs_of,
    withdraw_detected,
)
from .schemas import AssetAnswer, describe_asset
from .tables import AssetRow, Repair
from .zones import WHOLE_PLANT, set_zones, time_at, zone_of, zones_by_site

__all__ = [
    "SHOWN",
    "WHOLE_PLANT",
    "Asset",
    "AssetAnswer",
    "AssetRow",
    "Episode",
    "Found",
    "Nameplate",
    "Repair",
    "all_assets",
    "area_names",
    "asset_from_row",
    "asset_ids",
    "check_asset",
    "confirm_repair",
    "describe_asset",
    "dismissed_repairs",
    "episodes_of",
    "find_asset",
    "get_asset",
    "known_assets",
    "matches_text",
    "put_asset",
    "read_nameplate",
    "record_detected",
    "record_repair",
    "repairs_of",
    "set_zones",
    "site_names",
    "store_spec",
    "time_at",
    "withdraw_detected",
    "zone_of",
    "zones_by_site",
]
