"""Routes: the machines that a technician visits in turn, and what to measure on each."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from pydantic_core import from_json
from sqlalchemy import Text, cast, func, select
from sqlalchemy.orm import Session

from wearline.assets import Asset, AssetRow, asset_from_row, get_asset, matches_text
from wearline.core.backend import Backend
from wearline.core.bulk import fetch_column, fetch_in_one
from wearline.core.caller import all_sites
from wearline.core.errors import Forbidden, InputError, NotFound
from wearline.core.kinds import Kinds
from wearline.core.names import series_name, split_series
from wearline.core.texts import _, plural
from wearline.core.times import from_micros
from wearline.rounds.fields import due_from, is_due, parameter_of, series_by_hand, stop_of
from wearline.rounds.schemas import RouteAnswer, RouteSpec, RouteSummary, StopSpec
from wearline.rounds.tables import Route, Stop
from wearline.screening import SeriesStatus

MOST_STOPS = 2000


def get_route(session: Session, number: int) -> Route:
    """A route whose machines are all on other sites than the caller's is not theirs to see."""
    route = session.get(Route, number)
    stops = select(Stop.asset_id).where(Stop.route_id == number).limit(1)
    with all_sites():
        has_stops = session.scalar(stops) is not None
    if route is None or (has_stops and session.scalar(stops) is None):
        raise NotFound(_("There is no route number {number}.", number=number))
    return route


def save_route(session: Session, kinds: Kinds, spec: RouteSpec, number: int | None = None) -> int:
    route = Route() if number is None else _own_route(session, number)
    with all_sites():
        route.name = spec.name
        route.every_days = spec.every_days
        session.add(route)
        session.flush()
    if spec.stops is not None:
        for stop, _unused in stops_of(session, kinds, route.id):
            session.delete(stop)
        session.flush()
        put_stops(session, kinds, route.id, spec.stops)
    return route.id


def delete_route(session: Session, number: int) -> None:
    """Its readings stay."""
    route = _own_route(session, number)
    with all_sites():
        session.delete(route)
        session.flush()


def _own_route(session: Session, number: int) -> Route:
    """A route belongs to no site. So a user may change it as a whole only if they can see all its machines."""
    route = get_route(session, number)
    stops = select(func.count(Stop.asset_id)).where(Stop.route_id == number)
    seen = session.scalar(stops)
    with all_sites():
        if session.scalar(stops) != seen:
            raise Forbidden(_("This route also has machines on other sites. Ask someone who has access to them all."))
    return route


def put_stops(session: Session, kinds: Kinds, number: int, specs: Sequence[StopSpec], *, add: bool = False) -> None:
    """New machines go to the end. One that is on the route keeps its place, and with `add` its series too."""
    stops = {stop.asset_id: stop for stop, _unused in stops_of(session, kinds, get_route(session, number).id)}
    place = max((stop.place for stop in stops.values()), default=0)
    for spec in specs:
        asset = get_asset(session, kinds, spec.asset)
        names = spec.series or series_by_hand(session, asset)
        if not names:
            raise InputError(
                _("{asset} has had no readings by hand yet. Choose what to measure on it.", asset=asset.id)
            )
        for name in names:
            parameter_of(asset, name)
        if asset.id not in stops:
            place += 1
            stops[asset.id] = Stop(route_id=number, asset_id=asset.id, place=place, series=[])
        stop = stops[asset.id]
        stop.series = list(dict.fromkeys([*stop.series, *names] if add else names))
        session.add(stop)
    if len(stops) > MOST_STOPS:
        raise InputError(plural("A route has at most {n:,} machines. Split it.", MOST_STOPS))


def stops_for(
    session: Session, kinds: Kinds, text: str, place: dict[str, str], parameters: Sequence[str], points: Sequence[str]
) -> list[StopSpec]:
    """For each machine in service that matches: these parameters at these points, as far as it has them.

    Without points, a parameter is measured at the points where the machine has had it so far.
    """
    wanted = {name: value for name, value in place.items() if value}
    query = select(AssetRow).filter_by(retired=False, **wanted).where(matches_text(text)).order_by(AssetRow.id)
    specs = []
    for row in session.scalars(query):
        asset = asset_from_row(row, kinds)
        if names := _series_to_measure(session, asset, parameters, points):
            specs.append(StopSpec(asset=asset.id, series=names))
    if not specs:
        if parameters:
            raise InputError(_("No machine that matches has these parameters."))
        raise InputError(_("No machine that matches has had readings by hand. Choose what to measure."))
    return specs


