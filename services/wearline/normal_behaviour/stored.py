"""Models of normal behaviour, and the residual parameter that each gives its asset."""

from dataclasses import asdict
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.assets import Asset, get_asset, put_asset
from wearline.core import changes
from wearline.core.database import ASSET
from wearline.core.errors import NotFound
from wearline.core.kinds import Kinds
from wearline.core.specs import Parameter
from wearline.core.texts import _
from wearline.normal_behaviour.tables import NormalModelRow
from wearline_models.normal_behaviour import NormalModel

_MODELS = select(NormalModelRow).filter_by(asset_id=ASSET).order_by(NormalModelRow.target)


def residual_name(target: str) -> str:
    return f"{target}_residual"


def models_of(session: Session, asset_id: str) -> list[NormalModelRow]:
    return list(session.scalars(_MODELS, {"asset": asset_id}))


def plan_model(
    session: Session, asset_id: str, target: str, inputs: list[str], start: datetime, until: datetime
) -> NormalModelRow:
    """A model that is trained once the readings reach `until`. It takes the place of the target's present one."""
    changes.mark_asset(session, changes.SET_UP, asset_id)
    period = {"healthy_from": start, "healthy_until": until}
    return session.merge(
        NormalModelRow(asset_id=asset_id, target=target, inputs=inputs, model={}, problem=None, **period)
    )


def save_model(session: Session, kinds: Kinds, row: NormalModelRow, model: NormalModel) -> None:
    """Also sets the residual's levels, from the new model's scatter."""
    asset = get_asset(session, kinds, row.asset_id)
    name = residual_name(row.target)
    measured = asset.parameter(row.target) or Parameter()
    label = _("{label}, difference from normal", label=asset.label(row.target)[:170])
    usual = Parameter(label=label, unit=measured.unit, part=measured.part, ends_life=False)
    own = asset.spec.parameters.get(name, usual).model_dump(exclude_unset=True, exclude={"direction"})
    side = -1 if measured.falls else 1
    warning = float(f"{side * model.warning:.2g}")
    limit = float(f"{side * model.limit:.2g}")
    _set_parameter(session, kinds, asset, name, Parameter(**own | {"nominal": 0, "warning": warning, "limit": limit}))
    row.model = asdict(model)
    changes.mark_asset(session, changes.SET_UP, asset.id)


def remove_model(session: Session, kinds: Kinds, asset_id: str, target: str) -> None:
    """The residual's readings stay. Its levels go, or its last value would hold the asset in alarm for ever."""
    asset = get_asset(session, kinds, asset_id)
    row = session.get(NormalModelRow, (asset_id, target))
    if row is None:
        raise NotFound(_("{asset_id} has no model of {target!r}.", asset_id=asset_id, target=target))
    session.delete(row)
    if residual := asset.spec.parameters.get(name := residual_name(target)):
        plain = residual.model_dump(exclude_unset=True, exclude={"nominal", "warning", "limit"})
        _set_parameter(session, kinds, asset, name, Parameter(**plain))


def _set_parameter(session: Session, kinds: Kinds, asset: Asset, name: str, parameter: Parameter) -> None:
    parameters = asset.spec.parameters | {name: parameter}
    put_asset(session, kinds, asset.id, asset.spec.model_copy(update={"parameters": parameters}))
