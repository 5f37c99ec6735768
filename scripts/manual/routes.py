"""The reference of the routes, from their docstrings and the roles that they take."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from fastapi import FastAPI
from fastapi.routing import iter_route_contexts

from manual.markdown import plain, table
from wearline.app import health
from wearline.app.features import offered
from wearline.web.roles import ALL_SITES, Needs


def page() -> Iterator[str]:
    app = FastAPI()
    for router in offered("api", "router"):
        app.include_router(router, prefix="/api/v1")
    app.include_router(health.router)
    described = app.openapi()["paths"]
    groups = defaultdict(list)
    routes: list[Any] = list(iter_route_contexts(app.routes))
    for route in routes:
        for method, operation in described.get(route.path_format, {}).items():
            if method.upper() in route.methods:
                address = f"`{method.upper()} {route.path_format.removeprefix('/api/v1')}`"
                groups[operation["tags"][0]].append((address, _role(route), _route_meaning(operation)))
    yield "# Routes"
    yield (
        "All are under `/api/v1`, except those of [Health](#health). The role is the lowest that may use the route.\n"
        "[The HTTP API](api.md) says how to call them. `/api/reference` on your server has every field of each\n"
        "request and answer."
    )
    for title, rows in sorted(groups.items()):
        yield f"## {title}"
        yield table(["Route", "Role", "Does"], rows)


def _role(route: Any) -> str:
    needed = list(_dependencies(route.dependant))
    role = next((need.role for need in needed if isinstance(need, Needs)), "anyone")
    return f"{role}, of all sites" if ALL_SITES.dependency in needed else role


def _dependencies(dependant: Any) -> Iterator[Any]:
    for inner in dependant.dependencies:
        yield inner.call
        yield from _dependencies(inner)


def _route_meaning(operation: dict[str, Any]) -> str:
    """The function's name, its docstring, and the parameters of its query."""
    query = [f"`{given['name']}`" for given in operation.get("parameters", []) if given["in"] == "query"]
    if "`offset`" in query:  # Every list takes these.
        query = [name for name in query if name not in ("`limit`", "`offset`", "`format`")]
    sentences = [f"**{operation['summary'].capitalize()}.**", plain(operation.get("description", ""))]
    return " ".join([*sentences, f"Query: {', '.join(query)}." if query else ""])
