"""A series keeps its unit. Its readings are plain numbers, so a new unit would change what every one of them means."""

from sqlalchemy import column, select, table
from sqlalchemy.orm import Session

from wearline.assets.asset import Asset
from wearline.core.errors import InputError
from wearline.core.texts import _

# The readings feature stands above this one, so its table is named here and not imported.
_SERIES = table("series", column("asset_id"), column("parameter"))


def check_units(session: Session, old: Asset, new: Asset) -> None:
    """Refuses to change the unit of a series that has readings, unless the user says that only the label was wrong."""
    for name, parameter in new.parameters.items():
        before = old.parameters[name].unit if name in old.parameters else ""
        if not before or not parameter.unit or before in (parameter.unit, parameter.relabelled_from):
            continue
        if session.scalar(select(_SERIES.c.parameter).filter_by(asset_id=new.id, parameter=name)):
            raise InputError(
                _(
                    "{new}: {label} has readings in {before}, so its unit cannot become {unit}. Give the levels in "
                    "{before}, or add a new parameter in {unit}. If the readings were in {unit} all along, say so "
                    'in the form, or set relabelled_from = "{before}".',
                    new=new.id,
                    label=new.label(name),
                    before=before,
                    unit=parameter.unit,
                )
            )
