"""Everything that a service, a route or a command works with, opened in one place."""

from dataclasses import dataclass

from wearline.core.database import Database, set_fact
from wearline.core.errors import InputError
from wearline.core.influx import Influx
from wearline.core.kinds import Kinds
from wearline.core.reading_store import ReadingStore
from wearline.core.reading_store.influx import InfluxReadings
from wearline.core.reading_store.sqlite import SqliteReadings
from wearline.core.settings import Settings
from wearline.core.tables import Fact
from wearline.core.texts import _
from wearline.core.times import Clock, wall_clock


@dataclass(frozen=True)
class Backend:
    settings: Settings
    state: Database
    readings: ReadingStore
    influx: Influx | None
    kinds: Kinds
    clock: Clock

    @classmethod
    def open(cls, settings: Settings, clock: Clock = wall_clock) -> "Backend":
        try:
            settings.data.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                _("Cannot make the data folder {data}: {strerror}.", data=settings.data, strerror=error.strerror)
            ) from error
        kinds = Kinds(settings.data / "kinds")
        state = Database(settings.database or f"sqlite:///{settings.data.resolve() / 'state.db'}")
        state.migrate()
        influx = _influx(settings, state)
        readings = InfluxReadings(influx) if influx else SqliteReadings(settings.data / "readings.db")
        return cls(settings, state, readings, influx, kinds, clock)

    def close(self) -> None:
        self.readings.close()
        self.state.close()


def influx_of(settings: Settings, url: str, database: str) -> Influx:
    token = settings.influx_token.get_secret_value() if settings.influx_token else None
    return Influx(url, database, token, settings.influx_ca)


def _influx(settings: Settings, state: Database) -> Influx | None:
    """The address is remembered, so that a command without --influx cannot put readings elsewhere."""
    with state.read() as session:
        known_url = session.get(Fact, "influx")
        known_name = session.get(Fact, "influx_database")
    url = settings.influx or (known_url.value if known_url else None)
    if url is None:
        return None
    name = settings.influx_database
    if known_name and "influx_database" not in settings.model_fields_set:
        name = known_name.value
    influx = influx_of(settings, url, name)
    influx.prepare()
    with state.write() as session:
        for fact, value in (("influx", url), ("influx_database", name)):
            set_fact(session, fact, value)
    return influx
