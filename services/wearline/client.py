"""`wearline.connect`: a server's assets, readings and results as DataFrames."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, Self, Unpack

import pandas as pd

from wearline.client_connection import Connection
from wearline.client_frames import Upload, answers_frame, readings_frame
from wearline.core.calls import PathLike, analysis, as_path, remark, suggestion, worded
from wearline.core.errors import InputError
from wearline.core.names import asset_path, split_series
from wearline.core.times import parse_moment
from wearline.forecasts import GammaLike, gammas_of
from wearline.tabular.given import Column, Reading, TableLike, as_names, renames_only

READINGS_PAGE = 50_000


@dataclass(frozen=True, repr=False)
class AddedReadings:
    """What `add_readings` stored. `id` is the import's number, by which the console can undo it."""

    id: int | None
    readings: int
    assets: int
    replaced: int
    unchanged: int
    skipped: int
    summary: str

    def __repr__(self) -> str:
        return self.summary


@dataclass(frozen=True, repr=False)
class AddedAssets:
    """What `add_assets` changed. `id` is the edit's number, by which the console can undo it."""

    id: int | None
    created: int
    updated: int
    unchanged: int
    summary: str

    def __repr__(self) -> str:
        return self.summary


class Server:
    """A connection to a server, from `connect`. Lists are read whole, and their times are in UTC."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._account = connection.get("/me")
        if "role" not in self._account:
            raise InputError(f"No Wearline server answers at {connection.url}. Give the console's address.")

    def __repr__(self) -> str:
        return f"Server: {self._connection.url}, as {self._account['name']} ({self._account['role']})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._connection.close()

    @analysis
    def assets(
        self,
        *,
        site: str | None = None,
        area: str | None = None,
        kind: str | None = None,
        state: Literal["at_limit", "plan_work", "warning", "not_assessed", "good", "no_readings"] | None = None,
    ) -> pd.DataFrame:
        """The machines in service with their condition, the most urgent first. `id` is a machine's tag."""
        from wearline.condition.schemas import FleetEntry

        items = self._listed("/assets", site=site, area=area, kind=kind, state=state)
        return answers_frame(items, FleetEntry, ["id", "name", "kind", "site", "area"])

    @analysis
    def readings(
        self,
        asset: str | Sequence[str],
        parameter: str | Sequence[str] | None = None,
        *,
        start: str | date | None = None,
        end: str | date | None = None,
    ) -> pd.DataFrame:
        """The stored readings: `asset`, `time`, and a column for each parameter, in the parameter's own unit.

        An analysis takes this frame as it is. Readings that a person has withdrawn are left out. Those that
        screening does not believe are not, so an analysis here may differ from the server's.

        - `asset`: one tag or several.
        - `parameter`: one name or several, such as "brush_mm" or "DE H/vibration_mm_s". Without its point, a name
          gives that parameter at every point. Default: all.
        - `start`, `end`: from this time up to, but not including, that one. A time that names no zone is UTC.
        """
        span = {"start": _moment(start, "--start"), "end": _moment(end, "--end")}
        tags = as_names([asset] if isinstance(asset, str) else asset)
        if not tags:
            raise InputError("Name at least one machine as `asset`.")
        stored = {tag: self._series_of(tag) for tag in tags}
        wanted = _chosen_series(as_names(parameter), [name for names in stored.values() for name in names])
        frames = []
        for tag, names in stored.items():
            path = f"{asset_path(tag)}/readings"
            own = [name for name in wanted if name in names]
            series = {name: self._connection.items(path, READINGS_PAGE, parameter=name, **span) for name in own}
            frames.append(readings_frame(tag, series))
        return pd.concat(frames, ignore_index=True)

    @analysis
    def forecasts(
        self, asset: str | None = None, *, site: str | None = None, gamma: GammaLike = (90, 50)
    ) -> pd.DataFrame:
        """The server's forecast for each parameter, of one machine or of all.

        `life_90` is in the row's `time_unit`, from `as_of`; `date_90` is its end. NaN means that it is not reached.
        """
        from wearline.forecasts.schemas import FleetForecast

        gammas = [f"{own:g}" for own in gammas_of(gamma)]
        items = self._listed("/forecasts", asset=asset, site=site, gamma=",".join(gammas))
        lives = [f"{what}_{own}" for what in ("date", "life") for own in gammas]
        return answers_frame(items, FleetForecast, ["asset", "parameter", "status", *lives, "time_unit", "as_of"])

    @analysis
    def findings(
        self, asset: str | None = None, *, site: str | None = None, state: Literal["open", "cleared"] | None = "open"
    ) -> pd.DataFrame:
        """What the diagnosis methods have found, the most severe first. With `state=None`, the cleared ones too."""
        from wearline.diagnosis.schemas import FindingAnswer

        items = self._listed("/findings", asset=asset, site=site, state=state)
        return answers_frame(items, FindingAnswer, ["id", "asset", "severity", "title"])

    @analysis
    def alerts(
        self,
        asset: str | None = None,
        *,
        site: str | None = None,
        state: Literal["open", "raised", "acknowledged", "shelved", "cleared"] | None = "open",
        severity: Literal["info", "warning", "critical"] | None = None,
    ) -> pd.DataFrame:
        """The alerts, the most urgent first. With `state=None`, the cleared ones too."""
        from wearline.alerts.schemas import AlertAnswer

        items = self._listed("/alerts", asset=asset, site=site, state=state, severity=severity)
        return answers_frame(items, AlertAnswer, ["id", "asset_id", "severity", "state", "title"])

    @analysis
    def work_orders(
        self, asset: str | None = None, *, site: str | None = None, state: str | None = "open"
    ) -> pd.DataFrame:
        """The work orders, by date. `state` is "open", "closed", one such as "approved", or None for all."""
        from wearline.planning.schemas import OrderAnswer

        items = self._listed("/work-orders", asset=asset, site=site, state=state)
        return answers_frame(items, OrderAnswer, ["id", "asset", "title", "state", "date"])

    @analysis
    def add_assets(
        self,
        table: TableLike,
        *,
        kind: str | None = None,
        dry_run: bool = False,
        column: Column = None,
        **reading: Unpack[Reading],
    ) -> AddedAssets:
        """Add machines to the register, or change them: all rows or none. It needs an engineer's token.

        - `table`: a row for each machine, as for `wearline import-assets`: tag, kind, name, site, nameplate and
          levels. One machine may be a dictionary.
        - `kind`: of new machines whose row names none, such as "motor".
        - `dry_run`: only say what would change.
        - `column`: a dictionary from a header to the field that it holds.
        """
        upload = Upload.of(table, renames_only(reading, column))
        fields = {"kind": kind, "dry_run": dry_run, "use": upload.fields["column"], "column": None}
        report = self._import("/register/imports", upload, fields)
        for message in (*report["problems"], *report["notes"]):
            remark(upload.with_rows(message))
        counts = {name: report[name] for name in ("id", "created", "updated", "unchanged")}
        return AddedAssets(**counts, summary=worded(upload.with_rows(report["summary"])))

    @analysis
    def add_readings(
        self,
        table: TableLike,
        *,
        asset: str | None = None,
        machine: Mapping[str, str] | None = None,
        unknown: Literal["keep", "ignore"] | None = None,
        dry_run: bool = False,
        column: Column = None,
        **reading: Unpack[Reading],
    ) -> AddedReadings:
        """Store readings, as `wearline import` does. It needs an engineer's token. Sending them twice does no harm.

        It returns once they are stored. The server judges them a moment later.
        Values that it skips, or cannot judge because their machine or parameter is not set up, give a warning.

        - `table`: time, asset, and a column for each parameter; or a row for each value. The time may be the index.
        - `asset`: whose readings these are, if the table does not say.
        - `machine`: a dictionary from a machine's name in the table to its tag in the register.
        - `unknown`: what becomes of columns that are no known parameter.
        - `dry_run`: only say what would be stored.
        - `column`: a dictionary from a header to the parameter that it holds.
        """
        if not isinstance(machine, Mapping | None):
            raise InputError('`machine` takes a dictionary, such as {"m-3": "M-003"}. For one machine, use `asset`.')
        upload = Upload.of(table, renames_only(reading, column))
        machines = [f"{written}={tag}" for written, tag in (machine or {}).items()]
        fields = {"asset": asset, "machine": machines, "unknown": unknown, "dry_run": dry_run}
        report = self._import("/imports", upload, fields)
        summary = upload.with_rows(report["summary"])
        unregistered = [own for own in report["machines"] if not own["is_registered"]]
        unknown_parameters = [own for own in report["details"] if own["readings"] and not own["is_known"]]
        if report["skipped"] or report["left_out"] or report["suggestions"] or unregistered or unknown_parameters:
            remark(summary)
        counts = {name: report[name] for name in ("id", "readings", "assets", "replaced", "unchanged", "skipped")}
        return AddedReadings(**counts, summary=worded(summary))

    def _import(self, path: str, upload: Upload, fields: dict[str, Any]) -> Any:
        try:
            return self._connection.upload(path, upload.name, upload.content, upload.fields | fields)
        except InputError as error:
            raise InputError(upload.with_rows(str(error))) from None

    def _listed(self, path: str, **filters: str | None) -> list[dict[str, Any]]:
        """A misspelt name must not pass for "no alerts", so an empty list is given only for machines that exist."""
        items = self._connection.items(path, None, **filters)
        if items:
            return items
        if asset := filters.get("asset"):
            self._connection.get(asset_path(asset))
        for name in ("site", "area", "kind"):
            if filters.get(name) and not self._connection.get("/register", limit=1, **{name: filters[name]})["total"]:
                raise InputError(f"No machine that this token may see has the {name} {filters[name]!r}.")
        return items

    def _series_of(self, asset: str) -> list[str]:
        return [series["parameter"] for series in self._connection.items(f"{asset_path(asset)}/series")]


