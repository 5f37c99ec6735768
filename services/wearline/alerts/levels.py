"""Has a warning level or a limit been passed?

Holds are counted in the readings' own times, from the stored readings, so there is no timer to lose.
"""

from collections.abc import Callable
from datetime import timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy.orm import Session

from wearline.alerts.rules import Rule, Rules
from wearline.alerts.signs import NOT_WATCHED, REPAIRED, SWITCHED_OFF, Cleared, Machine, Sign, time_left
from wearline.alerts.tables import SignRow
from wearline.condition import is_undirected, readings_fall
from wearline.core import words
from wearline.core.cached import cached_property
from wearline.core.changes import CALM
from wearline.core.glossary import term
from wearline.core.reading_store import Series
from wearline.core.specs import Parameter
from wearline.core.texts import _
from wearline.core.times import from_micros
from wearline.screening import inside_their_levels
from wearline_models.arrays import Floats

CLEAR_HOLD_S = 600
_DENSE_GAP_US = 6.5 * 3600e6  # The next reading comes soon enough to wait for.
_DENSE_READINGS = 6
_LOOK_BACK = 24  # readings
_REFRESH = timedelta(minutes=1)  # of an open sign's words
_CALM_REFRESH = timedelta(minutes=10)  # on a large site, while the value has hardly moved
_MARKS = {"limit": _("the limit is {value}"), "warning": _("the warning level is {value}")}
_TITLES = {"limit": _("{label} has passed its limit"), "warning": _("{label} has passed its warning level")}

_Test = Callable[[Floats], NDArray[np.bool_]]


class Latest(NamedTuple):
    """A series' newest believable reading."""

    name: str
    time: int
    value: float


def span_of(parameter: Parameter) -> float:
    """The size of the parameter's working range; 0 if it has no levels."""
    worst = parameter.limit if parameter.limit is not None else parameter.warning
    return 0.0 if worst is None else abs(worst - (parameter.nominal or 0.0))


def worth_a_look(session: Session, changed: set[tuple[str, str]], rules: Rules, signs: dict[str, SignRow]) -> set[str]:
    """Screening has held calm readings against the machine's own levels. Inside those, they can only clear a sign."""
    assets = {asset for asset, _ in changed}
    watched = {asset for asset, name in changed if name != CALM or rules.may_watch_values_of(asset)}
    return assets - inside_their_levels(session, assets - watched - {sign.asset_id for sign in signs.values()})


def judge_level(
    machine: Machine, latest: Latest, rule: Rule, sign: SignRow | None, *, afresh: bool, is_calm: bool
) -> Sign | Cleared | None:
    """None means no change. `afresh` says that settings, repairs or forecasts may have changed too."""
    levels = rule.levels(machine.asset.parameters[latest.name])
    if sign is None and levels.level_of(latest.value) == "normal":  # Nearly every reading ends here, with no query.
        return None
    if rule.off:
        return SWITCHED_OFF
    if levels.warning is None and levels.limit is None:
        return NOT_WATCHED
    check = _Check(machine, latest, rule, levels)
    if sign and not afresh and check.says_nothing_new(sign, _CALM_REFRESH if is_calm else _REFRESH):
        return None
    if latest.time < check.start:
        return REPAIRED
    return check.follow(sign) if sign else check.begin()


