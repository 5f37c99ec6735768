"""This feature's sections of the asset page."""

from wearline.assets import Asset
from wearline.core.backend import Backend
from wearline.core.names import split_series
from wearline.core.specs import Parameter
from wearline.readings.series import series_of
from wearline.web.panel import Panel


def setup_panel(backend: Backend, asset: Asset) -> Panel:
    """The forms that set an asset's levels and upload its history."""
    with backend.state.read() as session:
        measured = series_of(session, asset.id)
    in_use = {*measured, *asset.spec.parameters}
    for_all_points = {split_series(name)[1] for name in in_use if split_series(name)[0] and asset.parameter(name)}
    for_all_points &= {name for name, parameter in asset.parameters.items() if parameter.levels_at_points}
    names = sorted({*in_use, *for_all_points, *asset.level_rules}, key=asset.label)
    return Panel(
        "readings/setup_panel.html",
        {
            "parameters": {name: asset.parameters.get(name, Parameter()) for name in names},
            "for_all_points": for_all_points,
            "in_use": in_use,
            "blank": Parameter(),
        },
    )


PANELS = {90: setup_panel}  # by place on the page
