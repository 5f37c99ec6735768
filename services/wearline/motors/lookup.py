"""Finds a motor among the assets."""

from sqlalchemy.orm import Session

from wearline.assets import Asset, get_asset
from wearline.core.errors import NotFound
from wearline.core.kinds import Kinds
from wearline.core.texts import _
from wearline.motors.machine import Machine, machine_of


def get_motor(session: Session, kinds: Kinds, asset_id: str) -> tuple[Asset, Machine]:
    asset = get_asset(session, kinds, asset_id)
    machine = machine_of(kinds, asset)
    if machine is None:
        raise NotFound(_("{asset_id} is not a motor.", asset_id=asset_id))
    return asset, machine
