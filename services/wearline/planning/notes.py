"""Notes and photos on a work order."""

import io
from datetime import datetime

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from wearline.core.errors import InputError, NotFound
from wearline.core.texts import _
from wearline.planning.tables import OrderNote, WorkOrder

_LONGEST_SIDE = 2000  # pixels; a photo then takes about half a megabyte
_MOST_PIXELS = 80_000_000


def notes_query(order_id: int) -> Select[OrderNote]:
    """Oldest first."""
    return select(OrderNote).filter_by(order_id=order_id).order_by(OrderNote.id)


def add_note(session: Session, order: WorkOrder, text: str, photo: bytes | None, by: str, now: datetime) -> OrderNote:
    if not (text.strip() or photo):
        raise InputError(_("Write a note, or choose a photo."))
    order.by_hand = True
    note = OrderNote(order_id=order.id, time=now, by=by, text=text.strip(), has_photo=bool(photo), photo=photo)
    session.add(note)
    session.flush()
    return note


def get_note(session: Session, order_id: int, note_id: int) -> OrderNote:
    note = session.scalar(notes_query(order_id).filter_by(id=note_id))
    if note is None:
        raise NotFound(_("Work order {order_id} has no note number {note_id}.", order_id=order_id, note_id=note_id))
    return note


def as_jpeg(upload: bytes) -> bytes:
    """Drawn anew, so that only a picture is kept: upright, of a modest size, and without the camera's location."""
    from PIL import Image, ImageOps

    try:
        with Image.open(io.BytesIO(upload), formats=("JPEG", "PNG", "WEBP")) as opened:
            opened.draft("RGB", (_LONGEST_SIDE, _LONGEST_SIDE))
            if opened.width * opened.height > _MOST_PIXELS:
                raise InputError(_("photo: this picture is too large. Send one of under 80 megapixels."))
            picture = ImageOps.exif_transpose(opened).convert("RGB")
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        raise InputError(_("photo: this file cannot be read as a picture. Send a JPEG, PNG or WebP.")) from None
    picture.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    content = io.BytesIO()
    picture.save(content, "JPEG", quality=82)
    return content.getvalue()
