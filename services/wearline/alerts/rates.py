"""Is a parameter moving towards its limit much faster than it used to?"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from wearline.alerts.levels import span_of
from wearline.alerts.rules import Rule, Rules
from wearline.alerts.signs import (
    NOT_WATCHED,
    REPAIRED,
    SWITCHED_OFF,
    Cleared,
    Machine,
    Sign,
    Verdicts,
    key_of,
    time_left,
)
from wearline.alerts.tables import SignRow
from wearline.core import words
from wearline.core.changes import WHOLE_ASSET
from wearline.core.specs import Parameter
from wearline.core.texts import _
from wearline.core.times import DAY_US, from_micros, to_micros
from wearline.readings import series_of
from wearline.screening import trend_of

_WINDOW_DAYS = 7.0
_SHORTEST_WINDOW_US = DAY_US // 24
_LEAST_SHARE = 0.1  # of the working range, within one window
_TIMES_USUAL = 4
_TIMES_NOISE = 5
_EARLIER_WINDOWS = 8
_FEWEST_EARLIER_POINTS = 4
_DUTIES = {"speed_rpm", "load_pct", "current_a"}
_SAMPLE = 7  # readings, whose median is one point
# A new mounting changes a sensor's gain, but seldom this much. A larger step is reported, however flat it stays.
_MOST_FROM_MOUNTING = 1.8
_POINTS_TO_SHOW_A_STEP = 15  # With fewer, screening may change its mind on whether a step is flat.


class _Point(NamedTuple):
    time: int
    value: float


def watches_rate(parameter: Parameter, rule: Rule) -> bool:
    """By default only wear: a temperature follows the load, and gases have a diagnosis of their own."""
    wears = parameter.forecast and parameter.ends_life and span_of(parameter) > 0
    return not rule.off and (wears or rule.per_day is not None)


def judge_rates(machine: Machine, names: set[str], rules: Rules, signs: Mapping[str, SignRow]) -> Verdicts:
    """`names` are the series that have changed, and `signs` the asset's open ones."""
    asset = machine.asset
    verdicts: Verdicts = {}
    if WHOLE_ASSET in names:
        verdicts |= {key: NOT_WATCHED for key, sign in signs.items() if sign.type == "rate"}
    for name, row in series_of(machine.session, asset.id).items():
        if name in asset.parameters and names & {name, WHOLE_ASSET}:
            key = key_of("rate", asset.id, name)
            verdicts.pop(key, None)
            if verdict := _judge_rate(machine, name, row.first_time, rules.of("rate", asset, name), signs.get(key)):
                verdicts[key] = verdict
    return verdicts


def _judge_rate(
    machine: Machine, name: str, first_time: int, rule: Rule, sign: SignRow | None
) -> Sign | Cleared | None:
    parameter = machine.asset.parameters[name]
    if not watches_rate(parameter, rule):
        return SWITCHED_OFF if rule.off else NOT_WATCHED
    repaired = machine.episode_start(name)
    if sign and to_micros(sign.since) < repaired:
        return REPAIRED
    new_sensor = max((e.time for e in machine.readings.events(name) if e.type == "sensor_replaced"), default=first_time)
    if sign and to_micros(sign.since) < new_sensor:
        return Cleared(_("The sensor was replaced."))
    track = _track_of(machine, name, max(first_time, repaired), new_sensor, rule)
    return _judge_change(machine, name, rule, track) if track else None


def _judge_change(machine: Machine, name: str, rule: Rule, track: "_Track") -> Sign | Cleared | None:
    parameter = machine.asset.parameters[name]
    latest, earlier = track.points(2)
    change = (-1 if parameter.falls else 1) * (latest.value - earlier.value)
    days = (latest.time - earlier.time) / DAY_US
    least = rule.per_day * days if rule.per_day else _LEAST_SHARE * span_of(parameter)
    if change < least:
        return Cleared(_("The change has slowed down.")) if change < least / 2 else None
    against = _what_it_exceeds(track, change, days, rule, parameter.unit)
    if against is None or (not rule.per_day and _duty_explains(machine, name, earlier, latest)):
        return None
    if not rule.per_day and _is_within_a_remounting(parameter, earlier, latest):
        stepped = track.flat_rise()
        if stepped is None:
            return None
        if change - stepped < least:
            return Cleared(_("The rise was one flat step, as from a remounted sensor. Check the mounting."))
    return _sign(machine, name, rule, track, against)


def _sign(machine: Machine, name: str, rule: Rule, track: "_Track", against: str) -> Sign:
    parameter = machine.asset.parameters[name]
    latest, earlier = track.points(2)
    change = abs(latest.value - earlier.value)
    days = (latest.time - earlier.time) / DAY_US
    measured = _(
        "From {earlier} to {latest} in {duration}, or {change} a day. {against}",
        earlier=words.number(earlier.value),
        latest=words.quantity(latest.value, parameter.unit),
        duration=words.duration(days),
        change=words.quantity(change / days, parameter.unit),
        against=against,
    )
    as_of = from_micros(track.end)
    can_be_outrun = name in machine.forecasts and machine.forecasts[name].date(90) and parameter.ends_life
    return Sign(
        type="rate",
        asset_id=machine.asset.id,
        parameter=name,
        severity=rule.severity or "warning",
        title=_("{label} is falling unusually fast", label=machine.asset.label(name))
        if parameter.falls
        else _("{label} is rising unusually fast", label=machine.asset.label(name)),
        measured=measured,
        time_left=time_left(machine, name)
        + (" " + _("A sudden change can outrun a forecast.") if can_be_outrun else ""),
        advice=_("Find out what changed: the load, the mounting, the sensor, or new damage. Measure more often."),
        since=from_micros(earlier.time),
        as_of=as_of,
        historic=machine.is_historic(name, as_of),
        topics=machine.topics(name),
    )


