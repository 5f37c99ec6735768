"""Cases for extending an assigned life, and the results of their tests."""

from typing import Annotated

from fastapi import APIRouter, Depends, Form, HTTPException, UploadFile

from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.names import Name
from wearline.core.texts import _
from wearline.core.tomlfile import check, parse
from wearline.reliability.extending import analyse_extension, decision_of
from wearline.reliability.extension_file import ExtensionCase, Result
from wearline.reliability.extension_records import with_service
from wearline.reliability.inputs import OnlyNew, SavedName
from wearline.reliability.saved import case_of, saved_extension, saved_extensions
from wearline.reliability.schemas.extensions import (
    DecidedCase,
    ExtensionResult,
    KeptCase,
    KeptCaseResult,
    NamedExtensionResult,
)
from wearline.reliability.schemas.sizing import Indicator
from wearline.reliability.system_file import LONGEST_TEXT
from wearline.reliability.tables import SavedExtension
from wearline.web.paging import Page, Paging
from wearline.web.roles import ALL_SITES, Engineer, Stores, Technician, Viewer

router = APIRouter(tags=["Life extension"])


def _uploaded(file: UploadFile) -> ExtensionCase:
    where = file.filename or _("The file")
    content = file.file.read(LONGEST_TEXT + 1)
    if len(content) > LONGEST_TEXT:
        raise InputError(
            _("{where} is too large: a case may have {longest_text:,} bytes.", where=where, longest_text=LONGEST_TEXT)
        )
    return check(parse(content, where), ExtensionCase, where)


UploadedCase = Annotated[ExtensionCase, Depends(_uploaded)]


@router.post("/reliability/extension")
def analyse_a_case(backend: Stores, _: Viewer, case: UploadedCase) -> ExtensionResult:
    """From a TOML file, as for `wearline extend`. Stores nothing."""
    return analyse_extension(with_service(case, backend)).result


@router.get("/extensions", dependencies=[ALL_SITES])
def list_cases(backend: Stores, paging: Paging, _: Viewer) -> Page[KeptCase]:
    with backend.state.read() as session:
        return paging.of([KeptCase(name=row.name, case=row.content) for row in saved_extensions(session)])


@router.post("/extensions", status_code=201, dependencies=[ALL_SITES])
def upload_a_case(backend: Stores, _: Engineer, name: Annotated[Name, Form()], case: UploadedCase) -> DecidedCase:
    return _keep(backend, name, case, only_new=True)


@router.put("/extensions/{name}", dependencies=[ALL_SITES])
def keep_a_case(
    backend: Stores, _: Engineer, name: SavedName, case: ExtensionCase, only_new: OnlyNew = None
) -> DecidedCase:
    """Replaces the whole case, with its results. `records` are read now, so that the plan cannot shift later."""
    return _keep(backend, name, case, only_new == "*")


@router.get("/extensions/{name}", dependencies=[ALL_SITES])
def read_a_case(backend: Stores, _: Viewer, name: SavedName) -> KeptCaseResult:
    with backend.state.read() as session:
        row = saved_extension(session, name)
    return KeptCaseResult(name=name, case=row.content, **dict(analyse_extension(case_of(row)).result))


@router.delete("/extensions/{name}", status_code=204, dependencies=[ALL_SITES])
def remove_a_case(backend: Stores, _: Engineer, name: SavedName) -> None:
    with backend.state.write() as session:
        session.delete(saved_extension(session, name))


@router.post("/extensions/{name}/{indicator}/results", status_code=201, dependencies=[ALL_SITES])
def add_a_result(
    backend: Stores, _: Technician, name: SavedName, indicator: Indicator, result: Result
) -> NamedExtensionResult:
    """Answers with the decision. The last result, sent again, changes nothing."""
    return _change_results(backend, name, indicator, result)


@router.delete("/extensions/{name}/{indicator}/results/last", dependencies=[ALL_SITES])
def take_back_a_result(backend: Stores, _: Technician, name: SavedName, indicator: Indicator) -> NamedExtensionResult:
    return _change_results(backend, name, indicator, None)


def _keep(backend: Backend, name: str, case: ExtensionCase, only_new: bool) -> DecidedCase:
    case = with_service(case, backend)
    # This also refuses a test that cannot be planned.
    decision = decision_of(case)
    content = case.model_dump(exclude_none=True)
    with backend.state.write() as session:
        if only_new and session.get(SavedExtension, name) is not None:
            raise HTTPException(412, _("There is already a case {name!r}. Choose another name.", name=name))
        session.merge(SavedExtension(name=name, content=content))
    return DecidedCase(name=name, case=content, decision=decision)


def _change_results(backend: Backend, name: str, indicator: Indicator, added: Result | None) -> NamedExtensionResult:
    with backend.state.write() as session:
        row = saved_extension(session, name, to_change=True)
        if (need := case_of(row).requirements.get(indicator)) is None:
            raise InputError(_("{name} has no requirement under {indicator}.", name=name, indicator=indicator))
        results = need.results[:-1] if added is None or need.results[-1:] == [added] else need.results
        entered = [result.model_dump() for result in (*results, added) if result]
        case = check(row.content | {indicator: row.content[indicator] | {"results": entered}}, ExtensionCase, name)
        row.content = case.model_dump(exclude_none=True)
    return NamedExtensionResult(name=name, **dict(analyse_extension(case).result))
