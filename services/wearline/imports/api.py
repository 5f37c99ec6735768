"""Imports of readings: in one call, or through a preview; their list; and undoing one."""

from typing import Annotated

from fastapi import APIRouter, Depends, Form, UploadFile

from wearline.core.texts import _
from wearline.imports import drafts, importing, journal, mappings, sites
from wearline.imports.choices import Choices
from wearline.imports.schemas import Acceptance, Draft, ImportDetails, ImportEntry, ImportReport, Mapping, Preview
from wearline.web.inputs import FormOptions, Number
from wearline.web.paging import Page, Paging
from wearline.web.roles import ALL_SITES, Engineer, Stores, Viewer

router = APIRouter(tags=["Imports"])


def _choices(
    options: FormOptions,
    asset: Annotated[str | None, Form()] = None,
    machine: Annotated[list[str] | None, Form(description="WRITTEN=TAG")] = None,
    unknown: Annotated[str | None, Form(description="keep or ignore")] = None,
    fill_down: Annotated[bool, Form()] = False,
    use_mapping: Annotated[bool, Form()] = True,
) -> Choices:
    return Choices.of_flags(options, asset, machine, unknown or None, fill_down=fill_down, use_mapping=use_mapping)


FormChoices = Annotated[Choices, Depends(_choices)]


def _name_of(file: UploadFile) -> str:
    return "".join(filter(str.isprintable, file.filename or ""))[-200:] or _("The file")


@router.post("/imports")
def import_history(
    backend: Stores,
    user: Engineer,
    file: UploadFile,
    choices: FormChoices,
    dry_run: Annotated[bool, Form()] = False,
    keep_mapping: Annotated[bool, Form()] = False,
) -> ImportReport:
    """Loads history from a table, and answers when it is stored. `summary` says in words what became of it."""
    with importing.as_file(file.file.read()) as path:
        understood = importing.understand(backend, path, _name_of(file), choices)
    if dry_run:
        return understood.ready()[1]
    report = importing.begin(backend, understood, user.name, keep_mapping=keep_mapping)
    journal.refuse_if_incomplete(journal.finish(backend, report.id or 0))
    return report


@router.get("/imports")
def list_imports(backend: Stores, paging: Paging, user: Viewer) -> Page[ImportEntry]:
    """Newest first."""
    with backend.state.read() as session:
        return paging.of_query(session, sites.imports_query(user.name), importing.entry_of)


@router.get("/imports/{number}")
def get_import(backend: Stores, user: Viewer, number: Number) -> ImportDetails:
    with backend.state.read() as session:
        return importing.details_of(sites.visible_import(session, number, user.name))


@router.delete("/imports/{number}")
def undo_import(backend: Stores, user: Engineer, number: Number, wait: bool = True) -> ImportEntry:
    """Removes its readings, and brings back those that it replaced. With `wait=false` a large one goes on behind."""
    sites.check_may_undo(backend, number, user.name)
    journal.note_undoing(backend, number, user.name)
    return importing.entry_of((journal.finish if wait else journal.finish_if_quick)(backend, number))


@router.post("/import-drafts", status_code=201)
def upload_for_preview(backend: Stores, user: Engineer, file: UploadFile, choices: FormChoices) -> Draft:
    """Keeps a file for a day, so that it can be previewed and corrected. No reading is stored."""
    return drafts.add_draft(backend, _name_of(file), file.file.read(), choices, user.name)


@router.get("/import-drafts/{draft_id}")
def preview(backend: Stores, user: Engineer, draft_id: str) -> Preview:
    draft, understood = drafts.understand_draft(backend, draft_id, user.name)
    return Preview(
        id=draft.id, file=draft.file, choices=understood.choices, question=understood.question, report=understood.report
    )


@router.put("/import-drafts/{draft_id}")
def correct(backend: Stores, user: Engineer, draft_id: str, choices: Choices) -> Draft:
    """Replaces the draft's choices."""
    with sites.write(backend) as session:
        return drafts.set_choices(session, draft_id, user.name, choices)


@router.delete("/import-drafts/{draft_id}")
def discard(backend: Stores, user: Engineer, draft_id: str) -> Draft:
    with sites.write(backend) as session:
        return drafts.drop_draft(session, draft_id, user.name)


@router.post("/import-drafts/{draft_id}/import")
def accept(backend: Stores, user: Engineer, draft_id: str, acceptance: Acceptance) -> ImportEntry:
    """Imports the draft as it is previewed. A large one goes on behind: `GET /imports/N` has its progress."""
    report = drafts.accept_draft(backend, draft_id, user.name, keep_mapping=acceptance.keep_mapping)
    return importing.entry_of(journal.finish_if_quick(backend, report.id or 0))


@router.get("/import-mappings", dependencies=[ALL_SITES])
def list_mappings(backend: Stores, paging: Paging, _: Viewer) -> Page[Mapping]:
    with backend.state.read() as session:
        return paging.of(mappings.all_mappings(session))


@router.delete("/import-mappings/{number}", dependencies=[ALL_SITES])
def forget_mapping(backend: Stores, _: Engineer, number: Number) -> Mapping:
    with backend.state.write() as session:
        return mappings.forget_mapping(session, number)
