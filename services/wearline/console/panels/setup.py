"""The forms that set an asset's levels and upload its history."""

from wearline.console.panels import Panel
from wearline.kinds.spec import Parameter
from wearline.store.assets import Asset
from wearline.store.backend import Backend
from wearline.store.series import series_of

ORDER = 90


def panel(backend: Backend, asset: Asset) -> Panel:
    with backend.state.read() as session:
        names = sorted({*series_of(session, asset.id), *asset.spec.parameters})
    parameters = {name: asset.parameters.get(name, Parameter()) for name in names}
    return Panel("panels/setup.html", {"parameters": parameters, "blank": Parameter()})
