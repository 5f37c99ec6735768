"""The paper's DP, and the share of its life that is used, from the furfural in the oil."""

import numpy as np

from wearline.assets import Asset
from wearline.core.backend import Backend
from wearline.core.reading_store import Reading
from wearline.core.texts import _
from wearline.core.times import from_micros
from wearline.diagnosis import report_status
from wearline.readings import record, remove_readings
from wearline.screening import Screened
from wearline.transformers.facts import fluid_problem
from wearline.transformers.paper import DP, FURFURAL, USED_BY_FURANS, may_be_ppb, rewinds
from wearline.transformers.standards import applies_to, thermal_tables
from wearline_models.transformer.furans import life_used_pct, paper_dp, with_removed_furfural

INPUTS = (FURFURAL,)
METHOD = "furans"

_SAMPLES = 2000  # They come from a laboratory, a few each year.
_IN_PPB = _("The furfural is too high for mg/kg, and may be in ppb. Withdraw these results, and send them in mg/kg.")


def diagnose(backend: Backend, asset: Asset, since: int) -> None:
    if not applies_to(backend.kinds, asset, "thermal.toml"):
        return
    law = thermal_tables(backend.kinds, asset.spec.kind).furans
    drop_orphans(backend, asset)
    times, furfural = Screened.of(backend, asset).last(FURFURAL, _SAMPLES)
    problem = fluid_problem(asset.plate.fluid) or (_IN_PPB if may_be_ppb(furfural) else None)
    with backend.state.write() as session:
        renewed = rewinds(session, asset.id, USED_BY_FURANS)
        as_of = from_micros(times[-1]) if len(times) else backend.clock()
        report_status(session, asset.id, METHOD, as_of, [], not_assessed=problem if len(times) else None)
    if problem:
        return
    windings = np.split(furfural, np.searchsorted(times, renewed))
    dp = paper_dp(np.concatenate([with_removed_furfural(own) for own in windings]), law)
    readings: list[Reading] = []
    for name, values in ((DP, dp.round()), (USED_BY_FURANS, life_used_pct(dp, law).round(2))):
        readings += [(asset.id, name, *point) for point in zip(times.tolist(), values.tolist(), strict=True)]
    record(backend, {None: readings})


def drop_orphans(backend: Backend, asset: Asset) -> None:
    """Removes what was calculated from samples that are gone or withdrawn. A DP that a laboratory measured stays."""
    if not applies_to(backend.kinds, asset, "thermal.toml"):
        return
    believed = Screened.of(backend, asset).last(FURFURAL, _SAMPLES).times
    calculated = backend.readings.last(asset.id, USED_BY_FURANS, _SAMPLES).times
    orphans = np.setdiff1d(calculated[calculated >= believed[0]] if len(believed) == _SAMPLES else calculated, believed)
    for name in (DP, USED_BY_FURANS):
        remove_readings(backend, asset.id, name, orphans)
    if not len(believed):
        with backend.state.write() as session:
            report_status(session, asset.id, METHOD, backend.clock(), [])
