"""Top oil, winding hot spot and the ageing of paper, by the difference equations of IEC 60076-7."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.texts import _

Paper = Literal["kraft", "upgraded"]

CLOSE_MIN = 180  # Readings this close show how the temperatures move. Further apart, each is taken as steady.
GAP_MIN = 720  # Readings further apart than this cannot show the daily cycle.
HIGHEST_LOAD_PU = 3
AMBIENT_RANGE_C = (-70, 70)
TOP_OIL_RANGE_C = (-70, 180)
_TRUSTED_MEAN_MIN = 1440
_OUTAGE_STEPS = 3  # A step this many times as long as the one before is an outage, and not a slower pace of readings.
_AMBIENT_HOLDS_MIN = 1440
_TOP_OIL_HOLDS_MIN = 60
_HOTTEST_AGEING_C = 200  # the laws of ageing say nothing of paper that chars


@dataclass(frozen=True)
class Cooling:
    oil_exponent_x: float
    winding_exponent_y: float
    oil_const_k11: float
    winding_const_k21: float
    winding_const_k22: float
    oil_time_min: float
    winding_time_min: float
    top_oil_rise_k: float  # over ambient, at rated load
    hot_spot_gradient_k: float  # over top oil, at rated load
    loss_ratio: float  # load loss ÷ no-load loss

    def __post_init__(self) -> None:
        if not all(0.1 <= value <= 1000 for value in vars(self).values()):
            raise ModelError(_("every thermal constant must lie between 0.1 and 1000"))


@dataclass(frozen=True)
class ThermalState:
    """All that must be remembered between two readings."""

    minute: float
    top_oil_c: float
    winding_rise_k: float
    oil_flow_k: float  # what the oil's slower flow takes off the winding's rise
    lost_min: float = 0.0  # of the paper's life, in all
    gap_min: float = 0.0  # time without readings
    measured_min: float = 0.0  # time with them,
    measured_lost_min: float = 0.0  # and the life lost in it
    step_min: float = 0.0  # since the reading before

    @property
    def hot_spot_c(self) -> float:
        return self.top_oil_c + self.winding_rise_k - self.oil_flow_k


class Steady(NamedTuple):
    """The three terms of the hot spot, once a load has lasted long enough."""

    top_oil_c: float
    winding_rise_k: float
    oil_flow_k: float

    @property
    def hot_spot_c(self) -> float:
        return self.top_oil_c + self.winding_rise_k - self.oil_flow_k


def ageing_rate(hot_spot_c: float, paper: Paper) -> float:
    """Minutes of life lost each minute: IEC 60076-7's relative ageing rate V.

    >>> ageing_rate(104, "kraft"), ageing_rate(110, "upgraded")
    (2.0, 1.0)
    """
    hot_spot_c = min(hot_spot_c, _HOTTEST_AGEING_C)
    if paper == "kraft":
        return math.pow(2, (hot_spot_c - 98) / 6)
    return math.exp(15000 / 383 - 15000 / (hot_spot_c + 273))


def relative_losses(load_pu: float, loss_ratio: float) -> float:
    """The losses as a share of those at rated load: (1 + R·K²) / (1 + R), in IEC 60076-7."""
    return (1 + loss_ratio * load_pu**2) / (1 + loss_ratio)


def steady_top_oil_rise_k(load_pu: float, cooling: Cooling) -> float:
    """Top oil over ambient: Δθor · (relative losses)^x, in IEC 60076-7."""
    return cooling.top_oil_rise_k * math.pow(relative_losses(load_pu, cooling.loss_ratio), cooling.oil_exponent_x)


def steady_hot_spot_gradient_k(load_pu: float, cooling: Cooling) -> float:
    """Hot spot over top oil: Δθhr · K^y, in IEC 60076-7."""
    return cooling.hot_spot_gradient_k * math.pow(load_pu, cooling.winding_exponent_y)


def steady_state(load_pu: float, ambient_c: float, cooling: Cooling, top_oil_c: float = math.nan) -> Steady:
    """A measured top oil comes before a calculated one."""
    oil = ambient_c + steady_top_oil_rise_k(load_pu, cooling) if math.isnan(top_oil_c) else top_oil_c
    gradient = steady_hot_spot_gradient_k(load_pu, cooling)
    return Steady(oil, cooling.winding_const_k21 * gradient, (cooling.winding_const_k21 - 1) * gradient)


def mask_invalid(load_pu: Floats, ambient_c: Floats, top_oil_c: Floats) -> tuple[Floats, Floats, Floats]:
    """The same, with NaN for what the equations do not cover, such as a load in amperes."""

    def within(values: Floats, low: float, high: float) -> Floats:
        return np.where((values >= low) & (values <= high), values, np.nan)

    load = within(np.abs(load_pu), 0, HIGHEST_LOAD_PU)  # Power that flows backwards heats just the same.
    return load, within(ambient_c, *AMBIENT_RANGE_C), within(top_oil_c, *TOP_OIL_RANGE_C)


def simulate_temperatures(
    minutes: Floats,
    inputs: tuple[Floats, Floats, Floats],
    cooling: Cooling,
    paper: Paper,
    state: ThermalState | None = None,
) -> dict[int, ThermalState]:
    """The state after each row that has a load, and an ambient or a top oil temperature, in that order in `inputs`.

    Without an earlier `state`, the first row is taken as steady.
    """
    states = {}
    rows = zip(minutes.tolist(), *(column.tolist() for column in mask_invalid(*inputs)), strict=True)
    for row, (minute, load, ambient, top_oil) in enumerate(rows):
        if math.isnan(load) or (math.isnan(ambient) and math.isnan(top_oil)) or (state and minute <= state.minute):
            continue
        steady = steady_state(load, ambient, cooling, top_oil)
        if state is None:
            state = ThermalState(minute, *steady)
        elif minute - state.minute > CLOSE_MIN:
            state = _after_long_step(state, minute, steady, paper)
        else:
            state = _after_close_step(state, minute, steady, not math.isnan(top_oil), cooling, paper)
        states[row] = state
    return states


def difference_steps(
    state: ThermalState, steady: Steady, span_min: float, cooling: Cooling, *, oil_measured: bool = False
) -> Iterator[tuple[float, float, float, float]]:
    """IEC 60076-7's difference equations: each step's length, and the three terms of the hot spot after it."""
    oil_lag = cooling.oil_const_k11 * cooling.oil_time_min
    winding_lag = cooling.winding_const_k22 * cooling.winding_time_min
    flow_lag = cooling.oil_time_min / cooling.winding_const_k22
    # The equations hold only for steps of at most half the smallest time constant.
    parts = math.ceil(2 * span_min / min(cooling.winding_time_min, oil_lag, winding_lag, flow_lag))
    step = span_min / parts
    measured_change = (steady.top_oil_c - state.top_oil_c) / parts
    oil = state.top_oil_c
    rise = state.winding_rise_k
    flow = state.oil_flow_k
    for _unused in range(parts):
        oil += measured_change if oil_measured else step / oil_lag * (steady.top_oil_c - oil)
        rise += step / winding_lag * (steady.winding_rise_k - rise)
        flow += step / flow_lag * (steady.oil_flow_k - flow)
        yield step, oil, rise, flow


def _after_close_step(
    state: ThermalState, minute: float, steady: Steady, oil_measured: bool, cooling: Cooling, paper: Paper
) -> ThermalState:
    span = minute - state.minute
    steps = list(difference_steps(state, steady, span, cooling, oil_measured=oil_measured))
    lost = sum(step * ageing_rate(oil + rise - flow, paper) for step, oil, rise, flow in steps)
    return _advanced(state, minute, Steady(*steps[-1][1:]), lost)


def _after_long_step(state: ThermalState, minute: float, steady: Steady, paper: Paper) -> ThermalState:
    """Paper ages at the mean rate of the step's two ends. Across an outage it ages at its mean rate so far."""
    span = minute - state.minute
    elapsed = state.measured_min + state.gap_min
    is_outage = span > max(GAP_MIN, _OUTAGE_STEPS * state.step_min)
    if is_outage and elapsed >= _TRUSTED_MEAN_MIN:
        rate = state.lost_min / elapsed
    else:
        rate = (ageing_rate(state.hot_spot_c, paper) + ageing_rate(steady.hot_spot_c, paper)) / 2
    return _advanced(state, minute, steady, rate * span)


