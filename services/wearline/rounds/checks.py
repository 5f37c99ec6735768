"""When a typed value looks mistyped. The checks go to the phone as plain bounds, so it can ask without a signal.

A check only asks. Whatever the technician confirms is stored.
"""

import math
from collections.abc import Iterator, Sequence

from wearline.core import words
from wearline.core.specs import Parameter
from wearline.core.texts import _
from wearline.rounds.schemas import Check
from wearline_models.screening import Sensor

_FAR = 3  # times higher or lower. A slip of the decimal mark is 10, and honest scatter is well under 3.
_TEMPERATURE_STEP = {"°C": 30, "°F": 54, "K": 30}  # A ratio of temperatures means nothing.
_SMALL_SHARE = 0.1  # of the way to the limit: a smaller change is not worth a question
_GROWN_SHARE = 0.1  # A part that wears down should not have grown by more than this.


def checks_for(parameter: Parameter, sensor: Sensor, recent: Sequence[float]) -> list[Check]:
    """The gravest first. `recent` are the last few believed values, oldest first."""
    checks = [*_outside_range(parameter, sensor)]
    if recent and sensor.counter:
        checks += _counter_jumps(parameter, recent[-1])
    elif recent:
        checks += [*_far_from(parameter, recent), *_has_grown(parameter, recent[-1])]
    if not recent or parameter.level_of(recent[-1]) == "normal":
        checks += _past_limit(parameter)
    if not recent and parameter.falls and parameter.nominal and parameter.nominal > 0:
        checks.append(
            Check(
                above=_FAR * parameter.nominal,
                question=_("When new, it is {nominal}.", nominal=_said(parameter.nominal, parameter)),
            )
        )
    return checks


def question_about(value: float, checks: Sequence[Check]) -> str | None:
    for check in checks:
        if (check.above is not None and value > check.above) or (check.below is not None and value < check.below):
            return check.question
    return None


def _outside_range(parameter: Parameter, sensor: Sensor) -> Iterator[Check]:
    if math.isfinite(sensor.low):
        yield Check(below=sensor.low, question=_("It cannot be below {low}.", low=_said(sensor.low, parameter)))
    if math.isfinite(sensor.high):
        yield Check(above=sensor.high, question=_("It cannot be above {high}.", high=_said(sensor.high, parameter)))


def _counter_jumps(parameter: Parameter, last: float) -> Iterator[Check]:
    yield Check(below=last, question=_("The counter was already at {last}.", last=_said(last, parameter)))
    yield Check(
        above=_FAR * max(last, 1000), question=_("The counter was only at {last}.", last=_said(last, parameter))
    )


def _far_from(parameter: Parameter, recent: Sequence[float]) -> Iterator[Check]:
    """From all the recent values, so that a quantity which swings widely gets no questions."""
    last = _said(recent[-1], parameter)
    lowest = min(recent)
    highest = max(recent)
    if step := _TEMPERATURE_STEP.get(parameter.unit):
        high = highest + step
        low = lowest - step
    elif lowest >= 0 and (highest > 0 or parameter.limit):
        small = _SMALL_SHARE * abs(parameter.limit or 0)
        high = max(_FAR * highest, highest + small)
        low = lowest / _FAR
    else:
        return
    yield Check(above=high, question=_("That is far above the last reading, {last}.", last=last))
    yield Check(below=low, question=_("That is far below the last reading, {last}.", last=last))


def _has_grown(parameter: Parameter, last: float) -> Iterator[Check]:
    if parameter.falls and parameter.nominal is not None and parameter.unit == "mm":
        question = _(
            "That is more than the last reading, {last}. If the part is new, record the repair too.",
            last=_said(last, parameter),
        )
        yield Check(above=last + _GROWN_SHARE * abs(parameter.nominal), question=question)


def _past_limit(parameter: Parameter) -> Iterator[Check]:
    if parameter.limit is not None:
        question = _("That is at or past the limit of {limit}.", limit=_said(parameter.limit, parameter))
        if parameter.falls:
            yield Check(below=math.nextafter(parameter.limit, math.inf), question=question)
        else:
            yield Check(above=math.nextafter(parameter.limit, -math.inf), question=question)


def _said(value: float, parameter: Parameter) -> str:
    return words.quantity(value, parameter.unit)
