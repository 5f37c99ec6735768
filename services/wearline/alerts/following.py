"""Anyone with an account can follow a site or a machine by e-mail."""

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from wearline.access import get_person, own_person_id
from wearline.alerts.schemas import Following, FollowingOptions, FollowRequest
from wearline.alerts.stored import lock_alerts
from wearline.alerts.subscriptions import FollowerSettings, settings_of
from wearline.alerts.tables import Follow, Subscription
from wearline.assets import get_asset, site_names
from wearline.core.backend import Backend
from wearline.core.caller import all_sites
from wearline.core.errors import InputError, NotFound
from wearline.core.texts import _
from wearline.mail import mail_server
from wearline.web.users import User


def following_of(session: Session, user: User) -> Following:
    person = get_person(session, own_person_id(user))
    row = _subscription_of(session, person.id)
    settings = settings_of(session, row)
    assert isinstance(settings, FollowerSettings)
    remedy = _("Set it on the Mail server page.") if user.may("admin") else _("Ask an admin to set it.")
    return Following(
        email=person.email,
        everything=settings.everything,
        sites=sorted(site for site in settings.sites if user.sees(site)),
        assets=sorted(filter(None, session.scalars(select(Follow.asset_id).filter_by(person_id=person.id)))),
        min_severity=settings.min_severity,
        send_cleared=settings.send_cleared,
        problem=row.error if mail_server(session) else _("No mail server is set yet.") + " " + remedy,
    )


def followers_of(session: Session, asset_id: str) -> set[int]:
    """The people who follow this very machine."""
    return set(session.scalars(select(Follow.person_id).filter_by(asset_id=asset_id)))


def set_follow(backend: Backend, user: User, request: FollowRequest) -> None:
    if request.site and request.asset:
        raise InputError(_("Give either a site or an asset."))
    wanted = {"person_id": own_person_id(user), "site": request.site or None, "asset_id": request.asset}
    with backend.state.write() as session:
        lock_alerts(session)
        if request.asset:
            get_asset(session, backend.kinds, request.asset)
        if request.follow and request.site and request.site not in site_names(session):
            raise NotFound(_("No machine is on the site {site!r}. Check its name.", site=request.site))
        with all_sites():
            session.execute(delete(Follow).filter_by(**wanted))
            if request.follow:
                session.add_all([Follow(**wanted), _subscription_of(session, own_person_id(user))])
            session.flush()


def set_following_options(backend: Backend, user: User, options: FollowingOptions) -> None:
    with all_sites(), backend.state.write() as session:
        lock_alerts(session)
        row = _subscription_of(session, own_person_id(user))
        row.spec = options.model_dump()
        session.add(row)


def _subscription_of(session: Session, person_id: int) -> Subscription:
    """A new one is not stored yet."""
    stored = session.scalar(select(Subscription).filter_by(person_id=person_id))
    return stored or Subscription(person_id=person_id, channel="mail", url="", spec={})