def _advanced(state: ThermalState, minute: float, terms: Steady, lost_min: float) -> ThermalState:
    span = minute - state.minute
    is_gap = span > GAP_MIN
    return ThermalState(
        minute,
        *terms,
        lost_min=state.lost_min + lost_min,
        gap_min=state.gap_min + (span if is_gap else 0),
        measured_min=state.measured_min + (0 if is_gap else span),
        measured_lost_min=state.measured_lost_min + (0 if is_gap else lost_min),
        step_min=span,
    )


def forward_fill(
    minutes: Floats, ambient: tuple[Floats, Floats], top_oil: tuple[Floats, Floats]
) -> tuple[Floats, Floats]:
    """The latest ambient and top oil at each of `minutes`, from their own times and values. NaN once too old."""

    def latest(times: Floats, values: Floats, oldest_min: float) -> Floats:
        times = np.append(-np.inf, times[~np.isnan(values)])
        values = np.append(np.nan, values[~np.isnan(values)])
        rows = np.searchsorted(times, minutes, side="right") - 1
        return np.where(minutes - times[rows] <= oldest_min, values[rows], np.nan)

    return latest(*ambient, _AMBIENT_HOLDS_MIN), latest(*top_oil, _TOP_OIL_HOLDS_MIN)


def load_from_power(active_mw: Floats, reactive_mvar: Floats, rated_mva: float) -> Floats:
    """The apparent power √(P² + Q²), per unit. At rated voltage that is the current per unit."""
    return np.asarray(np.hypot(active_mw, reactive_mvar) / rated_mva)
