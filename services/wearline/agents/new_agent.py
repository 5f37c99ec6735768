"""Sets up a new agent: its key, its file, and what else its broker needs."""

from urllib.parse import urlsplit

from wearline.access import AgentKey, all_keys, issue_key
from wearline.agents.config_file import config_file
from wearline.agents.schemas import AgentSetUp, NewAgent
from wearline.assets import get_asset
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.settings import EMBEDDED_USER, Settings
from wearline.core.texts import _
from wearline_edge import wire
from wearline_edge.broker import AddressError, Broker

_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def set_up_agent(backend: Backend, request: NewAgent) -> AgentSetUp:
    address = request.broker or usual_broker(backend.settings)
    try:
        broker = Broker.from_url(address)
    except AddressError as error:
        raise InputError(str(error)) from error
    with backend.state.write() as session:
        earlier = session.get(AgentKey, request.name)
        if earlier and not earlier.revoked and not request.replace:
            raise InputError(
                _(
                    "{request} already has a key. Choose another name, or choose to replace its key.",
                    request=request.name,
                )
            )
        assets = {tag: list(get_asset(session, backend.kinds, tag).parameters) for tag in request.assets}
        is_first_key = not all_keys(session)
        patterns = [tag.replace("[", "[[]").replace("*", "[*]").replace("?", "[?]") for tag in request.assets]
        password = issue_key(session, request.name, patterns, backend.clock())
        parts = urlsplit(address)
        login = parts._replace(netloc=f"{request.name}:{password}@{parts.netloc.rpartition('@')[2]}").geturl()
        config = config_file(request.name, login, request.source, request.address, assets or {"ASSET": ["winding_c"]})
    notes = _broker_notes(backend.settings, broker, request.name, password, is_first_key=is_first_key)
    if not assets:
        notes.append(_("Replace ASSET in the file with the machine's tag."))
    return AgentSetUp(name=request.name, password=password, config=config, notes=notes)


def usual_broker(settings: Settings) -> str:
    """A gateway usually finds the broker on the machine where people find the console."""
    host = urlsplit(settings.console_url).hostname or "127.0.0.1"
    port = settings.mqtt_port
    is_tls = settings.tls_cert is not None
    if outside := _outside_broker(settings):
        # A bare name, such as a container's, means nothing on a gateway.
        host = outside.host if "." in outside.host and outside.host not in _LOOPBACK else host
        port = outside.port
        is_tls = outside.tls
    return f"mqtt{'s' if is_tls else ''}://{f'[{host}]' if ':' in host else host}:{port}"


def _outside_broker(settings: Settings) -> Broker | None:
    broker = Broker.from_url(settings.mqtt) if settings.mqtt else None
    return broker if broker and broker.username != EMBEDDED_USER else None


def _broker_notes(settings: Settings, broker: Broker, name: str, password: str, *, is_first_key: bool) -> list[str]:
    notes = []
    if _outside_broker(settings):
        notes.append(
            _(
                "Your broker must know this login. With the compose file, add {name}:{password} to MQTT_AGENTS in "
                ".env, and run `docker compose up -d`. On any other broker, let it write {readings_topic} and "
                "{status_topic}, "
                "and read {ack_topic}.",
                name=name,
                password=password,
                readings_topic=wire.readings_topic(name),
                status_topic=wire.status_topic(name),
                ack_topic=wire.ack_topic(name),
            )
        )
    else:
        if settings.mqtt_host in _LOOPBACK:
            notes.append(
                _(
                    "The broker now lets in only programs on the server itself. For a gateway, set mqtt_host = "
                    '"0.0.0.0" in wearline.toml and restart the server.'
                )
            )
        if is_first_key:
            notes.append(_("This is the first key. From now on, every other agent needs a key too."))
    if broker.host in _LOOPBACK:
        notes.append(
            _("On another machine, replace {host} in the file's `broker` with the server's address.", host=broker.host)
        )
    if broker.tls and not (broker.ca or broker.pin):
        notes.append(_("If the broker's certificate is your own, copy it to the gateway and add ?ca=FILE to `broker`."))
    return notes
