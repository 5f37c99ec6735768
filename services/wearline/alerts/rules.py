"""Rules change how one type of alert is judged, for a kind, an asset, an agent or a parameter."""

import json
from collections import defaultdict
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator
from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from wearline.alerts.stored import AlertType, Severity, lock_alerts
from wearline.alerts.tables import AlertRule
from wearline.assets import Asset, AssetRow, all_assets, get_asset
from wearline.core import changes
from wearline.core.cached import cached_property
from wearline.core.errors import InputError, NotFound
from wearline.core.kinds import Kinds
from wearline.core.names import Name, SeriesName, Tag, split_series
from wearline.core.reading_store import BEGINNING
from wearline.core.specs import Parameter
from wearline.core.texts import _
from wearline.core.tomlfile import Strict

_Hold = Annotated[float, Field(ge=0, le=7 * 86400)]
_Value = Annotated[float, Field(gt=-1e30, lt=1e30)]

SCOPE = ("type", "kind", "asset", "agent", "parameter")
_LEVELS = ("warning", "limit", "clear_at")
_VALUES = {*_LEVELS, "direction", "per_day"}
_OF_ASSETS = ("kind", "asset")
# What a rule of each type may hold, beside `enabled` and `severity`.
FIELDS = {
    "level": (*_OF_ASSETS, "parameter", *_LEVELS, "direction", "readings", "hold_s", "clear_hold_s"),
    "rate": (*_OF_ASSETS, "parameter", "per_day", "window_days"),
    "life": (*_OF_ASSETS, "parameter", "gamma", "lead_time_days"),
    "finding": _OF_ASSETS,
    "work": _OF_ASSETS,
    "agent": ("agent", "after_s", "clear_hold_s"),
    "stale": (*_OF_ASSETS, "parameter", "after_s"),
    "sensor": (*_OF_ASSETS, "parameter"),
}


class Rule(Strict):
    """What it leaves out comes from a wider rule, and in the end from the defaults."""

    type: AlertType
    kind: Name | None = None
    asset: Tag | None = None
    agent: Name | None = None
    parameter: SeriesName | None = None
    enabled: bool | None = None
    severity: Severity | None = None
    warning: _Value | None = None
    limit: _Value | None = None
    clear_at: _Value | None = None
    direction: Literal["above", "below"] | None = None
    readings: int | None = Field(default=None, ge=1, le=20, description="In a row past a level.")
    hold_s: _Hold | None = None
    clear_hold_s: _Hold | None = None
    per_day: float | None = Field(default=None, gt=0, lt=1e30, description="Towards the limit.")
    window_days: float | None = Field(default=None, ge=0.001, le=365)
    gamma: float | None = Field(default=None, ge=1, le=99)
    lead_time_days: float | None = Field(default=None, ge=0, le=3650)
    after_s: float | None = Field(default=None, ge=1, le=365 * 86400)

    @model_validator(mode="after")
    def _fits_its_type(self) -> Self:
        given = self.model_dump(include=set(Rule.model_fields), exclude_none=True)
        if foreign := given.keys() - {"type", "enabled", "severity", *FIELDS[self.type]}:
            raise ValueError(
                _(
                    "a {type} rule has no {foreign}; it takes {fields}",
                    type=self.type,
                    foreign=min(foreign),
                    fields=", ".join(FIELDS[self.type]),
                )
            )
        if self.kind and self.asset:
            raise ValueError(_("name a kind or an asset, not both"))
        if not self.parameter and (valued := given.keys() & _VALUES):
            raise ValueError(_("name the parameter that {valued} is for", valued=min(valued)))
        if given.keys() <= set(SCOPE):
            raise ValueError(_("the rule changes nothing; give it at least one setting"))
        return self

    @property
    def off(self) -> bool:
        return self.enabled is False

    def levels(self, parameter: Parameter) -> Parameter:
        """The parameter with this rule's levels in place of its own."""
        if self.warning is None and self.limit is None and self.direction is None:
            return parameter
        own = self.model_dump(include={"warning", "limit", "direction"}, exclude_none=True)
        if parameter.warning is not None or parameter.limit is not None:
            own.setdefault("direction", "below" if parameter.falls else "above")
        return parameter.model_copy(update=own)


_DEFAULTS = {name: Rule.model_validate({"type": name, "enabled": True}) for name in FIELDS}