class _Check:
    def __init__(self, machine: Machine, latest: Latest, rule: Rule, levels: Parameter) -> None:
        self._machine = machine
        self._latest = latest
        self._rule = rule
        self._levels = levels
        self._level = levels.level_of(latest.value)
        self._direction = -1 if levels.falls else 1
        marks = (("limit", levels.limit), ("warning", levels.warning))
        self._marks = {name: mark for name, mark in marks if mark is not None}
        self._first = min(self._marks.values(), key=lambda mark: self._direction * mark)
        self._clear_at = self._first - self._direction * self._deadband()
        self._is_back = self._direction * (latest.value - self._clear_at) <= 0 and latest.value != self._first

    @cached_property
    def start(self) -> int:
        return self._machine.episode_start(self._latest.name)

    def says_nothing_new(self, sign: SignRow, refresh: timedelta) -> bool:
        just_shown = not sign.historic and from_micros(self._latest.time) - sign.as_of < refresh
        return just_shown and not (self._may_worsen(sign) or self._is_back)

    def begin(self) -> Sign | None:
        machine = self._machine
        if is_undirected(self._levels) and readings_fall(machine.backend, machine.asset, self._latest.name):
            return None  # Its direction is about to be set to "below".
        passed = self._passed()
        return self._sign(*passed) if passed else None

    def follow(self, sign: SignRow) -> Sign | Cleared | None:
        if self._is_back:
            back = self._stayed_inside(self._clear_at)
            if back:
                return Cleared(_("Back at {value}.", value=words.quantity(self._latest.value, self._levels.unit)))
            return None
        if self._may_worsen(sign) and (passed := self._passed()) and passed[0] == "limit":
            return self._sign(*passed)
        if sign.historic and self._level == "normal":
            return None
        return self._sign(self._held_level(sign), self._latest.time)

    def _may_worsen(self, sign: SignRow) -> bool:
        return self._level == "limit" and sign.level != "limit"

    def _held_level(self, sign: SignRow) -> str:
        """A passed limit eases to a warning once the value has stayed half-way back to the warning level."""
        if len(self._marks) == 1:
            return next(iter(self._marks))
        if sign.level != "limit":
            return "warning"
        half_way = (self._marks["limit"] + self._marks["warning"]) / 2
        return "warning" if self._stayed_inside(half_way) else "limit"

    def _passed(self) -> tuple[str, int] | None:
        """The worst level that the readings have stayed past, and since when."""
        needed = self._rule.readings or (2 if self._is_dense else 1)
        for level, mark in self._marks.items():
            if self._stayed(self._past(mark), needed, self._rule.hold_s or 0):
                times, values = self._last(1000)
                before = np.flatnonzero(~self._past(self._first)(values))
                return level, int(times[min(before[-1] + 1, len(times) - 1) if len(before) else 0])
        return None

    def _stayed_inside(self, mark: float) -> bool:
        hold = self._rule.clear_hold_s
        if hold is None:
            far_back = abs(self._latest.value - self._first) >= 3 * abs(self._clear_at - self._first)
            hold = 0 if far_back and not self._is_dense else CLEAR_HOLD_S
        needed = self._rule.readings or (3 if self._is_dense else 1)
        return self._stayed(lambda values: self._direction * (values - mark) <= 0, needed, hold)

    def _sign(self, level: str, since: int) -> Sign:
        machine = self._machine
        asset = machine.asset
        name = self._latest.name
        levels = self._levels
        as_of = from_micros(self._latest.time)
        ends = level == "limit" and levels.ends_life
        marks = _(" and ").join(
            _MARKS[each].format(value=words.quantity(mark, levels.unit)) for each, mark in reversed(self._marks.items())
        )
        spent = ends and levels.forecast and levels.limit == asset.parameters[name].limit
        return Sign(
            type="level",
            asset_id=asset.id,
            parameter=name,
            level=level,
            severity=self._rule.severity or ("critical" if ends else "warning"),
            title=_TITLES[level].format(label=asset.label(name)),
            measured=_(
                "{value} on {time}; {marks}.",
                value=words.quantity(self._latest.value, levels.unit),
                time=words.date_time(as_of),
                marks=marks,
            ),
            time_left=_("None: the limit has been reached.") if spent else time_left(machine, name),
            advice=_advice(levels, level),
            since=from_micros(since),
            as_of=as_of,
            historic=machine.is_historic(name, as_of),
            topics=machine.topics(name),
        )

    def _deadband(self) -> float:
        """From the first level back to the clearing level: 5 % of the range.

        With nominal 32, warning 16 and limit 12 mm, the alert clears at 17 mm.
        """
        levels = self._levels
        clear_at = self._rule.clear_at
        if clear_at is not None and self._direction * (self._first - clear_at) > 0:
            return abs(self._first - clear_at)
        if levels.nominal is not None:
            return min(0.05 * span_of(levels), abs(self._first - levels.nominal) / 4)
        if levels.warning is not None and levels.limit is not None:
            return 0.1 * abs(levels.limit - levels.warning)
        return 0.05 * abs(self._first)

    def _past(self, mark: float) -> _Test:
        return lambda values: self._direction * (values - mark) >= 0

    @cached_property
    def _recent(self) -> Series:
        return self._last(_LOOK_BACK)

    @property
    def _is_dense(self) -> bool:
        times = self._recent.times
        return len(times) >= _DENSE_READINGS and float(np.median(np.diff(times))) <= _DENSE_GAP_US

    def _last(self, count: int) -> Series:
        times, values = self._machine.readings.last(self._latest.name, count, self._latest.time + 1)
        return Series(times[times >= self.start], values[times >= self.start])

    def _stayed(self, test: _Test, needed: int, hold_s: float) -> bool:
        """Whether the last `needed` readings pass the test, and all back to one that is `hold_s` old."""
        recent = self._recent
        if len(recent.values) < needed or not test(recent.values[-needed:]).all():
            return False
        latest = self._latest
        readings = self._machine.readings
        from_time = latest.time - int(hold_s * 1e6)
        if not test(recent.values[recent.times >= from_time]).all():
            return False
        times, values = readings.last(latest.name, 1, from_time + 1)
        if not len(times) or times[0] < self.start or not test(values).all():
            return False
        return bool(test(readings.read(latest.name, from_time, latest.time + 1).values).all())


def _advice(parameter: Parameter, level: str) -> str:
    part = _("the {part}", part=term(parameter.part)) if parameter.part else _("the machine")
    if not parameter.ends_life:
        return _("Confirm it with a second measurement, and read the findings on the machine's page.")
    if not parameter.forecast:
        if level == "limit":
            return _("Reduce the load or stop the machine, and find the cause.")
        return _("Check the load and the conditions that the machine runs in, and watch the value.")
    if level != "limit":
        return _("Inspect {part} at the next chance, and plan the work.", part=part)
    advice = _("Confirm the reading, then repair or renew {part} before running on.", part=part)
    if is_undirected(parameter):
        return _('{advice} If low values are the bad ones, set its direction to "below".', advice=advice)
    return advice
