"""What it takes to renew a part: the kind's maintenance.toml, under what a user set on the asset."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field, field_validator
from sqlalchemy import delete
from sqlalchemy.orm import Session

from wearline.assets import Asset
from wearline.core import tomlfile
from wearline.core.errors import InputError
from wearline.core.kinds import Kinds
from wearline.core.texts import _
from wearline.core.tomlfile import Strict
from wearline.planning.plan_file import Hours, LifeSpec, LongerThanZero, Money
from wearline.planning.rules import Date, plan_edited
from wearline.planning.tables import PartRow


class PartSpec(Strict):
    """The values here serve a part of which neither its kind nor its asset says anything."""

    hours: Hours = 4
    skill: str = Field(default="", max_length=100)
    planned_cost: Money = 1000
    failure_cost: Money = 10_000
    typical_life_days: LongerThanZero | None = None
    inspection_hours: Hours = 1
    inspection_cost: Money = 100
    spare: str = Field(default="", max_length=100)  # what it takes from stock, if anything
    # Nameplate entries that name the very item, such as the bearings' numbers. They are put after `spare`.
    spare_from: list[str] = Field(default=[], max_length=5, exclude=True)
    lead_time_days: float = Field(default=30, ge=0, le=1000)
    # For a part with no sensor.
    life: LifeSpec | None = None  # from new, in days
    interval_days: LongerThanZero | None = None
    last_done: Date | None = None  # the asset's installation, without it

    @field_validator("life", mode="before")
    @classmethod
    def _blank_is_none(cls, life: object) -> object:
        """The console's form sends this when both of its fields are empty."""
        return None if life == {"weibull": {}} else life

    @property
    def typical_life(self) -> float:
        return self.typical_life_days or (self.life.law().mean_life() if self.life else self.interval_days or 730)


class KindCosts(Strict):
    outage_cost: Money = 0  # of stopping one such machine
    parts: dict[str, PartSpec] = {}

    def spec(self, part: str, own: dict[str, Any] | None, nameplate: Mapping[str, object]) -> PartSpec:
        default = self.parts.get(part, _UNKNOWN_PART)
        numbers = dict.fromkeys(
            str(nameplate[name]).removesuffix(".0") for name in default.spare_from if name in nameplate
        )
        item = {"spare": f"{default.spare} {' + '.join(numbers)}"[:100]} if numbers else {}
        changed = item | (own or {})
        return PartSpec.model_validate(default.model_dump(exclude_unset=True) | changed) if changed else default


_UNKNOWN_PART = PartSpec()


def kind_costs(kinds: Kinds, kind: str) -> KindCosts:
    path = kinds.file(kind, "maintenance.toml")
    return tomlfile.load(path, KindCosts) if path else KindCosts()


def set_part(session: Session, asset: Asset, part: str, spec: PartSpec) -> None:
    """Replaces what the user set. What it leaves unsaid comes from the kind."""
    if (spec.life or spec.interval_days) and not (spec.last_done or asset.spec.installed):
        raise InputError(
            _(
                "last_done: say when {part} was last renewed, since {asset} has no installation date.",
                part=part,
                asset=asset.id,
            )
        )
    own = spec.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    session.merge(PartRow(asset_id=asset.id, part=part, spec=own))
    plan_edited(session)


def reset_part(session: Session, asset: Asset, part: str) -> None:
    session.execute(delete(PartRow).filter_by(asset_id=asset.id, part=part))
    plan_edited(session)
