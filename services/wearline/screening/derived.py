"""Which readings Wearline derived itself. They are no sensor's, and no evidence of whether the machine ran."""

import json

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.core.database import ASSET, execute_on_rows
from wearline.screening.tables import DerivedSpan

_SPANS = select(DerivedSpan.parameter, DerivedSpan.first_time, DerivedSpan.last_time).filter_by(asset_id=ASSET)
_SAVE = """
    INSERT INTO derived_spans (asset_id, parameter, first_time, last_time, last_values) {rows}
    ON CONFLICT (asset_id, parameter) DO UPDATE SET
        first_time = excluded.first_time, last_time = excluded.last_time, last_values = excluded.last_values
"""


def save_derived_span(session: Session, span: DerivedSpan) -> None:
    row = (span.asset_id, span.parameter, span.first_time, span.last_time, json.dumps(span.last_values))
    execute_on_rows(session, _SAVE, [row])


def derived_spans(session: Session, asset_id: str) -> dict[str, tuple[int, int]]:
    """By series: the times of the first and the last derived reading."""
    return {name: (first, last) for name, first, last in session.execute(_SPANS, {"asset": asset_id})}