@analysis
def connect(url: str, token: str | None = None, *, timeout: float = 60, verify: bool | PathLike = True) -> Server:
    """Connect to a Wearline server, to read and write it with DataFrames.

    - `url`: the address of its console, such as "http://127.0.0.1:8750". The demo's link works as it is.
    - `token`: an API token. Default: the variable WEARLINE_TOKEN, which keeps it out of your notebook.
    - `timeout`: the seconds to wait for each answer.
    - `verify`: for https, the file of the authority that signed the server's certificate.

    ```python
    import wearline

    server = wearline.connect("http://127.0.0.1:8750")
    server.add_assets({"tag": "M-70", "kind": "motor", "limit.brush_mm": 12})
    server.add_readings(wearline.example("motor_history.csv"), asset="M-70")
    result = wearline.forecast(server.readings("M-70", "brush_mm"), limit=15)
    ```
    """
    if not timeout > 0:
        raise InputError("`timeout` is a number of seconds above 0.")
    authority = verify if isinstance(verify, bool) else str(as_path(verify, "verify"))
    return Server(Connection(url, token, timeout, authority))


def _moment(moment: str | date | None, flag: str) -> str | None:
    return None if moment is None else parse_moment(str(moment), flag).isoformat()


def _chosen_series(asked: list[str], stored: list[str]) -> list[str]:
    known = list(dict.fromkeys(stored))
    chosen = []
    for name in asked:
        found = [series for series in known if name in (series, split_series(series)[1])]
        if not found:
            advice = suggestion(name, known) if known else "There are no readings at all yet."
            raise InputError(f"There are no readings of {name!r}. {advice}")
        chosen += found
    return list(dict.fromkeys(chosen)) or known