def _track_of(machine: Machine, name: str, born: int, new_sensor: int, rule: Rule) -> "_Track | None":
    """None while the series cannot be judged: its sensor is broken, or its history is too short."""
    series = machine.series.get(name)
    if series is None or series.fault or series.measured is None:
        return None
    end = to_micros(series.measured)
    window = int((rule.window_days or _WINDOW_DAYS) * DAY_US)
    start = max(born, new_sensor)
    if rule.window_days is None:  # A young series is judged over what it has.
        # A user's rate is not held against the noise, so a new sensor must not shorten its window to an hour.
        age = end - (born if rule.per_day else start)
        window = max(min(window, age // 5), _SHORTEST_WINDOW_US)
    track = _Track(machine, name, start, end, window)
    return track if end - start >= window and len(track.points(2)) == 2 else None


def _what_it_exceeds(track: "_Track", change: float, days: float, rule: Rule, unit: str) -> str | None:
    """As a sentence; or None if such a change is usual for this series."""
    if rule.per_day:
        return _("The rule allows {per_day} a day.", per_day=words.quantity(rule.per_day, unit))
    earlier = track.points(2 + _EARLIER_WINDOWS)[1:]
    if len(earlier) < _FEWEST_EARLIER_POINTS:
        return None
    times, values = np.array(earlier).T
    usual = float(np.quantile(np.abs(np.diff(values) / np.diff(times)), 0.75)) * DAY_US
    if change / days < _TIMES_USUAL * usual or change < _TIMES_NOISE * track.noise(earlier[0].time):
        return None
    return _("Before, it seldom moved by more than {usual} a day.", usual=words.quantity(usual, unit))


def _duty_explains(machine: Machine, name: str, earlier: _Point, latest: _Point) -> bool:
    """Whether the machine runs faster or harder than before, by enough to account for the rise.

    Vibration from unbalance grows with the square of the speed, and a winding's heating with the square of the load.
    """
    if not machine.asset.parameters[name].while_running or earlier.value <= 0:
        return False
    for duty in machine.series.keys() & _DUTIES:
        before, after = (machine.readings.last(duty, _SAMPLE, point.time + 1).values for point in (earlier, latest))
        was = float(np.median(before)) if len(before) else 0.0
        if was > 0 and len(after) and 1 < latest.value / earlier.value <= (float(np.median(after)) / was) ** 2:
            return True
    return False


def _is_within_a_remounting(parameter: Parameter, earlier: _Point, latest: _Point) -> bool:
    is_amplitude = parameter.while_running and not parameter.falls
    return is_amplitude and latest.value < _MOST_FROM_MOUNTING * earlier.value


class _Track:
    """A series seen at steps of one window back from its end, with one small query for each step."""

    def __init__(self, machine: Machine, name: str, start: int, end: int, window: int) -> None:
        self.end = end
        self._readings = machine.readings
        self._name = name
        self._start = start
        self._window = window
        self._points: list[_Point] = []

    def points(self, count: int) -> list[_Point]:
        """Newest first."""
        points = self._points
        while len(points) < count:
            end = points[-1].time - self._window if points else self.end
            times, values = self._readings.last(self._name, _SAMPLE, end + 1)
            if not len(times) or times[-1] < self._start:
                break
            near = times >= max(self._start, times[-1] - self._window // 2)
            points.append(_Point(int(np.median(times[near])), float(np.median(values[near]))))
        return points[:count]

    def flat_rise(self) -> float | None:
        """How much of the latest window's rise screening takes for a changed sensor.

        None while a jump is too new to tell, if the readings that will tell it come within half a window.
        """
        latest, earlier = self.points(2)
        start = max(self._start, earlier.time - _EARLIER_WINDOWS * self._window)
        trend = trend_of(self._readings, self._name, start, self.end + 1)
        # The earlier point is a median of several readings, so a step may lie a little before its time.
        since = earlier.time - self._window // 4
        lately = trend.readings.values[trend.readings.times >= self.end - self._window // 2]
        values = np.append(lately[-_POINTS_TO_SHOW_A_STEP:], latest.value)
        jump = np.max(values[2:] - values[:-2], initial=0)  # over two points, because one may straddle the step
        if jump > (latest.value - earlier.value) / 2 and not any(time > since for time in trend.real_steps):
            return None
        return sum(size for time, size in trend.levelled().steps if time > since and size > 0)

    def noise(self, end: int) -> float:
        """The standard deviation of one reading, from the steps between neighbours."""
        times, values = self._readings.last(self._name, 30, end + 1)
        steps = np.diff(values[times >= self._start])
        return float(1.05 * np.median(np.abs(steps - np.median(steps)))) if len(steps) else 0.0
