"""The standards' tables, from the kind's data files."""

import functools
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeVar, get_type_hints

from pydantic import create_model

from wearline.core import tomlfile
from wearline.core.errors import InputError
from wearline.core.kinds import SHIPPED_KINDS, Kinds
from wearline.core.settings import load_settings
from wearline.core.texts import _
from wearline_models.errors import ModelError
from wearline_models.transformer.bushings import BushingLimits
from wearline_models.transformer.furans import FuranLaw
from wearline_models.transformer.gas_tables import GasTables
from wearline_models.transformer.health_tables import HealthTables
from wearline_models.transformer.loading import LoadingLimits
from wearline_models.transformer.moisture import MoistureLaws
from wearline_models.transformer.oil import Grade, OilTest
from wearline_models.transformer.thermal import Cooling

if TYPE_CHECKING:
    from wearline.assets import Asset

KIND = "transformer"

Tables = TypeVar("Tables")
TableFile = Literal["gas.toml", "thermal.toml", "oil.toml", "health.toml"]
LoadingKind = Literal["normal", "long_emergency", "short_emergency"]


@dataclass(frozen=True)
class ThermalTables:
    paper_life_h: float
    hot_spot_warning_c: float
    hot_spot_critical_c: float
    large_mva: float
    loading: dict[LoadingKind, LoadingLimits]
    furans: FuranLaw
    cooling: dict[str, Cooling]

    def __post_init__(self) -> None:
        if self.paper_life_h <= 0:
            raise ModelError(_("paper_life_h must be above zero"))


@dataclass(frozen=True)
class OilTables:
    assumed_kv: float
    inhibited_from_pct: float
    sampling_days: dict[Grade, float]
    moisture: MoistureLaws
    bushings: BushingLimits
    tests: dict[str, OilTest]

    def __post_init__(self) -> None:
        if len(self.sampling_days) < 3 or not all(0 <= days <= 3650 for days in self.sampling_days.values()):
            raise ModelError(_("sampling_days must give good, fair and poor, each between 0 and 3650"))


def kinds_in(data: Path | None) -> Kinds:
    """For a command on a file: it uses the tables of the data folder, if there is one, and opens no store."""
    return Kinds(load_settings(data=data).data / "kinds")


def gas_tables(kinds: Kinds, kind: str = KIND) -> GasTables:
    return _tables(kinds, kind, "gas.toml", GasTables)


def thermal_tables(kinds: Kinds, kind: str = KIND) -> ThermalTables:
    return _tables(kinds, kind, "thermal.toml", ThermalTables)


def oil_tables(kinds: Kinds, kind: str = KIND) -> OilTables:
    return _tables(kinds, kind, "oil.toml", OilTables)


def health_tables(kinds: Kinds, kind: str = KIND) -> HealthTables:
    return _tables(kinds, kind, "health.toml", HealthTables)


def applies_to(kinds: Kinds, asset: "Asset", name: TableFile) -> bool:
    """A user's own kind, such as a reactor, takes part by having the file. A motor's load is not a transformer's."""
    return kinds.file(asset.spec.kind, name) is not None


def _tables(kinds: Kinds, kind: str, name: TableFile, shape: type[Tables]) -> Tables:
    path = kinds.file(kind, name) or SHIPPED_KINDS / KIND / name
    tables: Tables = _load(path, path.stat().st_mtime_ns, shape)  # type: ignore[arg-type]
    return tables


@functools.lru_cache(32)
def _load(path: Path, _changed: int, shape: Any) -> Any:
    """A top-level key that a user's file lacks comes from the shipped file, so an older copy keeps working."""
    shipped = SHIPPED_KINDS / KIND / path.name
    defaults = None if path == shipped else _load(shipped, 0, shape)
    types = get_type_hints(shape)
    entries: dict[str, Any] = {f.name: (types[f.name], getattr(defaults, f.name, ...)) for f in fields(shape)}
    content = tomlfile.load(path, create_model(shape.__name__, __base__=tomlfile.Strict, **entries))
    try:
        return shape(**dict(content))
    except ModelError as error:
        raise InputError(f"{path}: {error}.") from error
