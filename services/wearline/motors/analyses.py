"""`wearline.bearing`, `current` and `motor`. The commands of the same names call them."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Unpack

from wearline.core.calls import PathLike, analysis, as_path, remark, worded
from wearline.core.errors import InputError
from wearline.core.results import OneResult, Row, flat
from wearline.core.tomlfile import check
from wearline.motors.machine import machine_from_flags
from wearline.motors.schemas import BearingAnswer, CurrentAnswer, Judged, MotorState
from wearline.motors.spectrum_charts import current_charts
from wearline.motors.waveform_arrays import recording_of
from wearline.motors.waveforms import (
    analyse_channels,
    describe_currents,
    describe_vibration,
    parse_orders,
    record_charts,
)
from wearline.tabular.given import (
    Column,
    Reading,
    TableLike,
    as_names,
    chosen_column,
    path_of,
    read_options,
    renames_only,
    table_of,
)
from wearline_edge.waveforms.sensors import Accelerometer, Clamps


class JudgedResult(OneResult, Judged):
    def _rows(self) -> Iterable[Row]:
        titles = "; ".join(finding.title for finding in self.findings)
        verdict = flat(self, without=("features", "lines", "notes", "unexplained"))
        return [verdict | {"findings": titles} | self.features | {"notes": " ".join(self.notes)}]

    def _summary(self) -> str:
        found = [f"{own.title} ({own.severity}, {own.confidence} confidence)" for own in self.findings]
        return "\n  ".join(found) or "No fault found in what could be judged. See `notes`."


class BearingDiagnosis(JudgedResult, BearingAnswer):
    """The verdict on a record of vibration. The frame has one row, so those of many records can be joined."""


class CurrentDiagnosis(JudgedResult, CurrentAnswer):
    """The verdict on a record of currents. The frame has one row, so those of many records can be joined."""


class MotorDiagnosis(JudgedResult, MotorState):
    """The verdict on a motor's log. The frame has one row, with the newest value of each feature."""


@analysis
def bearing(
    record: TableLike,
    *,
    rpm: float | None = None,
    rate: float | None = None,
    baseline: "TableLike | None" = None,
    baseline_rpm: float | None = None,
    bearing: str | None = None,
    orders: Sequence[float] | str | None = None,
    elements: int | None = None,
    element_diameter: float | None = None,
    pitch_diameter: float | None = None,
    contact_angle: float = 0,
    column: Column = None,
    unit: str | None = None,
    scale: float | None = None,
    power_kw: float | None = None,
    mounting: str | None = None,
    tables: PathLike | None = None,
    **reading: Unpack[Reading],
) -> BearingDiagnosis:
    """Find bearing faults in a record of vibration, and their stage from 0, no sign, to 4, near failure.

    - `record`: samples of acceleration, as an array, a Series or a DataFrame with a column for each channel; or the
      path of a WAV, MAT, TDMS or UFF 58 file or of a table.
    - `rpm`: the shaft's speed in turns a minute, to within 5 %, unless the file tells.
    - `rate`: samples a second, unless the file or the index tells.
    - `baseline`, `baseline_rpm`: a record of the same point while it was sound, and its speed. Default: `rpm`.
    - `bearing`: its number, such as "6205". Or else:
    - `orders`: BPFO and BPFI as multiples of shaft speed; BSF and FTF may follow. Or else:
    - `elements`, `element_diameter`, `pitch_diameter`, `contact_angle`: the balls or rollers in a row, two diameters
      in the same unit, and the angle in degrees.
    - `column`: one channel. Default: the worst of all.
    - `unit`: "g", "mg" or "m/s2". Default: as the record says, or g.
    - `scale`: units for each 1 in the record. A WAV's full scale is 1.
    - `power_kw`, `mounting`: the rated power, and "rigid" or "flexible", for the vibration zone.
    - `tables`: the path of your own copy of motor_tables.toml.

    >>> import wearline
    >>> wearline.bearing(wearline.example("outer_race.wav"), rpm=1480, bearing="6205", scale=10).fault
    'outer'
    """
    options = read_options(reading, column)
    settings = {
        "column": chosen_column(column),
        "unit": unit,
        "scale": 1 if scale is None else scale,
        "bearing": bearing,
        "orders": parse_orders(",".join(as_names(orders))),
        "elements": elements,
        "element_diameter": element_diameter,
        "pitch_diameter": pitch_diameter,
        "contact_angle": contact_angle,
    }
    sensor = check(settings, Accelerometer, "The options")
    machine = machine_from_flags(as_path(tables, "tables"), power_kw=power_kw, mounting=mounting)
    recording = recording_of(record, options, "the record")
    if rpm is None and recording.rpm is None:
        raise InputError(f"{recording.source} does not say how fast the shaft turned. Give --rpm.")
    sound = None if baseline is None else recording_of(baseline, options, "the baseline")
    channels = analyse_channels(sensor, recording, sound, rate, rpm, baseline_rpm)
    if sensor.fault_orders() and not channels[0].vibration.lines:
        raise InputError(f"{recording.source} cannot show this bearing's faults. {channels[0].vibration.notes[-1]}")
    answer = describe_vibration(channels, machine)
    if scale is None and (path := path_of(record)) and path.suffix.lower() == ".wav":
        note = f"The WAV's full scale is taken as 1 {unit or 'g'}. The levels need --scale; the fault does not."
        answer.notes.append(worded(note))
    return BearingDiagnosis._of(answer, partial(record_charts, channels, machine))


