"""Checks that hold for every route, present and future."""

import re
from typing import get_args

from fastapi.testclient import TestClient

from wearline.api import routes
from wearline.api.access import Needs
from wearline.console import pages
from wearline.discovery import modules_of
from wearline.server import health
from wearline.store.tokens import Role

ROLES = get_args(Role)
ROUTERS = [
    *(("/api/v1", module.router) for module in modules_of(routes)),
    *(("", module.router) for module in (*modules_of(pages), health)),
]


def roles_of(dependant):
    own = [dependant.call.role] if isinstance(dependant.call, Needs) else []
    return own + [role for inner in dependant.dependencies for role in roles_of(inner)]


ROUTES = {
    (method, prefix + route.path_format): max(roles_of(route.dependant), key=ROLES.index, default=None)
    for prefix, router in ROUTERS
    for route in router.routes
    for method in route.methods
}
OPEN = {"/healthz", "/readyz", "/signin"}
BY_OWN_ADDRESS = "/calendar/"  # a feed's address is its secret, and has tests of its own


def test_no_route_is_missing_from_these_checks(client):
    described = {
        (method.upper(), path) for path, methods in client.app.openapi()["paths"].items() for method in methods
    }
    assert len(described) > 50 and described <= ROUTES.keys()


def test_every_route_turns_away_strangers_and_lower_roles(client):
    tokens = {role: client.post("/api/v1/tokens", json={"name": role, "role": role}).json()["token"] for role in ROLES}
    visitor = TestClient(client.app, follow_redirects=False)
    for (method, path), role in ROUTES.items():
        if path in OPEN or path.startswith(BY_OWN_ADDRESS):
            continue
        assert role, f"{method} {path} names no role"
        address = re.sub(r"\{.*?\}", "1", path)
        answer = visitor.request(method, address)
        assert answer.status_code == 401 or answer.headers["location"].startswith("/signin"), (method, path)
        for lower in ROLES[: ROLES.index(role)]:
            answer = visitor.request(method, address, headers={"Authorization": f"Bearer {tokens[lower]}"})
            assert answer.status_code == 403, (method, path, lower)


def test_a_viewer_can_neither_replace_nor_remove_and_only_an_admin_gives_access_or_adds_a_destination():
    for (method, path), role in ROUTES.items():
        if method in ("PUT", "PATCH", "DELETE"):
            assert role != "viewer", (method, path)
        if re.search("tokens|agent-keys|audit", path) or (method != "GET" and "subscriptions" in path):
            assert role == "admin", (method, path)
