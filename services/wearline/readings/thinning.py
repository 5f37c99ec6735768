"""Keeps track of how far each series has been thinned. What is to go is decided by the storage feature."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import update
from sqlalchemy.orm import Session

from wearline.core.reading_store import Series
from wearline.readings.journal import note_steps
from wearline.readings.removal import steps_to_remove
from wearline.readings.tables import SeriesRow


def note_thinning(
    session: Session, asset: str, parameter: str, found: Series, goes: NDArray[np.bool_], until: int
) -> None:
    """In an open journal. No service is told: each has judged these readings whole, and its verdict stands."""
    note_steps(session, steps_to_remove(asset, parameter, found, goes))
    session.execute(update(SeriesRow).filter_by(asset_id=asset, parameter=parameter).values(thinned_to=until))


def thin_again_from(session: Session, starts: Mapping[tuple[str, str], int]) -> None:
    """`starts` gives a time for each asset and parameter."""
    for (asset, parameter), start in starts.items():
        series = update(SeriesRow).filter_by(asset_id=asset, parameter=parameter)
        session.connection().execute(series.where(SeriesRow.thinned_to > start).values(thinned_to=start))
