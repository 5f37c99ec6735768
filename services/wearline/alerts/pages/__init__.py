"""The pages of alerts, and of who is told of them."""

from fastapi import APIRouter

from wearline.alerts.pages import alerts, subscriptions
from wearline.core.texts import _
from wearline.web.render import MenuEntry

router = APIRouter()
router.include_router(subscriptions.router)  # These come first, because /alerts/{alert_id} fits their addresses too.
router.include_router(alerts.router)
MENU = [MenuEntry(20, _("Alerts"), "/alerts")]
