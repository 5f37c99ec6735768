"""A work order's details, notes and photos, and the order that a finding calls for."""

from typing import Annotated

from fastapi import APIRouter, Form, Response, UploadFile

from wearline.core.errors import NotFound
from wearline.core.fields import Note
from wearline.core.texts import _
from wearline.planning import notes
from wearline.planning.details import order_for_finding, set_details
from wearline.planning.orders import get_order, order_with_asset
from wearline.planning.schemas import NoteAnswer, OrderAnswer, OrderDetails
from wearline.web.inputs import Number
from wearline.web.paging import Page, Paging
from wearline.web.roles import Engineer, Stores, Technician, Viewer

router = APIRouter(tags=["Work orders"])


@router.post("/findings/{finding_id}/work-order")
def order_work_for_finding(backend: Stores, user: Engineer, finding_id: Number) -> OrderAnswer:
    """Approves the order that the plan has proposed for it, or makes one. Sent again, it gives the same order."""
    with backend.state.write() as session:
        return order_with_asset(session, order_for_finding(backend, session, finding_id, user))


@router.patch("/work-orders/{number}")
def change_order(backend: Stores, user: Technician, number: Number, details: OrderDetails) -> OrderAnswer:
    with backend.state.write() as session:
        order = get_order(session, number)
        set_details(backend, session, order, details, user)
        return order_with_asset(session, order)


@router.get("/work-orders/{number}/notes")
def list_notes(backend: Stores, paging: Paging, _: Viewer, number: Number) -> Page[NoteAnswer]:
    with backend.state.read() as session:
        return paging.of_query(session, notes.notes_query(get_order(session, number).id), NoteAnswer.model_validate)


@router.post("/work-orders/{number}/notes", status_code=201)
def add_note_to_order(
    backend: Stores,
    user: Technician,
    number: Number,
    text: Annotated[Note, Form()] = "",
    photo: UploadFile | None = None,
) -> NoteAnswer:
    """A text, a photo, or both. A closed order takes them too."""
    upload = photo.file.read() if photo else b""
    picture = notes.as_jpeg(upload) if upload else None
    with backend.state.write() as session:
        note = notes.add_note(session, get_order(session, number), text, picture, user.name, backend.clock())
        return NoteAnswer.model_validate(note)


@router.get("/work-orders/{number}/notes/{note_id}/photo.jpg", response_class=Response)
def read_photo(backend: Stores, _unused: Viewer, number: Number, note_id: Number) -> Response:
    with backend.state.read() as session:
        photo = notes.get_note(session, number, note_id).photo
    if photo is None:
        raise NotFound(_("Note {note_id} has no photo.", note_id=note_id))
    return Response(photo, media_type="image/jpeg", headers={"Cache-Control": "private, max-age=3600"})


@router.delete("/work-orders/{number}/notes/{note_id}", status_code=204)
def remove_note_from_order(backend: Stores, _: Engineer, number: Number, note_id: Number) -> None:
    with backend.state.write() as session:
        session.delete(notes.get_note(session, number, note_id))
