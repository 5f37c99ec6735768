"""A search on one of the fleet's machines, stored at every step, from its start to the record of the failure."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, replace

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from wearline.alerts import Alert
from wearline.assets import AssetRow, get_asset
from wearline.core.backend import Backend
from wearline.core.bulk import fetch_in_one
from wearline.core.database import upsert
from wearline.core.errors import InputError, NotFound
from wearline.core.texts import _
from wearline.fault_search.fault_file import NO_FAULT, OTHER, FaultFile, unknown
from wearline.fault_search.guide import Guidance, Step, guide, with_step
from wearline.fault_search.knowledge import asset_model, fault_file, fresh_answers
from wearline.fault_search.schemas import Result
from wearline.fault_search.tables import Search
from wearline.reliability import record_failure


@dataclass(frozen=True)
class Standing:
    search: Search
    faults: FaultFile
    steps: list[Step]
    guidance: Guidance


def searches_query(asset_id: str = "") -> Select[Search]:
    """Open ones first, then the newest."""
    query = select(Search).order_by(Search.open_for.is_(None), Search.started.desc(), Search.id.desc())
    return query.filter_by(asset_id=asset_id) if asset_id else query


def open_search(session: Session, asset_id: str) -> Search | None:
    return session.scalar(select(Search).filter_by(open_for=asset_id))


def alert_of(session: Session, asset_id: str, alert_id: int | None) -> Alert | None:
    alert = session.get(Alert, alert_id) if alert_id else None
    if alert_id and (alert is None or alert.asset_id != asset_id):
        raise NotFound(_("{asset_id} has no alert number {alert_id}.", asset_id=asset_id, alert_id=alert_id))
    return alert


def found_labels(search: Search) -> str:
    return _(" and ").join(map(FaultFile.model_validate(search.faults).element_label, search.found))


def start(backend: Backend, asset_id: str, alert_id: int | None, by: str) -> int:
    """The search's number. A machine that is already being searched keeps that search."""
    now = backend.clock()
    with backend.state.read() as session:
        asset = get_asset(session, backend.kinds, asset_id)
        alert = alert_of(session, asset_id, alert_id)
        if under_way := open_search(session, asset_id):
            return under_way.id
        faults = fault_file(backend.kinds, asset.spec.kind)
        model, hints = asset_model(session, asset, faults, now, alert)
    with backend.state.write() as session:
        insert = upsert(session, Search).values(
            asset_id=asset_id,
            open_for=asset_id,
            alert_id=alert_id,
            started=now,
            started_by=by,
            faults=faults.model_dump(mode="json", exclude_unset=True),
            weights=model.weights,
            hints={name: asdict(hint) for name, hint in hints.items()},
            steps=[],
            found=[],
            note="",
        )
        # Someone else may have started one since the look above.
        unchanged = insert.on_conflict_do_update(index_elements=["open_for"], set_={"open_for": asset_id})
        number: int = session.execute(unchanged.returning(Search.id)).scalar_one()
        return number


def standing(backend: Backend, number: int) -> Standing:
    with backend.state.read() as session:
        search = _get(session, number)
        faults = FaultFile.model_validate(search.faults)
        asset = get_asset(session, backend.kinds, search.asset_id)
        answers = {} if search.finished else fresh_answers(session, asset, faults, backend.clock())
    model = replace(faults.model(), weights=search.weights)
    steps = _steps(search)
    return Standing(search, faults, steps, guide(faults, model, steps, answers))


def record_step(backend: Backend, number: int, test: str, result: Result, *, from_reading: bool = False) -> None:
    with backend.state.write() as session:
        search = _to_change(session, number)
        step = Step(test, result)
        faults = FaultFile.model_validate(search.faults)
        if test not in faults.tests:
            raise InputError(f"test: {unknown(test, faults.tests, 'test')}.")
        if from_reading:
            asset = get_asset(session, backend.kinds, search.asset_id)
            answer = fresh_answers(session, asset, faults, backend.clock()).get(test)
            if answer is None or answer.result != result:
                raise InputError(_("No fresh reading gives this result any more. Look at the search again."))
            step = answer
        search.steps = [asdict(kept) for kept in with_step(_steps(search), step)]


def undo_step(backend: Backend, number: int, test: str) -> None:
    with backend.state.write() as session:
        search = _to_change(session, number)
        search.steps = [step for step in search.steps if step["test"] != test]


def finish(backend: Backend, number: int, found: Sequence[str], note: str, by: str) -> None:
    """Records what was really found, whatever the tests pointed at. The failure's time is the search's start."""
    with backend.state.write() as session:
        search = _to_change(session, number)
        found = list(dict.fromkeys(found))
        known = [*FaultFile.model_validate(search.faults).elements, NO_FAULT, OTHER]
        for element in found:
            if element not in known:
                raise InputError(f"element: {unknown(element, known, 'element')}.")
        if NO_FAULT in found and len(found) > 1:
            raise InputError(_("element: choose either no fault, or what had failed."))
        search.open_for = None
        search.found = found
        search.note = note
        search.finished = backend.clock()
        search.finished_by = by
        for element in [] if NO_FAULT in found else found:
            named = None if element == OTHER else element
            said = note or _("Found by fault search {number}.", number=number)
            record_failure(session, search.asset_id, search.started, element=named, note=said, by=by)


def abandon(backend: Backend, number: int) -> None:
    with backend.state.write() as session:
        session.delete(_to_change(session, number))


def _get(session: Session, number: int, *, lock: bool = False) -> Search:
    search = session.get(Search, number, with_for_update=lock or None)
    if search is None:
        raise NotFound(_("There is no fault search number {number}.", number=number))
    return search


def _to_change(session: Session, number: int) -> Search:
    search = _get(session, number, lock=True)
    if search.finished:
        raise InputError(_("Fault search {number} is finished. Start a new one.", number=number))
    return search


def _steps(search: Search) -> list[Step]:
    return [Step(**step) for step in search.steps]


def assets_of_kinds(session: Session, kinds: Collection[str]) -> list[list[str]]:
    """The tag and the name of each."""
    return fetch_in_one(
        session, select(AssetRow.id, AssetRow.name).where(AssetRow.kind.in_(kinds)).order_by(AssetRow.id)
    )
