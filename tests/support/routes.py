"""Every route of the API and the console."""

from fastapi.routing import iter_route_contexts

from support import ROOT
from wearline.app import health
from wearline.app.features import offered

EXPECTED_ROLES = {
    (method, path): role
    for table in ROOT.glob("tests/*/roles.txt")
    for line in table.read_text().splitlines()
    if line and not line.startswith("#")
    for role, method, path in [line.split()]
}


def routes_of(router, prefix=""):
    return {
        (method, prefix + route.path_format) for route in iter_route_contexts(router.routes) for method in route.methods
    }


def all_routes():
    api = [routes_of(router, "/api/v1") for router in offered("api", "router")]
    pages = [routes_of(router) for router in offered("pages", "router")]
    return routes_of(health.router).union(*api, *pages)


def list_paths():
    """Every page and route that names no one machine or record, and is no download."""
    others = (
        *("/signin", "/setup", "/password", "/account", "/readyz", "/manual", "/search/print", "/search/new"),
        *("/api/v1/me", "/api/v1/mail-server", "/api/v1/reliability/sample-size"),
    )
    paths = [path for method, path in sorted(EXPECTED_ROLES) if method == "GET" and "{" not in path and "." not in path]
    return [path for path in paths if not path.startswith(others)]
