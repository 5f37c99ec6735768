"""An extension case's intervals of service, from the service's own failure log."""

from datetime import timedelta

from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.reliability.extension_file import ExtensionCase, ServiceInterval
from wearline.reliability.options import FleetChoice
from wearline.reliability.records import Fleet

_YEAR = timedelta(days=365.25)


def with_service(case: ExtensionCase, backend: Backend) -> ExtensionCase:
    """Turns `records` into the whole years of service that the failure log covers."""
    if not (case.mtbf and (records := case.mtbf.records)):
        return case
    fleet = Fleet(backend, FleetChoice(kind=records.kind, site=records.site))
    service = []
    years = min((fleet.now - fleet.log_start) // _YEAR, int(case.age_now), 200) if fleet.log_start else 0
    for back in reversed(range(years)):
        stops, hours = fleet.stops(fleet.now - (back + 1) * _YEAR, fleet.now - back * _YEAR)
        if hours >= 1:
            failures = sum(not stop.planned for stop in stops)
            service.append(ServiceInterval(age=case.age_now - back - 0.5, exposure=round(hours), failures=failures))
    if not service:
        raise InputError(
            _("The failure log covers less than a year of these machines. Give the service intervals yourself.")
        )
    return case.model_copy(update={"mtbf": case.mtbf.model_copy(update={"records": None, "service": service})})