class Rules:
    """All the rules, as they are when it is made."""

    def __init__(self, session: Session) -> None:
        self._by_type: dict[str, dict[tuple[Any, ...], dict[str, Any]]] = defaultdict(dict)
        for spec in session.scalars(select(AlertRule.spec)):
            settings = {name: value for name, value in spec.items() if name not in SCOPE}
            self._by_type[spec["type"]][tuple(spec.get(name) for name in SCOPE[1:])] = settings
        self._merged: dict[tuple[Any, ...], Rule] = {}

    def of(self, type: str, asset: Asset, parameter: str | None = None) -> Rule:
        """The narrowest wins: an asset's rule, then levels set on the asset, its kind's rule, and one for all."""
        if not (rules := self._by_type.get(type)):
            return _DEFAULTS[type]
        bare = parameter and split_series(parameter)[1]  # A rule for a parameter holds at each of its points.
        settings: dict[str, Any] = {}
        for kind, asset_id in ((None, None), (asset.spec.kind, None), (None, asset.id)):
            own = (
                (asset.spec.parameters.get(parameter or "") or asset.spec.parameters.get(bare or ""))
                if asset_id
                else None
            )
            if own and (own.warning is not None or own.limit is not None):
                settings = {name: value for name, value in settings.items() if name not in (*_LEVELS, "direction")}
            for name in (None, bare, parameter):
                settings |= rules.get((kind, asset_id, None, name), {})
        return self._with(type, settings)

    def may_watch_values_of(self, asset_id: str) -> bool:
        """Whether a rule may give this asset levels or a rate that its own settings do not have."""
        return not self._with_values.isdisjoint((None, asset_id))

    @cached_property
    def _with_values(self) -> set[str | None]:
        """The assets that such rules name. None stands for a wider rule."""
        rules = [*self._by_type["level"].items(), *self._by_type["rate"].items()]
        return {asset_id for (_kind, asset_id, *_rest), settings in rules if settings.keys() & _VALUES}

    def all_settings(self, type: str, name: str) -> list[Any]:
        """Every value that a rule of this type gives to this setting."""
        return [settings[name] for settings in self._by_type[type].values() if name in settings]

    def of_agent(self, name: str) -> Rule:
        rules = self._by_type["agent"]
        return self._with("agent", rules.get((None,) * 4, {}) | rules.get((None, None, name, None), {}))

    def _with(self, type: str, settings: dict[str, Any]) -> Rule:
        key = (type, *settings.items())
        if key not in self._merged:
            self._merged[key] = _DEFAULTS[type].model_copy(update=settings)
        return self._merged[key]


def save_rule(session: Session, kinds: Kinds, rule: Rule) -> AlertRule:
    """Replaces the rule of the same type and scope, if there is one."""
    lock_alerts(session)
    if rule.parameter:
        _check_parameter(session, kinds, rule, rule.parameter)
    elif rule.asset:
        get_asset(session, kinds, rule.asset)
    elif rule.kind:
        kinds[rule.kind]
    scope = json.dumps([getattr(rule, name) for name in SCOPE])
    row = session.scalar(select(AlertRule).filter_by(scope=scope)) or AlertRule(scope=scope)
    row.spec = rule.model_dump(exclude_none=True)
    session.add(row)
    session.flush()
    _judge_again(session, row.spec)
    return row


def remove_rule(session: Session, rule_id: int) -> None:
    lock_alerts(session)
    row = session.get(AlertRule, rule_id)
    if row is None:
        raise NotFound(_("There is no alert rule number {rule_id}.", rule_id=rule_id))
    session.delete(row)
    _judge_again(session, row.spec)


def _check_parameter(session: Session, kinds: Kinds, rule: Rule, name: str) -> None:
    if rule.asset:
        owners = [get_asset(session, kinds, rule.asset).parameters]
    else:
        owners = [kind.parameters for kind in ([kinds[rule.kind]] if rule.kind else kinds.all.values())]
        if not any(name in parameters for parameters in owners):
            owners += [asset.parameters for asset in all_assets(session, kinds, rule.kind)]
    parameter = next((parameters[name] for parameters in owners if name in parameters), None)
    if parameter is None:
        whose = rule.asset or rule.kind or _("any asset")
        raise InputError(_("parameter: {name!r} is not set up for {whose}. Check its name.", name=name, whose=whose))
    levels = rule.levels(parameter)
    ordered = [level for level in (rule.clear_at, levels.warning, levels.limit) if level is not None]
    if ordered != sorted(set(ordered), reverse=levels.falls):
        raise InputError(
            _(
                "clear_at, warning and limit must differ and fall in that order; with the parameter's own they "
                "would be {ordered}. Give both levels.",
                ordered=", ".join(f"{level:g}" for level in ordered),
            )
            if levels.falls
            else _(
                "clear_at, warning and limit must differ and rise in that order; with the parameter's own they "
                "would be {ordered}. Give both levels.",
                ordered=", ".join(f"{level:g}" for level in ordered),
            )
        )


def _judge_again(session: Session, spec: dict[str, Any]) -> None:
    wanted = {column: spec[name] for column, name in (("kind", "kind"), ("id", "asset")) if name in spec}
    assets = session.scalars(select(AssetRow.id).filter_by(**wanted))
    changes.mark(session, ["alerts"], {(asset, changes.WHOLE_ASSET): BEGINNING for asset in assets})


def rules_query() -> Select[AlertRule]:
    return select(AlertRule).order_by(AlertRule.id)
