"""How a user describes what was recorded: the same in the agent's TOML, in a command's flags and in an upload."""

import re
from dataclasses import replace
from typing import Literal, Self

from pydantic import Field, model_validator

from wearline_edge.texts import _
from wearline_edge.tomlfile import Strict
from wearline_edge.waveforms import SignalError
from wearline_edge.waveforms.bearing import Orders, orders_from_catalogue, orders_from_geometry
from wearline_edge.waveforms.catalogue import look_up
from wearline_edge.waveforms.current import Currents, analyse_currents
from wearline_edge.waveforms.recording import Recording
from wearline_edge.waveforms.vibration import G, Vibration, analyse_vibration

_PHASE = re.compile(r"(i|current)[_ ]?(l?[123]|[abcuvwrst])([_ ].*)?", re.IGNORECASE)
_NO_VIBRATION = re.compile(r"(^|[\W_])(rpm|speed|tach\w*|temp\w*|current|voltage|torque|force|load)($|[\W_])", re.I)
_IN_G = {"g": 1, "gs": 1, "mg": 1e-3, "m/s2": 1 / G, "ms2": 1 / G, "mm/s2": 1e-3 / G, "mms2": 1e-3 / G}
_VELOCITIES = ("mm/s", "mms", "m/s", "in/s", "ips")
_UNCALIBRATED = ("v", "mv", "volt", "volts", "pa", "count", "counts")
_MOST_CHANNELS = 8


class Accelerometer(Strict):
    column: str | None = None
    unit: Literal["g", "mg", "m/s2"] | None = None  # without it, as the file says, or g
    scale: float = Field(default=1, gt=0, lt=1e9)  # units for each 1 in the file
    bearing: str | None = Field(default=None, max_length=100)  # its number, such as 6205; or else:
    orders: list[float] | None = None  # BPFO, BPFI, and perhaps BSF and FTF; or else the geometry:
    elements: int | None = None
    element_diameter: float | None = None
    pitch_diameter: float | None = None
    contact_angle: float = 0

    @model_validator(mode="after")
    def _bearing_is_possible(self) -> Self:
        try:
            self.fault_orders()
        except SignalError as error:
            raise ValueError(str(error)) from error
        return self

    def fault_orders(self) -> Orders | None:
        geometry = (self.elements, self.element_diameter, self.pitch_diameter)
        ways = [self.bearing is not None, self.orders is not None, geometry != (None, None, None)]
        if sum(ways) > 1 or (ways[2] and None in geometry):
            raise SignalError(
                _(
                    "Give either the bearing's number, or its orders, or its elements, element diameter and pitch "
                    "diameter."
                )
            )
        if self.bearing is not None:
            return look_up(self.bearing).orders
        if self.orders is not None:
            return orders_from_catalogue(self.orders)
        if self.elements is None or self.element_diameter is None or self.pitch_diameter is None:
            return None
        return orders_from_geometry(self.elements, self.element_diameter, self.pitch_diameter, self.contact_angle)

    def channels(self, recording: Recording) -> list[str]:
        """The named channel. Without a name, every channel that may hold vibration."""
        if self.column:
            return [self.column]
        names = [name for name in recording.channels if not _NO_VIBRATION.search(name)] or list(recording.channels)
        recording.pick(names, _MOST_CHANNELS)
        return names

    def analyse(self, recording: Recording, rate: float | None, rpm: float | None, channel: str = "") -> Vibration:
        names = [channel] if channel else self.channels(recording)
        (samples,) = recording.pick(names)
        written = recording.unit_of(names[0])
        unit = re.sub(r"[\s^*_]|rms|pk|peak", "", written.lower()).replace("²", "2").replace("/s/s", "/s2")
        if self.unit is None and unit in _VELOCITIES:
            raise SignalError(
                _(
                    "{source}: {names!r} looks like a velocity. Give acceleration, in g or m/s².",
                    source=recording.source,
                    names=names[0],
                )
            )
        in_g = samples * self.scale * _IN_G.get(self.unit or unit, 1)
        speed = _checked(recording.rpm if rpm is None else rpm)
        result = analyse_vibration(in_g, recording.rate_or(rate), speed, self.fault_orders())
        if self.bearing is not None:
            result.notes.insert(0, look_up(self.bearing).caution)
        if self.unit is None and unit in _UNCALIBRATED and self.scale == 1:
            return _without_levels(result, written)
        return result


def _without_levels(result: Vibration, unit: str) -> Vibration:
    """A microphone or a bare voltage shows the lines as well as an accelerometer does, but not the levels."""
    features = {name: value for name, value in result.features.items() if not name.endswith(("_g", "_mm_s"))}
    note = _(
        "The samples are in {unit}, so no level is given. For an accelerometer, give the scale in g for each {unit}.",
        unit=unit,
    )
    return replace(result, features=features, notes=[note, *result.notes])


class Clamps(Strict):
    columns: list[str] = Field(default=[], max_length=3)
    scale: float = Field(default=1, gt=0, lt=1e9)  # amperes for each 1 in the file
    voltage_columns: list[str] = Field(default=[], max_length=3)  # L1–L2, L2–L3, L3–L1
    voltage_scale: float = Field(default=1, gt=0, lt=1e9)
    rated_current_a: float | None = Field(default=None, gt=1e-6, lt=1e6)

    @model_validator(mode="after")
    def _voltages_are_three(self) -> Self:
        if len(self.voltage_columns) not in (0, 3):
            raise ValueError(_("name all three voltages between the lines, or none"))
        return self

    def analyse(self, recording: Recording, rate: float | None, rpm: float | None) -> Currents:
        voltages = recording.pick(self.voltage_columns, 3) if self.voltage_columns else []
        taken = {name.casefold() for name in self.voltage_columns}
        others = [name for name in recording.channels if name.casefold() not in taken]
        others = [name for name in others if _PHASE.fullmatch(name)] or others
        return analyse_currents(
            [phase * self.scale for phase in recording.pick(self.columns or others, 3)],
            recording.rate_or(rate),
            voltages=[voltage * self.voltage_scale for voltage in voltages],
            rpm=_checked(rpm),
            rated_current=self.rated_current_a,
        )


def _checked(rpm: float | None) -> float | None:
    if rpm is not None and not 1 <= rpm <= 1e6:
        raise SignalError(_("{rpm:g} cannot be the shaft's speed. Give it in turns a minute.", rpm=rpm))
    return rpm
