"""A motor's log file. The live methods run on it in a scratch store, so it is judged as the service would."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from wearline.assets import get_asset, put_asset
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.settings import Settings
from wearline.core.specs import AssetSpec
from wearline.core.texts import _
from wearline.diagnosis import Deriver
from wearline.imports import load_readings, remarks
from wearline.motors.machine import TABLES, Machine, machine_of
from wearline.motors.methods import METHODS
from wearline.motors.records import points_with
from wearline.screening import screen_now
from wearline.tabular.table import Table


@dataclass(frozen=True)
class Log:
    stored: Deriver
    machine: Machine
    remarks: list[str]  # on what was not read


@contextmanager
def judged_log(table: Table, given: Machine, tables: Path | None) -> Iterator[Log]:
    named = table.asset_column()
    owners = sorted(set(table.texts(named)) - {""}) if named is not None else []
    if len(owners) > 1:
        raise InputError(
            _(
                "{source} holds several assets: {owners}. Give one motor's rows.",
                source=table.source,
                owners=", ".join(owners[:10]),
            )
        )
    with tempfile.TemporaryDirectory() as folder, closing(Backend.open(Settings(data=Path(folder)))) as backend:
        if tables:
            Path(folder, "kinds", "motor").mkdir(parents=True)
            shutil.copy(tables, Path(folder, "kinds", "motor", TABLES))
        spec = AssetSpec(kind="motor", nameplate=given.plate.model_dump(exclude_none=True))
        with backend.state.write() as session:
            asset_id = put_asset(session, backend.kinds, owners[0] if owners else "motor", spec).id
        report = load_readings(backend, table, asset_id)
        known = sorted({name for method in METHODS for name in method.inputs or ()})
        if not points_with(Deriver.of(backend, asset_id), known):
            raise InputError(
                _(
                    "{source} has no readings to judge. Name its columns from: {known}.",
                    source=table.source,
                    known=", ".join(known),
                )
            )
        with backend.state.read() as session:
            asset = get_asset(session, backend.kinds, asset_id)
        for method in METHODS:
            screen_now(backend, asset)
            method.diagnose(backend, asset, 0)
        yield Log(Deriver.of(backend, asset_id), machine_of(backend.kinds, asset) or given, remarks(report))