@analysis
def current(
    record: TableLike,
    *,
    rate: float | None = None,
    rpm: float | None = None,
    columns: Sequence[str] | str = (),
    scale: float = 1,
    voltage_columns: Sequence[str] | str = (),
    voltage_scale: float = 1,
    rated_current_a: float | None = None,
    tables: PathLike | None = None,
    column: Column = None,
    **reading: Unpack[Reading],
) -> CurrentDiagnosis:
    """Find stator, rotor and supply faults in a record of the phase currents.

    - `record`: samples of one to three phases, in any form that `bearing` takes.
    - `rate`: samples a second, unless the file or the index tells.
    - `rpm`: the speed during the record; with `rated_current_a`, the rated speed.
    - `columns`, `scale`: the phase currents, and the amperes for each 1 in the record.
    - `voltage_columns`, `voltage_scale`: the three voltages between the lines, and the volts for each 1.
    - `rated_current_a`: from the nameplate.
    - `tables`: the path of your own copy of motor_tables.toml.

    >>> import pandas, wearline
    >>> phases = pandas.read_csv(wearline.example("rotor_bars.csv"))
    >>> wearline.current(phases, rate=250, rpm=1470).fault
    'rotor_bars'
    """
    settings = {
        "columns": as_names(columns),
        "scale": scale,
        "voltage_columns": as_names(voltage_columns),
        "voltage_scale": voltage_scale,
        "rated_current_a": rated_current_a,
    }
    clamps = check(settings, Clamps, "The options")
    currents = clamps.analyse(recording_of(record, renames_only(reading, column), "the record"), rate, rpm)
    machine = machine_from_flags(as_path(tables, "tables"), rated_current_a=rated_current_a)
    return CurrentDiagnosis._of(describe_currents(currents, machine), partial(current_charts, currents))


@analysis
def motor(
    table: TableLike,
    *,
    power_kw: float | None = None,
    mounting: str | None = None,
    rated_current_a: float | None = None,
    rated_kv: float | None = None,
    insulation_class: str | None = None,
    winding: str | None = None,
    standstill_mm_s: float | None = None,
    tables: PathLike | None = None,
    column: Column = None,
    **reading: Unpack[Reading],
) -> MotorDiagnosis:
    """Judge one motor's log as the server would: its duty, supply, vibration and insulation.

    - `table`: time, then columns such as `current_a`, `winding_c` and `insulation_mohm`.
    - `power_kw`, `mounting`: the rated power, and "rigid" or "flexible", for the vibration zone.
    - `rated_current_a`, `rated_kv`: from the nameplate.
    - `insulation_class`: "A", "B", "F" or "H".
    - `winding`: "form_wound", "random_wound" or "before_1970".
    - `standstill_mm_s`: vibration up to this means that the motor stands.
    - `tables`: the path of your own copy of motor_tables.toml.

    >>> import wearline
    >>> result = wearline.motor(wearline.example("motors/log.csv"), insulation_class="F", rated_current_a=100)
    >>> "voltage_unbalance_pct" in result.features
    True
    """
    from wearline.motors.charts import trend_charts
    from wearline.motors.log_file import judged_log
    from wearline.motors.report import describe_motor

    own_tables = as_path(tables, "tables")
    given = machine_from_flags(
        own_tables,
        power_kw=power_kw,
        mounting=mounting,
        rated_current_a=rated_current_a,
        rated_kv=rated_kv,
        insulation_class=insulation_class,
        winding=winding,
        standstill_mm_s=standstill_mm_s,
    )
    if given.class_problem:
        raise InputError(f"The nameplate: {given.class_problem}")
    with judged_log(table_of(table, renames_only(reading, column)), given, own_tables) as log:
        for message in log.remarks:
            remark(message)
        answer = describe_motor(log.stored, log.machine)
        charts = trend_charts(log.stored, log.machine, answer)  # now, because the scratch store is about to go
    return MotorDiagnosis._of(answer, partial(list, charts))
