"""The facts of one transformer that its analyses read from the nameplate."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from pydantic import Field, ValidationError

from wearline.core import tomlfile
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.transformers.standards import ThermalTables
from wearline_models.transformer.thermal import Cooling, Paper

_OWN_CONSTANTS = {"top_oil_rise_k", "hot_spot_gradient_k", "loss_ratio", "oil_time_min"}
_OTHER_FLUID = r"ester|éster|fr3|midel|envirotemp|biotemp|silic|silik|askarel|pcb|r-?temp|veget|synth|other|эфир|ефір"
_MINERAL_OIL = r"miner|oil|öl|aceite|масл|олив|naph|paraff|nytro|diala|hyvolt|gtl|гк|т-1500"
_BREATHING = r"breath|desic|dessic|silica|open|respira|atmend"
_SEALED = r"seal|inert|nitrogen|diaphragm|membran|bladder|bag|hermet|sellado|гермет|плівк|пленоч"


class TransformerFacts(tomlfile.Strict):
    """The entries of a nameplate that the hot spot and the gas levels depend on."""

    cooling: str | None = Field(default=None, max_length=40, description="ONAN, ONAF, OF, OD or distribution.")
    paper: Paper = "kraft"
    sealed: bool | None = Field(default=None, description="Without it, the samples' oxygen decides.")
    top_oil_rise_k: float | None = Field(default=None, ge=1, le=100)
    hot_spot_gradient_k: float | None = Field(default=None, ge=1, le=100)
    loss_ratio: float | None = Field(default=None, ge=0.1, le=100)
    oil_time_min: float | None = Field(default=None, ge=10, le=1000, description="The oil's time constant.")
    paper_used_pct: float | None = Field(default=None, ge=0, le=100, description="Before the first load reading.")

    def constants(self, tables: ThermalTables) -> Cooling:
        named = {name.casefold(): cooling for name, cooling in tables.cooling.items()}
        written = (self.cooling or "").casefold()
        typical = named.get(written) or named.get(_strongest_cooling(written))
        if typical is None:
            if self.cooling:
                problem = _("There is no cooling {cooling!r}", cooling=self.cooling)
            else:
                problem = _("The cooling is not set")
            raise InputError(
                _("{problem}. Choose one of: {cooling}.", problem=problem, cooling=", ".join(tables.cooling))
            )
        return replace(typical, **self.model_dump(include=_OWN_CONSTANTS, exclude_none=True))


class ServiceFacts(tomlfile.Strict):
    """The entries of a nameplate that the oil, the tap changer and the health index depend on."""

    inhibited: bool | None = Field(default=None, description="Whether the oil has an oxidation inhibitor.")
    tap_changer: Literal["oil", "vacuum", "none"] | None = Field(default=None, description="Where it breaks its arc.")
    tap_changer_at_line_end: bool | None = Field(default=None, description="True also for one in a delta winding.")
    tap_changer_year: int | None = Field(default=None, ge=1880, le=2200, description="If it is not the original one.")
    tap_service_operations: float | None = Field(default=None, ge=1, le=1e7, description="Between two services.")
    tap_service_years: float | None = Field(default=None, ge=0.1, le=100, description="Between two services.")
    peak_load_pct: float | None = Field(default=None, ge=0, le=300, description="Without it, the load readings decide.")
    reliability_factor: float | None = Field(default=None, ge=0.6, le=1.5, description="Above 1 for a bad type.")
    reliability_collar: float | None = Field(default=None, ge=0.5, le=10, description="The type's least health score.")
    failure_cost: float | None = Field(default=None, gt=0, le=1e12, description="The mean cost of one failure.")


def thermal_facts(nameplate: Mapping[str, object], asset_id: str) -> TransformerFacts:
    own = {name: value for name, value in nameplate.items() if name in TransformerFacts.model_fields}
    return tomlfile.check(own, TransformerFacts, _("The nameplate of {asset_id}", asset_id=asset_id))


def service_facts(nameplate: Mapping[str, object]) -> ServiceFacts:
    """A wrong entry counts as unknown, so that one slip on the nameplate does not stop every analysis."""
    own = {name: value for name, value in nameplate.items() if name in ServiceFacts.model_fields}
    try:
        return ServiceFacts.model_validate(own)
    except ValidationError as error:
        wrong = {problem["loc"][0] for problem in error.errors()}
        return ServiceFacts.model_validate({name: value for name, value in own.items() if name not in wrong})


def fluid_problem(fluid: str | None) -> str | None:
    """Why the tables do not cover this fluid. One that is not named is taken to be mineral oil.

    >>> [bool(fluid_problem(fluid)) for fluid in (None, "OIL", "Mineral oil", "Natural ester oil", "SF6")]
    [False, False, False, True, True]
    """
    written = (fluid or "").casefold()
    if written.strip("-–? ") in ("", "unknown", "n/a", "na"):
        return None
    if re.search(_MINERAL_OIL, written) and not re.search(_OTHER_FLUID, written):
        return None
    return _(
        "The tables are for mineral oil, and the fluid is {fluid!r}. Use the limits of the fluid's maker.", fluid=fluid
    )


def is_sealed(preservation: str | None) -> bool | None:
    """From the name of the oil preservation system. A conservator alone may have a membrane or not.

    >>> is_sealed("CONSERVATOR/DIAPHRAGM"), is_sealed("FREE-BREATHING"), is_sealed("CONSERVATOR"), is_sealed("unsealed")
    (True, False, None, False)
    """
    written = (preservation or "").casefold()
    if re.search(r"\b(un|not |non-?|не ?)(seal|hermet|гермет)", written):
        return False
    if re.search(_SEALED, written):
        return True
    return False if re.search(_BREATHING, written) else None


def _strongest_cooling(written: str) -> str:
    """A nameplate lists its stages, and the rating belongs to the last. Older US plates have their own letters.

    >>> [_strongest_cooling(name) for name in ("onan/onaf", "oa/fa/foa", "odaf", "oa")]
    ['onaf', 'of', 'od', 'onan']
    """
    stages = {"od": r"od(af|wf)?", "of": r"of(af|wf)?|fo[aw]", "onaf": r"onaf\d?|fa", "onan": r"onan|oa"}
    return next((name for name, letters in stages.items() if re.search(rf"\b({letters})\b", written)), "")
