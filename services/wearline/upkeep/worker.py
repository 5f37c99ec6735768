"""Keeps long series' summaries ready, so that no page waits for one, and thins old readings if asked to."""

from sqlalchemy import select

from wearline.store.summaries import RAW_AT_MOST, refresh
from wearline.store.tables.intake import SeriesRow
from wearline.upkeep.thinning import thin_some
from wearline.worker import Worker


class Upkeep(Worker):
    idle_s = 2.0

    def step(self) -> bool:
        longest = select(SeriesRow.asset_id, SeriesRow.parameter).order_by(SeriesRow.unsummarised.desc())
        with self.backend.state.read() as session:
            behind = session.execute(longest.where(SeriesRow.unsummarised > RAW_AT_MOST).limit(1)).first()
        if behind:
            refresh(self.backend, *behind)
        days = self.backend.settings.thin_after_days
        thinned = days is not None and thin_some(self.backend, days)
        return thinned or behind is not None


WORKERS = [Upkeep]
