"""Learns each measuring point's baseline, and derives how far its acceleration has risen above it."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from wearline.assets import Asset, repairs_of
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.names import series_name
from wearline.core.reading_store import BEGINNING, Series
from wearline.core.times import from_micros
from wearline.diagnosis import HOUR_US, Deriver
from wearline.motors.checks import BEARING, BEARING_SCORES, RISE, TOGETHER
from wearline.motors.machine import machine_of
from wearline.motors.records import Record, features_at, points_with, renewals
from wearline.motors.schemas import BaselineAnswer
from wearline.motors.tables import BaselineRow, BaselineStart
from wearline_edge.waveforms.bearing import FAULT_DB
from wearline_edge.waveforms.stages import ACCELERATIONS, VELOCITY, Features
from wearline_models.arrays import Floats
from wearline_models.motor.baseline import Baselines, Duty, Member, medians

_DUTY = ("shaft_rpm", "speed_rpm", "load_pct", "current_a")
_KEPT = (*ACCELERATIONS, VELOCITY, *BEARING_SCORES, *_DUTY)
INPUTS = (ACCELERATIONS[0], *BEARING_SCORES)


def diagnose(backend: Backend, asset: Asset, since: int) -> None:
    if machine_of(backend.kinds, asset) is None:
        return
    stored = Deriver.of(backend, asset)
    for point in points_with(stored, INPUTS):
        if learner := PointBaselines.of(stored, point):
            start = max(since - TOGETHER, BEGINNING) if stored.has(series_name(point, RISE)) else BEGINNING
            before = learner.as_rows()
            learner.forget_from(start)
            stored.derive(series_name(point, RISE), series_name(point, learner.level), start, learner.rises)
            if learner.as_rows() != before:
                learner.save()


def learn_again(session: Session, asset_id: str, point: str, time: int) -> None:
    session.merge(BaselineStart(asset_id=asset_id, point=point, time=time))
    changes.mark_asset(session, changes.SET_UP, asset_id)


def life_starts(session: Session, stored: Deriver, point: str) -> list[int]:
    """When a baseline begins anew: with a new bearing, with a new sensor, or because an engineer said so."""
    chosen = session.get(BaselineStart, (stored.asset, point))
    names = filter(stored.has, (series_name(point, name) for name in (*ACCELERATIONS, VELOCITY)))
    sensors = [
        event.time for name in names for event in stored.screened.events(name) if event.type == "sensor_replaced"
    ]
    repairs = repairs_of(session, stored.asset)
    return sorted({BEGINNING, *renewals(BEARING, repairs, point), *sensors, *([chosen.time] if chosen else [])})


@dataclass
class PointBaselines:
    stored: Deriver
    point: str
    level: str  # the acceleration that is followed
    starts: list[int]
    lives: dict[int, Baselines]  # by their start

    @classmethod
    def of(cls, stored: Deriver, point: str) -> "PointBaselines | None":
        level = next((name for name in ACCELERATIONS if stored.has(series_name(point, name))), None)
        if level is None:
            return None
        with stored.backend.state.read() as session:
            rows = session.scalars(select(BaselineRow).filter_by(asset_id=stored.asset, point=point)).all()
            starts = life_starts(session, stored, point)
        lives = {start: Baselines(level) for start in starts}
        for row in rows:
            members = [Member(hours, features) for hours, features in row.records if level in features]
            if members and row.life_start in lives:
                lives[row.life_start].members[Duty(row.speed_class, row.load_class)] = members
        return cls(stored, point, level, starts, lives)

    def forget_from(self, time: int) -> None:
        """The records from then on are offered again, so that late or withdrawn ones count rightly."""
        for life in self.lives.values():
            earlier = {
                duty: [member for member in members if member.hours < time / HOUR_US]
                for duty, members in life.members.items()
            }
            life.members = {duty: members for duty, members in earlier.items() if members}

    def rises(self, piece: Series) -> Floats:
        """Learns as it goes, so each record is compared with what was known by its time."""
        rises = np.full(len(piece.times), np.nan)
        running = self.stored.screened.running(piece.times)
        records = features_at(self.stored, self.point, piece.times, _KEPT, TOGETHER)
        for row, (time, features) in enumerate(records):
            if running[row] and features.get(self.level, 0) > 0:
                life = self._life_at(time)
                duty = _duty(features)
                shows_damage = any(features.get(name, 0) >= FAULT_DB for name in BEARING_SCORES)
                life.offer(duty, Member(time / HOUR_US, features), shows_damage)
                rises[row] = features[self.level] / life.level_for(duty)
        return rises

    def members_for(self, record: Record) -> list[Member]:
        return self._life_at(record.time).members_for(_duty(record.features))

    def describe(self, record: Record) -> BaselineAnswer | None:
        if not (members := self.members_for(record)):
            return None
        features = medians(members)
        return BaselineAnswer(
            rpm=_first(features, _DUTY[:2]),
            load_pct=features.get("load_pct"),
            current_a=features.get("current_a"),
            records=len(members),
            first=from_micros(round(members[0].hours * 3600) * 10**6),
            last=from_micros(round(members[-1].hours * 3600) * 10**6),
            features={name: value for name, value in features.items() if name not in _DUTY},
        )

    def as_rows(self) -> dict[tuple[int, Duty], list[Member]]:
        return {(start, duty): members for start, life in self.lives.items() for duty, members in life.members.items()}

    def save(self) -> None:
        own = {"asset_id": self.stored.asset, "point": self.point}
        with self.stored.backend.state.write() as session:
            session.execute(delete(BaselineRow).filter_by(**own))
            for (start, duty), members in self.as_rows().items():
                session.add(BaselineRow(**own, life_start=start, **duty._asdict(), records=members))

    def _life_at(self, time: int) -> Baselines:
        return self.lives[self.starts[max(bisect_right(self.starts, time) - 1, 0)]]


def _duty(features: Features) -> Duty:
    rpm = _first(features, _DUTY[:2])
    return Duty.of(rpm or np.nan, features.get("load_pct", np.nan), features.get("current_a", np.nan))


def _first(features: Features, names: Iterable[str]) -> float | None:
    return next((features[name] for name in names if name in features), None)
