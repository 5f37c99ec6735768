"""The time zone of each site. A deadline or a day of work is a day on the site's own calendar."""

from collections.abc import Mapping
from datetime import datetime
from zoneinfo import ZoneInfo

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from wearline.assets.tables import SiteZone

WHOLE_PLANT = ""  # Its zone holds for every site that has none of its own.


def zones_by_site(session: Session) -> dict[str, str]:
    """Read once in a session, because workers ask for each machine."""
    if SiteZone not in session.info:
        stored = session.execute(select(SiteZone.name, SiteZone.time_zone).order_by(SiteZone.name))
        session.info[SiteZone] = {WHOLE_PLANT: "UTC"} | dict(stored.all())
    zones: dict[str, str] = session.info[SiteZone]
    return zones


def zone_of(session: Session, site: str) -> ZoneInfo:
    zones = zones_by_site(session)
    return ZoneInfo(zones.get(site, zones[WHOLE_PLANT]))


def time_at(session: Session, site: str, moment: datetime) -> datetime:
    return moment.astimezone(zone_of(session, site))


def set_zones(session: Session, zones: Mapping[str, str]) -> None:
    session.execute(delete(SiteZone))
    session.add_all(SiteZone(name=site, time_zone=zone) for site, zone in zones.items())
    session.info.pop(SiteZone, None)
