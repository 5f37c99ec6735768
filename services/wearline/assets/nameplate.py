"""The entries of a nameplate that Wearline knows. A nameplate may hold any others beside them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from wearline.core.errors import explain
from wearline.core.texts import _


@dataclass(frozen=True)
class Shown:
    """How an entry appears in forms and sheets."""

    label: str
    unit: str = ""
    kind: str | None = None  # the one kind of asset whose form offers it; None for all


_Text = Annotated[str, Field(max_length=200)]
_Positive = Annotated[float, Field(gt=0, lt=1e7)]
_MOTOR = "motor"
_TRANSFORMER = "transformer"


class Nameplate(BaseModel):
    """Each entry is None where it is not known."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    maker: Annotated[_Text | None, Shown(_("Manufacturer"))] = None
    model: Annotated[_Text | None, Shown(_("Model"))] = None
    serial: Annotated[_Text | None, Shown(_("Serial number"))] = None
    year_built: Annotated[int | None, Field(ge=1880, le=2200), Shown(_("Year built"))] = None
    criticality: Annotated[Literal["A", "B", "C", "D"] | None, Shown(_("Criticality"))] = None  # A matters most
    power_kw: Annotated[_Positive | None, Shown(_("Rated power"), "kW", _MOTOR)] = None
    rated_mva: Annotated[_Positive | None, Shown(_("Rating"), "MVA", _TRANSFORMER)] = None
    rated_kv: Annotated[_Positive | None, Shown(_("Rated voltage"), "kV")] = None  # of the highest winding
    rated_current_a: Annotated[_Positive | None, Shown(_("Rated current"), "A")] = None

    speed_rpm: Annotated[_Positive | None, Shown(_("Rated speed"), "rpm", _MOTOR)] = None
    bearing_de: Annotated[_Text | None, Shown(_("Bearing DE"), kind=_MOTOR)] = None
    bearing_nde: Annotated[_Text | None, Shown(_("Bearing NDE"), kind=_MOTOR)] = None
    mounting: Annotated[Literal["rigid", "flexible"] | None, Shown(_("Mounting"), kind=_MOTOR)] = None
    insulation_class: Annotated[_Text | None, Shown(_("Insulation class"), kind=_MOTOR)] = None

    cooling: Annotated[_Text | None, Shown(_("Cooling"), kind=_TRANSFORMER)] = None
    sealed: Annotated[bool | None, Shown(_("Sealed"), kind=_TRANSFORMER)] = None
    oil_preservation: Annotated[_Text | None, Shown(_("Oil preservation"), kind=_TRANSFORMER)] = None
    fluid: Annotated[_Text | None, Shown(_("Fluid"), kind=_TRANSFORMER)] = None
    indoors: Annotated[bool | None, Shown(_("Indoors"), kind=_TRANSFORMER)] = None
    coast_km: Annotated[float | None, Field(ge=0), Shown(_("Distance to the coast"), "km", _TRANSFORMER)] = None
    altitude_m: Annotated[float | None, Field(ge=-500, le=9000), Shown(_("Altitude"), "m", _TRANSFORMER)] = None
    corrosion_category: Annotated[int | None, Field(ge=1, le=5), Shown(_("Corrosion category"), kind=_TRANSFORMER)] = (
        None
    )


SHOWN = {
    name: next(note for note in field.metadata if isinstance(note, Shown))
    for name, field in Nameplate.model_fields.items()
}


def read_nameplate(entries: Mapping[str, object]) -> tuple[Nameplate, list[str]]:
    """The known entries, and what is wrong with any of them. A wrong entry is set aside, and stops nothing."""
    known = {name: _without_decimals(value) for name, value in entries.items() if name in SHOWN}
    try:
        return Nameplate.model_validate(known), []
    except ValidationError as error:
        wrong = {problem["loc"][0] for problem in error.errors()}
        right = {name: value for name, value in known.items() if name not in wrong}
        return Nameplate.model_validate(right), [explain([problem]) for problem in error.errors()]


def _without_decimals(value: object) -> object:
    """A nameplate keeps every number as a float, but the bearing 6316 is not called 6316.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value
