"""The pages of the reliability analyses."""

from fastapi import APIRouter

from wearline.reliability.pages import extensions, judgements, life, systems

router = APIRouter()
router.include_router(extensions.router)
router.include_router(judgements.router)
router.include_router(life.router)
router.include_router(systems.router)
MENU = life.MENU
