"""The two queues of the alert service, and how a worker saves what it has judged."""

from collections.abc import Collection, Mapping
from datetime import datetime, timedelta

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from wearline.alerts.incidents import Incidents
from wearline.alerts.signs import Sign, Verdicts
from wearline.alerts.tables import Alert, Notice, SignRow
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.changes import NO_SERIES, WHOLE_ASSET
from wearline.core.database import wake_on_commit
from wearline.core.reading_store import BEGINNING
from wearline.forecasts import ForecastRow

LEVELS = "alerts"
TRENDS = "alert_trends"
NOTICES = "notices"  # no queue of changes: it only wakes the sender
_NOTICES_KEPT = timedelta(days=30)


def save_verdicts(
    backend: Backend, session: Session, queue: str, pending: Collection[changes.Change], verdicts: Verdicts, event: int
) -> None:
    again: set[str] = set()
    if verdicts:
        applied = Incidents(session, backend.clock()).apply(verdicts, event)
        wake_on_commit(session, [NOTICES])
        # Another worker may have judged newer readings without seeing what was just raised or cleared here.
        assets = {asset for asset in applied.changed if asset}
        same = changes.versions(session, queue, assets)
        again = {c.asset for c in pending if c.asset in assets and (c.asset, c.parameter, c.version) not in same}
        again |= {asset for asset in applied.dropped if asset}
    changes.done(session, queue, sorted(pending, key=lambda change: (change.asset, change.parameter)))
    changes.mark(session, [queue], {(asset, WHOLE_ASSET): BEGINNING for asset in again})


def only_news(verdicts: Verdicts, signs: Mapping[str, SignRow]) -> Verdicts:
    """Leaves out the verdicts that would change nothing."""

    def is_news(key: str) -> bool:
        verdict = verdicts[key]
        row = signs.get(key)
        if row is None or not isinstance(verdict, Sign):
            return (row is None) == isinstance(verdict, Sign)
        return any(getattr(row, name) != value for name, value in vars(verdict).items() if name != "since")

    return {key: verdict for key, verdict in verdicts.items() if is_news(key)}


def assets_to_review(session: Session) -> list[str]:
    """A life shortens even when no reading comes, so these are judged again now and then."""
    watched = session.scalars(select(ForecastRow.asset_id).union(select(SignRow.asset_id).filter_by(type="finding")))
    return [asset for asset in watched if asset]


def review(session: Session, assets: Collection[str]) -> None:
    changes.mark(session, [TRENDS], {(asset, NO_SERIES): BEGINNING for asset in assets}, routine=True)


def drop_old_notices(session: Session, now: datetime) -> None:
    still_open = select(Alert.id).where(Alert.id == Notice.alert_id, Alert.open_key.is_not(None)).exists()
    session.execute(delete(Notice).where(Notice.sent < now - _NOTICES_KEPT, ~still_open))
