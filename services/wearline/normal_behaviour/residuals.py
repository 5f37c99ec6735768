"""Keeps the residual of each model of normal behaviour up to date."""

from functools import partial

from sqlalchemy import update

from wearline.assets import Asset
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.reading_store import Series
from wearline.core.times import to_micros
from wearline.diagnosis import Deriver
from wearline.normal_behaviour.stored import models_of, residual_name
from wearline.normal_behaviour.tables import NormalModelRow
from wearline.normal_behaviour.training import REACH, judge, train
from wearline_models.arrays import Floats
from wearline_models.errors import ModelError

INPUTS = None


def diagnose(backend: Backend, asset: Asset, since: int) -> None:
    with backend.state.read() as session:
        rows = models_of(session, asset.id)
    for row in rows:
        stored = Deriver.of(backend, asset)
        if not stored.has(row.target, *row.inputs) or row.problem:
            continue
        if row.model:
            stored.derive(residual_name(row.target), row.target, max(since - REACH, 0), partial(_residual, stored, row))
        elif min(stored.series[name].last_time for name in (row.target, *row.inputs)) >= to_micros(row.healthy_until):
            _train_planned(stored, row)


def _train_planned(stored: Deriver, row: NormalModelRow) -> None:
    """Training marks the asset as changed, so its residual follows on the next pass."""
    try:
        train(stored, [row.target], row.inputs, row.healthy_from, row.healthy_until)
    except (InputError, ModelError) as error:
        same = update(NormalModelRow).filter_by(
            asset_id=row.asset_id, target=row.target, healthy_until=row.healthy_until
        )
        with stored.backend.state.write() as session:
            session.execute(same.values(problem=str(error)))


def _residual(stored: Deriver, row: NormalModelRow, measured: Series) -> Floats:
    return judge(stored, row, measured)[1]
