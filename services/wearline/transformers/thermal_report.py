"""The allowed load and the fit of the thermal constants, as answers. A file and the store both use them."""

from wearline.core.texts import _
from wearline.transformers.facts import TransformerFacts
from wearline.transformers.schemas.thermal import AllowedLoad, AllowedTime, FittedConstants, Loading
from wearline.transformers.standards import LoadingKind, ThermalTables
from wearline_models.transformer.loading import LONGEST_MIN, Limit, LoadingLimits, Overload
from wearline_models.transformer.thermal import ThermalState
from wearline_models.transformer.thermal_fit import ThermalFit

LOADINGS: dict[LoadingKind, str] = {
    "normal": _("Normal"),
    "long_emergency": _("Long emergency"),
    "short_emergency": _("Short emergency"),
}
LIMITS: dict[Limit, str] = {"hot_spot": _("hot spot"), "top_oil": _("top oil"), "current": _("current")}
MINUTES = (30, 60, 120, 240, 480, LONGEST_MIN)

_CONSTANTS = {
    "top_oil_rise_k": _("top oil rise"),
    "oil_time_min": _("oil time constant"),
    "loss_ratio": _("loss ratio"),
}


def describe_loading(
    start: ThermalState,
    ambient_c: float,
    facts: TransformerFacts,
    tables: ThermalTables,
    rated_mva: float | None,
    load_pu: float | None,
) -> Loading:
    large = rated_mva is not None and rated_mva > tables.large_mva
    overload = Overload(start, ambient_c, facts.constants(tables), facts.paper, large)
    allowed = []
    for kind, limits in tables.loading.items():
        for minutes in (minutes for minutes in MINUTES if minutes <= limits.longest_min):
            load, limit = overload.highest_load(minutes, limits)
            row = AllowedLoad(
                loading=kind,
                minutes=minutes,
                load_pu=load,
                load_mva=round(load * rated_mva, 3) if load is not None and rated_mva else None,
                limited_by=limit,
                life_lost_h=None if load is None else overload.heating(load, minutes, limits).lost_min / 60,
            )
            allowed.append(row)
    notes = [_("Bushings, the tap changer and cables may allow less. Wet paper forms bubbles below 140 °C.")]
    if facts.hot_spot_gradient_k is None or facts.top_oil_rise_k is None:
        notes.insert(
            0, _("A temperature rise is a typical one. Enter this transformer's own before you rely on these.")
        )
    asked = [] if load_pu is None else [_allowed_time(overload, load_pu, *own) for own in tables.loading.items()]
    return Loading(
        ambient_c=ambient_c,
        start_top_oil_c=start.top_oil_c,
        start_hot_spot_c=start.hot_spot_c,
        allowed=allowed,
        load_pu=load_pu,
        allowed_time=asked,
        notes=notes,
    )


def _allowed_time(overload: Overload, load_pu: float, kind: LoadingKind, limits: LoadingLimits) -> AllowedTime:
    heating = overload.heating(load_pu, min(limits.longest_min, LONGEST_MIN), limits)
    if heating.minutes_to_limit is not None:
        return AllowedTime(loading=kind, minutes=int(heating.minutes_to_limit), limited_by=heating.limit)
    longest = limits.longest_min if limits.longest_min <= LONGEST_MIN else None
    return AllowedTime(loading=kind, minutes=longest, limited_by=None)


def time_in_words(allowed: AllowedTime) -> str:
    if allowed.minutes is None:
        return _("Over 24 hours")
    hours, minutes = divmod(int(allowed.minutes), 60)
    time = (
        _("{hours} h {minutes} min", hours=hours, minutes=minutes)
        if hours
        else _("{minutes} min", minutes=minutes)
        if minutes
        else _("Not allowed")
    )
    if allowed.limited_by:
        return _("{time}, by the {limited_by}", time=time, limited_by=LIMITS[allowed.limited_by])
    return time


def describe_fit(fit: ThermalFit) -> FittedConstants:
    notes = [_("Top oil says nothing of the winding, so the hot-spot gradient is not fitted.")]
    if fit.extrapolated:
        notes.insert(
            0,
            _(
                "The load stayed below {highest_load_pu:.2f} p.u., so the rise at rated load is a guess.",
                highest_load_pu=fit.highest_load_pu,
            ),
        )
    if not fit.trusted:
        odd = _(" and ").join(_CONSTANTS[name] for name in fit.at_a_bound)
        if odd:
            why = _("its {odd} is not believable", odd=odd)
        else:
            why = _("its top oil is wrong by {error_k:.1f} K", error_k=fit.error_k)
        notes.insert(
            0, _("The fit is not used: {why}. Check the sensors, the rating and whether fans switch.", why=why)
        )
    return FittedConstants(
        **{name: float(f"{getattr(fit.cooling, name):.3g}") for name in _CONSTANTS},
        readings=fit.rows,
        highest_load_pu=fit.highest_load_pu,
        error_k=fit.error_k,
        error_before_k=fit.error_before_k,
        trusted=fit.trusted,
        notes=notes,
    )


def fitted_facts(fit: FittedConstants) -> dict[str, float]:
    return {name: getattr(fit, name) for name in _CONSTANTS}
