"""What the server already knows, as far as an import needs it: the machines, and the names of their parameters."""

from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import select

from wearline.assets import all_assets
from wearline.core.backend import Backend
from wearline.core.cached import cached_property
from wearline.core.names import split_series
from wearline.core.specs import Parameter
from wearline.readings import SeriesRow
from wearline.tabular.spelling import appearance, squeezed
from wearline.tabular.vocabulary import HEADERS_FILE, Vocabulary, read_headers


class Plant:
    def __init__(self, backend: Backend) -> None:
        self.stored: dict[str, dict[str, tuple[int, int]]] = defaultdict(dict)  # asset, series → first and last time
        with backend.state.read() as session:
            self.assets = {asset.id: asset for asset in all_assets(session, backend.kinds)}
            extents = select(SeriesRow.asset_id, SeriesRow.parameter, SeriesRow.first_time, SeriesRow.last_time)
            for asset, series, first, last in session.execute(extents):
                self.stored[asset][series] = (first, last)
        self._headers = {kind: read_headers(backend.kinds.file(kind, HEADERS_FILE)) for kind in backend.kinds.all}
        self._of_kinds = [Vocabulary(kind.parameters, self._headers[name]) for name, kind in backend.kinds.all.items()]
        self._vocabularies: dict[object, Vocabulary] = {}

    def vocabulary_of(self, tag: str) -> Vocabulary | None:
        """None for a machine that is not set up. Machines with the same parameters share one."""
        asset = self.assets.get(tag)
        if asset is None:
            return None
        own = {name: parameter for name, parameter in asset.parameters.items() if not split_series(name)[0]}
        alike = (asset.spec.kind, *((name, p.label, p.unit) for name, p in own.items()))
        if alike not in self._vocabularies:
            self._vocabularies[alike] = Vocabulary(own, self._headers.get(asset.spec.kind) or read_headers(None))
        return self._vocabularies[alike]

    def kinds_by_fit(self, names: Sequence[str]) -> list[Vocabulary]:
        """For a machine that is not set up: every kind, and first the one that knows the most of these names."""

        def fit(vocabulary: Vocabulary) -> float:
            return sum(1.5 if name in vocabulary.parameters else bool(vocabulary.match(name)) for name in names[:200])

        return sorted(self._of_kinds, key=fit, reverse=True)

    def is_point(self, written: str) -> bool:
        return any(vocabulary.known_point(written) is not None for vocabulary in self._of_kinds)

    def settings_of(self, tag: str, series: str) -> Parameter | None:
        return self.assets[tag].parameter(series) if tag in self.assets else None

    def points_of(self, tag: str) -> set[str]:
        stored = {split_series(series)[0] for series in self.stored.get(tag, ())}
        return (stored | set(self.assets[tag].points if tag in self.assets else ())) - {""}

    @cached_property
    def own_names(self) -> set[str]:
        """The squeezed names and labels that this plant uses already. Such a name is never taken apart."""
        own = {name: p.label for asset in self.assets.values() for name, p in asset.spec.parameters.items()}
        stored = {name for series in self.stored.values() for name in series}
        return set(map(squeezed, {*own, *own.values(), *stored})) - {""}

    @cached_property
    def by_appearance(self) -> dict[str, str]:
        return {appearance(tag): tag for tag in sorted(self.assets, reverse=True)}

    @cached_property
    def by_serial(self) -> dict[str, str]:
        """Only serial numbers that one machine has."""
        owners = defaultdict(list)
        for asset in self.assets.values():
            if asset.plate.serial:
                owners[asset.plate.serial.casefold()].append(asset.id)
        return {serial: tags[0] for serial, tags in owners.items() if len(tags) == 1}
