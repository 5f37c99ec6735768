"""wearline bearing, current and motor: a motor's analyses on a file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wearline.core.calls import for_command
from wearline.core.flags import AsJson, Plot
from wearline.core.output import print_json, print_table
from wearline.tabular.flags import reads_tables
from wearline.tabular.given import as_keywords
from wearline.tabular.options import ReadOptions

if TYPE_CHECKING:
    from wearline.motors.analyses import JudgedResult

app = typer.Typer()

Waveform = Annotated[Path, typer.Argument(help="WAV, MAT, TDMS, UFF 58, or a table with a column for each channel.")]
Rate = Annotated[float | None, typer.Option(metavar="HZ", help="Samples a second, unless the file tells.")]
PowerKw = Annotated[float | None, typer.Option(help="Rated power, for the vibration zone.")]
Mounting = Annotated[str | None, typer.Option(help="rigid or flexible, for the vibration zone.")]
RatedCurrent = Annotated[float | None, typer.Option(help="From the nameplate.")]
TablesFile = Annotated[Path | None, typer.Option(metavar="FILE", help="Your own copy of motor_tables.toml.")]


@app.command()
@reads_tables
def bearing(
    file: Waveform,
    rpm: Annotated[float | None, typer.Option(help="The shaft's speed, to within 5 %, unless the file tells.")] = None,
    rate: Rate = None,
    baseline: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A record of the same point while it was sound.")
    ] = None,
    baseline_rpm: Annotated[float | None, typer.Option(help="The speed during the baseline. Default: --rpm.")] = None,
    number: Annotated[
        str | None, typer.Option("--bearing", metavar="NUMBER", help="Such as 6205, in place of --orders.")
    ] = None,
    orders: Annotated[
        str | None, typer.Option(metavar="BPFO,BPFI", help="As multiples of shaft speed. BSF and FTF may follow.")
    ] = None,
    elements: Annotated[int | None, typer.Option(help="Balls or rollers in a row, in place of --orders.")] = None,
    element_diameter: Annotated[float | None, typer.Option(help="In any unit.")] = None,
    pitch_diameter: Annotated[float | None, typer.Option(help="In the same unit.")] = None,
    contact_angle: Annotated[float, typer.Option(help="In degrees.")] = 0,
    column: Annotated[str | None, typer.Option(metavar="NAME", help="One channel. Default: the worst of all.")] = None,
    unit: Annotated[str | None, typer.Option(help="g, mg or m/s2. Default: as the file says, or g.")] = None,
    scale: Annotated[float | None, typer.Option(help="Units for each 1 in the file; a WAV's full scale is 1.")] = None,
    power_kw: PowerKw = None,
    mounting: Mounting = None,
    tables: TablesFile = None,
    plot: Plot = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Find bearing faults in a record of vibration."""
    from wearline.motors import analyses

    result = for_command(analyses.bearing)(
        file,
        rpm=rpm,
        rate=rate,
        baseline=baseline,
        baseline_rpm=baseline_rpm,
        bearing=number,
        orders=orders,
        elements=elements,
        element_diameter=element_diameter,
        pitch_diameter=pitch_diameter,
        contact_angle=contact_angle,
        unit=unit,
        scale=scale,
        power_kw=power_kw,
        mounting=mounting,
        tables=tables,
        **as_keywords(reading, column),
    )
    _present(result, as_json, file, plot)


@app.command()
@reads_tables
def current(
    file: Waveform,
    rate: Rate = None,
    rpm: Annotated[
        float | None, typer.Option(help="The speed during the record; with --rated-current-a, the rated one.")
    ] = None,
    columns: Annotated[str, typer.Option(metavar="A,B,C", help="One to three phase currents.")] = "",
    scale: Annotated[float, typer.Option(help="Amperes for each 1 in the file.")] = 1,
    voltage_columns: Annotated[str, typer.Option(metavar="AB,BC,CA", help="The voltages between the lines.")] = "",
    voltage_scale: Annotated[float, typer.Option(help="Volts for each 1 in the file.")] = 1,
    rated_current_a: RatedCurrent = None,
    tables: TablesFile = None,
    plot: Plot = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Find stator, rotor and supply faults in the phase currents."""
    from wearline.motors import analyses

    result = for_command(analyses.current)(
        file,
        rate=rate,
        rpm=rpm,
        columns=columns,
        scale=scale,
        voltage_columns=voltage_columns,
        voltage_scale=voltage_scale,
        rated_current_a=rated_current_a,
        tables=tables,
        **as_keywords(reading),
    )
    _present(result, as_json, file, plot)


@app.command()
@reads_tables
def motor(
    file: Annotated[Path, typer.Argument(help="time, then columns such as current_a, winding_c and insulation_mohm.")],
    power_kw: PowerKw = None,
    mounting: Mounting = None,
    rated_current_a: RatedCurrent = None,
    rated_kv: Annotated[float | None, typer.Option(help="From the nameplate.")] = None,
    insulation_class: Annotated[str | None, typer.Option(help="A, B, F or H.")] = None,
    winding: Annotated[str | None, typer.Option(help="form_wound, random_wound or before_1970.")] = None,
    standstill_mm_s: Annotated[float | None, typer.Option(help="Vibration up to this means that it stands.")] = None,
    tables: TablesFile = None,
    plot: Plot = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Judge a motor's log: duty, supply, vibration, insulation."""
    from wearline.motors import analyses

    result = for_command(analyses.motor)(
        file,
        power_kw=power_kw,
        mounting=mounting,
        rated_current_a=rated_current_a,
        rated_kv=rated_kv,
        insulation_class=insulation_class,
        winding=winding,
        standstill_mm_s=standstill_mm_s,
        tables=tables,
        **as_keywords(reading),
    )
    _present(result, as_json, file, plot)


def _present(result: "JudgedResult", as_json: bool, file: Path, plot: Path | None) -> None:
    from wearline.core.results import write_charts
    from wearline.motors.report import labelled

    write_charts(result, plot, file.name)
    if as_json:
        return print_json(result)
    for finding in result.findings:
        print(f"{finding.title} ({finding.severity}, {finding.confidence} confidence).")
        print(f"  {finding.evidence}\n  {finding.advice}\n")
    if not result.findings:
        print("No fault found in what could be judged.\n")
    print_table(["Feature", "Value"], labelled(result))
    if result.notes:
        print("", *result.notes, sep="\n")
    return None
