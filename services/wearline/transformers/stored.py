"""A transformer's screened readings, in the shapes that its analyses take."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from wearline.assets import Asset, repairs_of
from wearline.core.backend import Backend
from wearline.core.cached import cached_property
from wearline.core.names import series_name, split_series
from wearline.core.reading_store import BEGINNING, Series
from wearline.core.times import DAY_US, to_micros
from wearline.readings import series_of
from wearline.screening import Screened
from wearline.tabular.compartments import MAIN_TANK, compartment_of
from wearline.transformers.facts import ServiceFacts, is_sealed, service_facts
from wearline.transformers.gas_record import GasFacts, GasRecord
from wearline.transformers.standards import gas_tables
from wearline_models.transformer.gas import sealed_by_history
from wearline_models.transformer.gas_history import gas_history
from wearline_models.transformer.gas_tables import GASES, JUDGED
from wearline_models.transformer.results import Results

_NEWEST_GAS = 1500  # readings of each gas; where they do not reach back far enough, a few are added
_FEW = 9  # from every
_FORTNIGHT = 14 * DAY_US
_LABORATORY_RESULTS = 300  # A series with more comes from a sensor, and is read in summary.


@dataclass(frozen=True)
class Stored:
    backend: Backend
    asset: Asset

    @cached_property
    def screened(self) -> Screened:
        return Screened.of(self.backend, self.asset)

    @cached_property
    def measured(self) -> set[str]:
        """The names of the series that have readings."""
        with self.backend.state.read() as session:
            return set(series_of(session, self.asset.id))

    @cached_property
    def facts(self) -> ServiceFacts:
        return service_facts(self.asset.spec.nameplate)

    @property
    def built(self) -> datetime | None:
        if year := self.asset.plate.year_built:
            return datetime(year, 7, 1, tzinfo=UTC)
        day = self.asset.spec.installed
        return datetime(day.year, day.month, day.day, tzinfo=UTC) if day else None

    def points_with(self, parameters: Collection[str]) -> list[str]:
        """The asset's own readings, which have no point, come first."""
        return sorted({point for point, parameter in map(split_series, self.measured) if parameter in parameters})

    def names_at(self, point: str, parameters: Collection[str]) -> list[str]:
        return [name for parameter in parameters if (name := series_name(point, parameter)) in self.measured]

    def last_repair(self, names: Collection[str]) -> int | None:
        """Of any of these series, or of the whole machine."""
        with self.backend.state.read() as session:
            repairs = repairs_of(session, self.asset.id)
        return max((to_micros(own.time) for own in repairs if own.parameter in (None, *names)), default=None)

    def results(self, name: str) -> Results | None:
        """All of a laboratory's results, or a sensor's in a bounded number."""
        if name not in self.measured:
            return None
        times, values = self.screened.last(name, _LABORATORY_RESULTS)
        if len(times) == _LABORATORY_RESULTS:
            newest = int(times[-1])
            older = self.screened.summary(name, BEGINNING, newest - _FORTNIGHT, _LABORATORY_RESULTS)
            recent = self.screened.summary(name, newest - _FORTNIGHT, newest, _LABORATORY_RESULTS)
            times = np.concatenate([older.times, recent.times, times[-1:]])
            values = np.concatenate([older.values, recent.values, values[-1:]])
        return Results.of(times / DAY_US, values) if len(times) else None

    def results_at(self, point: str, parameters: Collection[str]) -> dict[str, Results]:
        found = {parameter: self.results(series_name(point, parameter)) for parameter in parameters}
        return {parameter: results for parameter, results in found.items() if results}

    def gas(self, point: str, days: int) -> GasRecord | None:
        """At least the last `days` of one point's gases, in a bounded number of readings however often they come."""
        series = [self._thinned(series_name(point, gas), days) for gas in GASES]
        if not any(len(own.times) for own in series[: len(JUDGED)]):
            return None
        times = np.unique(np.concatenate([own.times for own in series]))
        ppm = np.full((len(times), len(GASES)), np.nan)
        for gas, own in enumerate(series):
            ppm[np.searchsorted(times, own.times), gas] = own.values
        tables = gas_tables(self.backend.kinds, self.asset.spec.kind)
        plate = self.asset.plate
        known = (plate.sealed, is_sealed(plate.oil_preservation), sealed_by_history(ppm, tables))
        facts = GasFacts(
            compartment=compartment(point),
            built=to_micros(self.built) if self.built else None,
            sealed=next((sealed for sealed in known if sealed is not None), None),
            fluid=plate.fluid,
            vacuum=self.facts.tap_changer == "vacuum",
        )
        return GasRecord(times, gas_history(times / DAY_US, ppm, tables), tables, facts)

    def _thinned(self, name: str, days: int) -> Series:
        if name not in self.measured:
            return Series.of([])
        blocks = [self.screened.last(name, _NEWEST_GAS)]
        if len(blocks[0].times) == _NEWEST_GAS:
            earliest = blocks[0].times[-1] - days * DAY_US
            while len(blocks[-1].times) >= _FEW and (oldest := int(blocks[-1].times[0])) > earliest:
                # On a fixed grid, so that the same readings are chosen from one call to the next.
                blocks.append(self.screened.last(name, _FEW, oldest // _FORTNIGHT * _FORTNIGHT))
        blocks.reverse()
        return Series(np.concatenate([b.times for b in blocks]), np.concatenate([b.values for b in blocks]))


def compartment(point: str) -> str:
    """The oil compartment of a measuring point, whatever the user has called it."""
    return compartment_of(point) if point else MAIN_TANK
