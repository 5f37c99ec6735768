"""Which well-formed readings are let in: an agent's own assets, and no more series than the limit."""

from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from functools import cache, partial

from sqlalchemy import func, select

from wearline.access import AgentKey, tags_on_sites
from wearline.core.backend import Backend
from wearline.core.caller import current_caller
from wearline.core.reading_store import Reading
from wearline.core.texts import _, plural
from wearline.core.times import from_micros
from wearline.readings.tables import SeriesRow
from wearline.readings.validate import Checked, Rejected

_NOT_ITS_ASSET = _("This agent may not send for this asset. An admin can allow it on the Access page.")


def hold_to_own_assets(backend: Backend, messages: Sequence[tuple[str, Checked]]) -> None:
    with backend.state.read() as session:
        keys = session.scalars(select(AgentKey).where(AgentKey.name.in_({agent for agent, _ in messages})))
        held = {key.name: key for key in keys if key.assets or key.revoked}

    @cache
    def allowed(agent: str, asset: str) -> bool:
        return not held[agent].revoked and any(fnmatchcase(asset, pattern) for pattern in held[agent].assets)

    def refusal(agent: str, reading: Reading) -> str | None:
        return None if allowed(agent, reading[0]) else _NOT_ITS_ASSET

    for agent, checked in messages:
        if agent in held:
            reject_readings(checked, partial(refusal, agent))
            checked.attachments = [each for each in checked.attachments if allowed(agent, each.asset)]


def hold_to_own_sites(backend: Backend, checked: Checked) -> None:
    """For readings that a user sends. One whose role is limited to sites can send only for machines on them."""
    if sites := current_caller().sites:
        tags = {reading[0] for reading in checked.readings} | {each.asset for each in checked.attachments}
        with backend.state.read() as session:
            own = tags_on_sites(session, sites, tags)
        reject_readings(
            checked, lambda reading: None if reading[0] in own else _("This is not a machine on your sites.")
        )
        checked.attachments = [each for each in checked.attachments if each.asset in own]


def limit_series(backend: Backend, messages: Sequence[Checked]) -> None:
    """A device that puts a time stamp in a name would otherwise fill the database with series."""
    most = backend.settings.max_series
    with backend.state.read() as session:
        present = session.scalar(select(func.count()).select_from(SeriesRow)) or 0
        if present + sum(len(checked.readings) for checked in messages) <= most:
            return
        if present + len({reading[:2] for checked in messages for reading in checked.readings}) <= most:
            return
        known = {tuple(row) for row in session.execute(select(SeriesRow.asset_id, SeriesRow.parameter))}

    no_room = plural("The server has its limit of {n:,} series. Check the names, or raise max_series.", most)

    def refusal(reading: Reading) -> str | None:
        if len(known) < most:
            known.add(reading[:2])
        return None if reading[:2] in known else no_room

    for checked in messages:
        reject_readings(checked, refusal)


def reject_readings(checked: Checked, refusal: Callable[[Reading], str | None]) -> None:
    """Moves each reading for which `refusal` gives a reason to the message's rejected ones."""
    kept = []
    for reading in checked.readings:
        reason = refusal(reading)
        if reason is None:
            kept.append(reading)
        else:
            asset, parameter, time, value = reading
            content = f"{from_micros(time).isoformat()} {value}"
            checked.rejected.append(Rejected(None, asset, parameter, reason, content))
    checked.readings = kept