def _series_to_measure(session: Session, asset: Asset, parameters: Sequence[str], points: Sequence[str]) -> list[str]:
    so_far = series_by_hand(session, asset)
    if not parameters:
        return [name for name in so_far if not points or split_series(name)[0] in points]
    known = [parameter for parameter in parameters if asset.parameter(parameter)]
    if points:
        return [series_name(point, parameter) for point in points for parameter in known]
    return [
        name for parameter in known for name in [n for n in so_far if split_series(n)[1] == parameter] or [parameter]
    ]


def move_stop(session: Session, kinds: Kinds, number: int, asset_id: str, place: int) -> None:
    """`place` counts from 1."""
    moved = get_stop(session, number, asset_id)
    stops = [stop for stop, _ in stops_of(session, kinds, number) if stop is not moved]
    stops.insert(place - 1, moved)
    for new_place, stop in enumerate(stops, 1):
        stop.place = new_place


def get_stop(session: Session, number: int, asset_id: str) -> Stop:
    stop = session.get(Stop, (number, asset_id))
    if stop is None:
        raise NotFound(_("{asset_id} is not on route {number}.", asset_id=asset_id, number=number))
    return stop


def stops_of(session: Session, kinds: Kinds, number: int) -> list[tuple[Stop, Asset]]:
    query = select(Stop, AssetRow).join(AssetRow).where(Stop.route_id == number).order_by(Stop.place)
    return [(stop, asset_from_row(row, kinds)) for stop, row in session.execute(query)]


def route_summaries(session: Session, now: datetime) -> list[RouteSummary]:
    """Those with machines that are due come first."""
    oldest = _oldest_of_stops(session)
    seen = set(fetch_column(session, select(Stop.route_id).distinct()))
    with all_sites():
        of_other_sites = set(fetch_column(session, select(Stop.route_id).distinct())) - seen
    routes = session.scalars(select(Route).where(Route.id.not_in(of_other_sites)))
    found = [_summary(route, oldest[route.id], now) for route in routes]
    return sorted(found, key=lambda route: (not route.machines_due, route.name))


def _oldest_of_stops(session: Session) -> defaultdict[int, list[datetime | None]]:
    """By route: for each machine in service, the time of that one of its series which was measured longest ago."""
    listed = select(Stop.route_id, Stop.asset_id, cast(Stop.series, Text)).join(AssetRow).where(~AssetRow.retired)
    stops = [(route, asset, from_json(series)) for route, asset, series in fetch_in_one(session, listed)]
    believed = select(SeriesStatus.asset_id, SeriesStatus.parameter, SeriesStatus.believed_time).where(
        SeriesStatus.asset_id.in_(select(Stop.asset_id)),
        SeriesStatus.parameter.in_({name for _route, _asset, names in stops for name in names}),
    )
    last = {(asset, name): time for asset, name, time in fetch_in_one(session, believed)}
    oldest = defaultdict(list)
    for route, asset, names in stops:
        time = min(last.get((asset, name)) or 0 for name in names)
        oldest[route].append(from_micros(time) if time else None)
    return oldest


def describe_route(backend: Backend, number: int) -> RouteAnswer:
    with backend.state.read() as session:
        route = get_route(session, number)
        listed = stops_of(session, backend.kinds, number)
    stops = [stop_of(backend, asset, stop.series, route.every_days) for stop, asset in listed if not asset.retired]
    stops = [stop for stop in stops if stop.fields]
    oldest = [_oldest([field.last_time for field in stop.fields]) for stop in stops]
    return RouteAnswer(**dict(_summary(route, oldest, backend.clock())), stops=stops)


def _summary(route: Route, oldest_of_each_stop: list[datetime | None], now: datetime) -> RouteSummary:
    oldest = _oldest(oldest_of_each_stop)
    return RouteSummary(
        id=route.id,
        name=route.name,
        every_days=route.every_days,
        machines=len(oldest_of_each_stop),
        machines_due=sum(is_due(time, route.every_days, now) for time in oldest_of_each_stop),
        next_due=due_from(oldest, route.every_days) if oldest else None,
    )


def _oldest(times: list[datetime | None]) -> datetime | None:
    """None stands for never, which is older than any time."""
    return None if None in times else min(filter(None, times), default=None)
