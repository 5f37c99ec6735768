"""The simulated plant's accounts. Each is named for its role, and nobody knows a password for it."""

import secrets
from datetime import datetime, timedelta

from sqlalchemy.orm import Session

from wearline.access.passwords import hash_password
from wearline.access.people import add_person, person_with_email
from wearline.access.schemas import PersonRequest
from wearline.access.tables import Person
from wearline.core.backend import Backend
from wearline.core.story import ENGINEER, FITTER, PLANNER, TECHNICIAN, TIME_ZONE, Story

# Address, role and sites.
ACCOUNTS = {
    ENGINEER: ("reliability@example.org", "admin", []),
    PLANNER: ("planner@example.org", "engineer", []),
    TECHNICIAN: ("shift@example.org", "technician", ["North works"]),
    FITTER: ("fitter@example.org", "technician", ["Pump house", "Water plant"]),
    "Plant manager": ("manager@example.org", "viewer", []),
}


def story() -> Story:
    return Story(prepare=_add_accounts)


def demo_account(session: Session, name: str) -> Person | None:
    """None for any name that is not one of the simulated plant's."""
    return person_with_email(session, ACCOUNTS[name][0]) if name in ACCOUNTS else None


def _add_accounts(backend: Backend, origin: datetime) -> None:
    unknown_password = hash_password(secrets.token_urlsafe(32), "")
    with backend.state.write() as session:
        for name, (email, role, sites) in ACCOUNTS.items():
            request = PersonRequest.model_validate({"name": name, "email": email, "role": role, "sites": sites})
            person = add_person(session, request, origin - timedelta(days=400))
            person.password_hash = unknown_password
            person.time_zone = TIME_ZONE
