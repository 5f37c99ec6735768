"""The pages for signing in, and those on which an admin gives access."""

from fastapi import APIRouter

from wearline.access.pages import people, signing_in
from wearline.core.texts import _
from wearline.web.render import MenuEntry

router = APIRouter()
router.include_router(signing_in.router)
router.include_router(people.router)
MENU = [MenuEntry(90, _("Access"), "/access", "admin"), MenuEntry(94, _("Audit log"), "/audit", "admin")]
