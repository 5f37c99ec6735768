"""A broken sensor, as screening finds it. All of a machine's broken sensors share one alert."""

from collections.abc import Collection, Mapping

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.alerts.rules import Rules
from wearline.alerts.signs import SWITCHED_OFF, Cleared, Machine, Sign, Verdicts, key_of
from wearline.alerts.tables import SignRow
from wearline.core.database import ASSETS
from wearline.core.texts import _
from wearline.screening import SeriesStatus, sensor_faults

_MENDED = Cleared(_("Its readings can be believed again."))
_BROKEN = select(SeriesStatus.asset_id, SeriesStatus.parameter).where(
    SeriesStatus.asset_id.in_(ASSETS), SeriesStatus.fault.is_not(None)
)
_KNOWN_AS_BROKEN = select(SignRow.asset_id, SignRow.parameter).where(
    SignRow.asset_id.in_(ASSETS), SignRow.type == "sensor", SignRow.open_key.is_not(None)
)


def judge_sensors(machine: Machine, rules: Rules, signs: Mapping[str, SignRow]) -> Verdicts:
    asset = machine.asset
    verdicts: Verdicts = {key: _MENDED for key, sign in signs.items() if sign.type == "sensor"}
    for fault in sensor_faults(machine.session, asset):
        rule = rules.of("sensor", asset, fault.parameter)
        sign = Sign(
            type="sensor",
            asset_id=asset.id,
            parameter=fault.parameter,
            severity=rule.severity or "warning",
            title=fault.title,
            measured=fault.evidence,
            time_left=_("Not known: with a broken sensor, a fault would go unseen."),
            advice=fault.advice,
            since=fault.since,
            as_of=fault.as_of,
            historic=machine.is_historic(fault.parameter, fault.as_of),
            topics=["sensors"],
        )
        verdicts[key_of("sensor", asset.id, fault.parameter)] = SWITCHED_OFF if rule.off else sign
    return verdicts


def assets_with_sensor_news(session: Session, assets: Collection[str]) -> set[str]:
    """Those where a sensor has broken or has been mended since its sign was last judged."""
    if not assets:
        return set()
    connection = session.connection()
    among = {"assets": list(assets)}
    differing = set(connection.execute(_BROKEN, among)) ^ set(connection.execute(_KNOWN_AS_BROKEN, among))
    return {asset_id for asset_id, _name in differing if asset_id}
