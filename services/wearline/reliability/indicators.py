"""Indicators of equipment and of supply, and ranked failure modes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.texts import _, ngettext
from wearline.reliability.life_file import amounts
from wearline.reliability.log_files import read_failure_modes, read_interruptions, read_stops, texts
from wearline.reliability.options import IndicatorOptions, OwnIndicatorOptions
from wearline.reliability.records import DAY, Fleet
from wearline.reliability.schemas.indicators import (
    EquipmentIndicators,
    FailureModes,
    Indicators,
    PlaceSupply,
    RankedMode,
    SupplyFigures,
    SupplyIndicators,
)
from wearline.tabular.table import Table
from wearline_models.reliability.indicators import (
    FailureMode,
    Interruption,
    Stop,
    equipment_indicators,
    stopped_hours,
    supply_indicators,
)

_YEAR_HOURS = 8760.0


def indicators_from_file(table: Table, options: IndicatorOptions) -> Indicators:
    """Its columns say which of the three kinds of table it is."""
    if table.find("severity") is not None:
        return Indicators(failure_modes=_modes(read_failure_modes(table), options.hours or _YEAR_HOURS))
    if table.find("customers") is not None:
        if options.customers is None:
            raise InputError(_("The supply indicators need the number of all customers served. Give it as customers."))
        return Indicators(supply=_supply(read_interruptions(table), options.customers, options))
    stops = read_stops(table)
    notes = []
    if options.hours:
        units = options.units or len(set(texts(table, "asset", "unit")))
        running = units * options.hours - stopped_hours(stops)
        if not options.units:
            notes.append(
                ngettext(
                    "The log names {n:,} unit. If others never stopped, give the number of units.",
                    "The log names {n:,} units. If others never stopped, give the number of units.",
                    units,
                )
            )
    elif table.find("up_hours") is not None:
        running = float(amounts(table, "up_hours").sum())
    else:
        raise InputError(
            _("The running time is missing. Give the hours that each unit was observed, or a column up_hours.")
        )
    equipment = _equipment(stops, running, options, notes)
    return Indicators(equipment=equipment, notes=notes)


def indicators_from_records(backend: Backend, options: OwnIndicatorOptions) -> Indicators:
    if options.hours or options.units:
        raise InputError(_("hours and units describe a file. For the service's own records, give days."))
    fleet = Fleet(backend, options)
    if not (start := fleet.now - options.days * DAY if options.days else fleet.log_start):
        raise InputError(_("No failure or outage is recorded yet. Record some, or import a log."))
    notes = []
    if fleet.log_start and start < fleet.log_start:
        notes.append(
            _(
                "The log begins on {date}. The time before counts as free of failures.",
                date=words.date(fleet.log_start + DAY),
            )
        )
    equipment = _equipment(*fleet.stops(start, fleet.now), options, notes) if fleet.assets else None
    ids = {asset.id for asset in fleet.assets} if options.kind or options.site or options.asset else None
    cuts = [
        Interruption(outage.place, outage.minutes, outage.customers, outage.demand_kw, outage.planned)
        for outage in fleet.outages
        if outage.customers and outage.time > start and (ids is None or outage.place in ids)
    ]
    supply = _supply(cuts, options.customers, options) if options.customers else None
    if cuts and not supply:
        notes.append(_("Give the number of customers served to see SAIDI, SAIFI and MAIFI."))
    return Indicators(
        start=start, end=fleet.now, assets=len(fleet.assets), equipment=equipment, supply=supply, notes=notes
    )


def _equipment(
    stops: Sequence[Stop], running: float, options: IndicatorOptions, notes: list[str]
) -> EquipmentIndicators:
    found = equipment_indicators(stops, running, options.confidence)
    if found.untimed_failures and found.mttr is not None:
        notes.append(
            ngettext(
                "{n:,} failure has no time down, and is taken to have lasted as long as the mean.",
                "{n:,} failures have no time down, and are taken to have lasted as long as the mean.",
                found.untimed_failures,
            )
        )
    return EquipmentIndicators(**asdict(found), confidence=options.confidence)


def _supply(log: Sequence[Interruption], customers: int, options: IndicatorOptions) -> SupplyIndicators:
    log = [replace(cut, demand_kw=options.demand_kw) if cut.demand_kw is None else cut for cut in log]
    by_place = defaultdict(list)
    for cut in log:
        by_place[cut.place].append(cut)

    def of(cuts: Sequence[Interruption]) -> dict[str, Any]:
        return asdict(supply_indicators(cuts, customers, options.threshold))

    places = [PlaceSupply(place=place, **of(cuts)) for place, cuts in by_place.items()]
    return SupplyIndicators(
        **of(log),
        customers=customers,
        threshold_minutes=options.threshold,
        unplanned=SupplyFigures(**of([cut for cut in log if not cut.planned])),
        places=sorted(places, key=lambda place: -place.saidi),
    )


def _modes(modes: Sequence[FailureMode], hours: float) -> FailureModes:
    critical = sorted({value for mode in modes if (value := mode.criticality(hours)) is not None}, reverse=True)
    ranks: dict[float | None, int] = {value: rank for rank, value in enumerate(critical, 1)}
    ranked = [
        RankedMode(
            **asdict(mode),
            priority_number=mode.priority_number,
            criticality=mode.criticality(hours),
            criticality_rank=ranks.get(mode.criticality(hours)),
        )
        for mode in sorted(modes, key=lambda mode: (-mode.priority_number, -mode.severity))
    ]
    return FailureModes(hours=hours, modes=ranked)
