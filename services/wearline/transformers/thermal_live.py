"""A stored transformer's allowed load, and the fit of its thermal constants."""

from wearline.assets import Asset
from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.core.times import from_micros, to_micros
from wearline.screening import Screened
from wearline.transformers.facts import thermal_facts
from wearline.transformers.paper import AMBIENT, LOAD, MINUTE_US, last_thermal_day, temperatures_at
from wearline.transformers.schemas.thermal import FittedConstants, Loading, LoadingQuestion
from wearline.transformers.standards import thermal_tables
from wearline.transformers.thermal_report import describe_fit, describe_loading
from wearline_models.transformer.thermal import CLOSE_MIN, ThermalState, steady_state
from wearline_models.transformer.thermal_fit import MOST_ROWS, fit_cooling


def allowed_load(backend: Backend, asset: Asset, question: LoadingQuestion) -> Loading:
    """From the present temperatures, or after a steady `preload_pu`. Without recent readings: after rated load."""
    tables = thermal_tables(backend.kinds, asset.spec.kind)
    facts = thermal_facts(asset.spec.nameplate, asset.id)
    cooling = facts.constants(tables)
    recent = to_micros(backend.clock()) - CLOSE_MIN * MINUTE_US
    ambient_c = question.ambient_c
    preload_pu = question.preload_pu
    if ambient_c is None:
        times, values = Screened.of(backend, asset).last(AMBIENT)
        if not len(times) or times[0] < recent:
            raise InputError(_("There is no ambient reading of the last three hours. Give the ambient temperature."))
        ambient_c = float(values[0])
    with backend.state.read() as session:
        day = last_thermal_day(session, asset.id)
    if preload_pu is None and day and day.time >= recent:
        start = ThermalState(**day.state)
        origin = _("It starts from the temperatures of {time}.", time=words.date_time(from_micros(day.time)))
    else:
        preload_pu = 1 if preload_pu is None else preload_pu
        start = ThermalState(0, *steady_state(preload_pu, ambient_c, cooling))
        origin = _("It starts from a steady load of {preload_pu:g} p.u.", preload_pu=preload_pu)
    loading = describe_loading(start, ambient_c, facts, tables, asset.plate.rated_mva, question.load_pu)
    loading.notes.insert(0, origin)
    return loading


def fit_stored(backend: Backend, asset: Asset) -> FittedConstants:
    cooling = thermal_facts(asset.spec.nameplate, asset.id).constants(thermal_tables(backend.kinds, asset.spec.kind))
    screened = Screened.of(backend, asset)
    times, loads = screened.last(LOAD, MOST_ROWS, trend=True)
    if not len(times):
        raise InputError(_("A fit needs readings of the load, as {load}.", load=LOAD))
    return describe_fit(fit_cooling(times / MINUTE_US, (loads, *temperatures_at(screened, times)), cooling))
