"""Indicators in words."""

from wearline.core.texts import _, ngettext, plural
from wearline.core.words import date, number, quantity
from wearline.reliability.schemas.indicators import (
    EquipmentIndicators,
    FailureModes,
    Indicators,
    RankedMode,
    SupplyFigures,
    SupplyIndicators,
)
from wearline.reliability.summaries import Sheet, Summary, element_title, percent, span

_LONGEST = 100  # rows of a table; the JSON has them all


def summarise_indicators(result: Indicators) -> Summary:
    parts = [_equipment(result.equipment)] if result.equipment else []
    parts += [_supply(result.supply)] if result.supply else []
    parts += [_modes(result.failure_modes)] if result.failure_modes else []
    period = (
        []
        if result.assets is None
        else [
            ngettext(
                "{n:,} machine since {date}.",
                "{n:,} machines since {date}.",
                result.assets,
                date=date(result.start),
            )
        ]
    )
    return Summary(
        " ".join(period + [part.verdict for part in parts]),
        [figure for part in parts for figure in part.figures],
        [sheet for part in parts for sheet in part.sheets],
        result.notes + [note for part in parts for note in part.notes],
    )


def _equipment(found: EquipmentIndicators) -> Summary:
    verdict = ngettext(
        "{n:,} failure in {running_hours} running hours. With {confidence} confidence the MTBF is {mtbf_bounds} h.",
        "{n:,} failures in {running_hours} running hours. With {confidence} confidence the MTBF is {mtbf_bounds} h.",
        found.failures,
        running_hours=number(found.running_hours),
        confidence=percent(found.confidence),
        mtbf_bounds=span(found.mtbf_bounds),
    )
    figures = [
        ("MTBF", quantity(found.mtbf, "h")),
        ("MTTR", quantity(found.mttr, "h")),
        (_("Availability"), percent(found.availability, 5)),
        (_("Technical utilisation"), percent(found.technical_utilisation, 5)),
        (_("Failures in 1,000 h"), number(1000 * found.failure_flow)),
    ]
    rows = [
        [
            element_title(s.element),
            s.failures,
            percent(s.share),
            number(s.down_hours),
            number(1 / s.failure_flow),
        ]
        for s in found.shares[:_LONGEST]
    ]
    return Summary(
        verdict,
        figures,
        [Sheet(_("What fails"), [_("Element"), _("Failures"), _("Share"), _("Hours down"), "MTBF, h"], rows)],
    )


def _supply(found: SupplyIndicators) -> Summary:
    verdict = plural(
        "{interruptions} longer than {n:g} minutes and {momentary:,} shorter, among {customers}.",
        found.threshold_minutes,
        interruptions=ngettext("{n:,} interruption", "{n:,} interruptions", found.interruptions),
        momentary=found.momentary,
        customers=ngettext("{n:,} customer", "{n:,} customers", found.customers),
    )
    names = {"saidi": _("SAIDI, min"), "saifi": "SAIFI", "caidi": _("CAIDI, min"), "maifi": "MAIFI"}
    names["energy_not_supplied_kwh"] = _("Not supplied, kWh")
    groups: list[tuple[str, SupplyFigures]] = [(_("All"), found), (_("Unplanned"), found.unplanned)]
    groups += [(place.place, place) for place in found.places[:_LONGEST] if place.place]
    rows = [[title, *(number(getattr(group, key)) for key in names)] for title, group in groups]
    notes = [_("Energy not supplied needs a customer's mean demand.")] if found.energy_not_supplied_kwh is None else []
    figures = [(title, number(getattr(found, key))) for key, title in names.items()]
    return Summary(
        verdict, figures, [Sheet(_("Supply, over the whole period"), [_("Where"), *names.values()], rows)], notes
    )


def _modes(found: FailureModes) -> Summary:
    def named(mode: RankedMode) -> str:
        return ": ".join(filter(None, (mode.element, mode.mode)))

    modes = found.modes
    verdict = _("Highest priority number: {modes}.", modes=named(modes[0]))
    if first := next((mode for mode in modes if mode.criticality_rank == 1), None):
        verdict += " " + _(
            "Highest criticality over {hours} h: {first}.", hours=number(found.hours), first=named(first)
        )
    rows = [
        [
            named(m),
            m.severity,
            m.occurrence,
            m.detection,
            m.priority_number,
            number(m.criticality),
            m.criticality_rank or "–",
        ]
        for m in modes[:_LONGEST]
    ]
    headers = [
        _("Failure mode"),
        _("Severity"),
        _("Occurrence"),
        _("Detection"),
        _("Priority number"),
        _("Criticality"),
        _("Its rank"),
    ]
    severe = [named(mode) for mode in modes[3:] if mode.severity >= 9][:10]
    notes = (
        [_("Severe, although their priority number is lower: {severe}.", severe="; ".join(severe))] if severe else []
    )
    return Summary(verdict, [], [Sheet(_("Failure modes"), headers, rows)], notes)
