"""The simulated team's morning. It goes through the API, so the audit log records it as it would any other."""

import time
from collections.abc import Callable
from typing import Any

from wearline.access.demo import demo_account
from wearline.access.sign_ins import sign_in
from wearline.core.backend import Backend
from wearline.core.errors import Unavailable
from wearline.core.story import ENGINEER, FITTER, PLANNER, TECHNICIAN
from wearline.web.roles import COOKIE, csrf_token

_MOST_WAIT_S = 600  # for the simulator's history to arrive and be judged


class Colleague:
    """One of the demo's accounts, signed in. `send` is like `requests.request`."""

    def __init__(self, backend: Backend, send: Callable[..., Any], name: str) -> None:
        with backend.state.write() as session:
            person = demo_account(session, name)
            assert person
            cookie = sign_in(session, person, backend.clock())
        self._send = send
        self._api = f"{backend.settings.console_url}/api/v1"
        self._headers = {"Cookie": f"{COOKIE}={cookie}", "X-CSRF-Token": csrf_token(cookie)}

    def call(self, request: str, **content: Any) -> Any:
        method, path = request.split(" ", 1)
        answer = self._send(method, self._api + path, headers=self._headers, **content)
        answer.raise_for_status()
        return answer.json() if answer.content else None

    def wait_for(self, path: str, **wanted: str) -> dict[str, Any]:
        """The first item of that list that has these values."""
        for _ in range(_MOST_WAIT_S):
            for item in self.call(f"GET {path}")["items"]:
                if wanted.items() <= item.items():
                    return dict(item)
            time.sleep(1)
        raise Unavailable(f"The simulated plant has nothing at {path}.")


def work_a_morning(backend: Backend, send: Callable[..., Any]) -> None:
    engineer = Colleague(backend, send, ENGINEER)
    planner = Colleague(backend, send, PLANNER)
    technician = Colleague(backend, send, TECHNICIAN)
    fitter = Colleague(backend, send, FITTER)
    delivery = {"stock": 2, "item_number": "BRG-6319-C3", "location": "Main store, rack B4"}
    technician.call("PUT /spares/motor bearings 6319", json=delivery)

    fan = engineer.wait_for("/alerts?state=open&asset=M-30")
    engineer.call(f"PUT /alerts/{fan['id']}/owner", json={"owner": FITTER})
    fitter.call(f"POST /alerts/{fan['id']}/acknowledge", json={"note": "I will look for build-up on the blades."})

    hot_spot = engineer.wait_for("/alerts?state=open&asset=T-4", severity="critical")
    note = "A second oil sample has gone to the laboratory."
    engineer.call(f"POST /alerts/{hot_spot['id']}/acknowledge", json={"note": note})

    bearing = planner.wait_for("/alerts?state=open&asset=M-15", severity="critical", type="finding")
    planner.wait_for("/work-orders?state=open&asset=M-15", action="renew")
    number = planner.call(f"POST /alerts/{bearing['id']}/work-order")["id"]
    order = f"/work-orders/{number}"
    planner.call(f"PATCH {order}", json={"assignee": TECHNICIAN, "outside_number": "PM-40718"})
    planner.call(f"POST {order}/notes", data={"text": "Production can stop the kiln from 06:00 to 14:00 that day."})
    technician.call(
        f"POST {order}/notes", data={"text": "The bearing is in the store. The puller and heater are booked."}
    )

    # This comes last. The demo has no mail server, so notices of the alerts above could not be delivered.
    engineer.call("POST /me/following", json={"site": "North works"})
    technician.call("POST /me/following", json={"site": "North works"})
    fitter.call("POST /me/following", json={"site": "Pump house"})
