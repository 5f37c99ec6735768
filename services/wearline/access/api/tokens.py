"""Tokens for programs, and keys for agents."""

from typing import Annotated

from fastapi import APIRouter, Path

from wearline.access import tokens
from wearline.access.agent_keys import all_keys, issue_key
from wearline.access.schemas import AgentAssets, Grant, KeyAnswer, KeyRequest, NewKey, NewToken, TokenAnswer
from wearline.access.tables import AgentKey
from wearline.core.errors import NotFound
from wearline.core.texts import _
from wearline.web.paging import Page, Paging
from wearline.web.roles import Admin, Stores

router = APIRouter()


@router.get("/tokens")
def list_tokens(backend: Stores, paging: Paging, _: Admin) -> Page[TokenAnswer]:
    with backend.state.read() as session:
        return paging.of_query(session, tokens.tokens_query(), TokenAnswer.model_validate)


@router.post("/tokens", status_code=201)
def make_token(backend: Stores, _: Admin, request: Grant) -> NewToken:
    """`token` is shown only in this answer."""
    with backend.state.write() as session:
        secret = tokens.create_token(session, request.name, request.role, backend.clock(), sites=request.sites)
        made = TokenAnswer.model_validate(tokens.live_token(session, secret))
        return NewToken(**dict(made), token=secret)


@router.delete("/tokens/{token_id}", status_code=204)
def revoke_token(backend: Stores, _: Admin, token_id: Annotated[int, Path(ge=1, lt=2**31)]) -> None:
    """Also ends the console sign-ins that were made with it."""
    with backend.state.write() as session:
        tokens.revoke(session, token_id, backend.clock())


@router.get("/agent-keys")
def list_agent_keys(backend: Stores, paging: Paging, _: Admin) -> Page[KeyAnswer]:
    with backend.state.read() as session:
        return paging.of([KeyAnswer.model_validate(key) for key in all_keys(session)])


@router.post("/agent-keys", status_code=201)
def make_agent_key(backend: Stores, _: Admin, request: KeyRequest) -> NewKey:
    """Replaces any earlier key of that agent. `password` is shown only in this answer."""
    with backend.state.write() as session:
        password = issue_key(session, request.name, request.assets, backend.clock())
    return NewKey(name=request.name, assets=request.assets, password=password)


@router.put("/agent-keys/{name}/assets")
def set_agents_assets(backend: Stores, _: Admin, name: str, request: AgentAssets) -> KeyAnswer:
    with backend.state.write() as session:
        key = _found(session.get(AgentKey, name), name)
        key.assets = request.assets
        return KeyAnswer.model_validate(key)


@router.delete("/agent-keys/{name}", status_code=204)
def revoke_agent_key(backend: Stores, _: Admin, name: str) -> None:
    with backend.state.write() as session:
        _found(session.get(AgentKey, name), name).revoked = backend.clock()


def _found(key: AgentKey | None, name: str) -> AgentKey:
    if key is None:
        raise NotFound(_("There is no key for the agent {name!r}.", name=name))
    return key
