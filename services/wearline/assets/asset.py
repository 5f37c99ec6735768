"""One asset, with each parameter completed from its kind, its nameplate and what the user set."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from pydantic import ValidationError

from wearline.assets.nameplate import Nameplate, read_nameplate
from wearline.core.cached import cached_property
from wearline.core.errors import InputError, explain
from wearline.core.names import series_name, split_series
from wearline.core.specs import AssetSpec, Kind, LevelRule, Parameter
from wearline.core.texts import _


@dataclass(frozen=True)
class Asset:
    id: str
    spec: AssetSpec  # what the user set
    kind: Kind
    # By series name. Without a point: the kind's and the asset's own, measured or not.
    # With a point: those that have readings, or that the user has set.
    parameters: dict[str, Parameter]
    level_rules: dict[str, LevelRule] = field(default_factory=dict)  # by parameter: those that its nameplate fits

    @cached_property
    def plate(self) -> Nameplate:
        return read_nameplate(self.spec.nameplate)[0]

    @property
    def retired(self) -> bool:
        return self.spec.retired is not None

    @property
    def points(self) -> list[str]:
        return sorted({split_series(name)[0] for name in self.parameters if "/" in name})

    def series_of(self, parameter: str) -> list[str]:
        """The names of this parameter's series: the asset's own, then that of each point."""
        return [name for name in self.parameters if split_series(name)[1] == parameter]

    def parameter(self, name: str) -> Parameter | None:
        """The settings of a series, also at a point that has no reading yet."""
        if name in self.parameters:
            return self.parameters[name]
        of_asset = self.parameters.get(split_series(name)[1])
        return of_asset.at_a_point() if of_asset else None

    def has_own_levels(self, name: str) -> bool:
        own = self.spec.parameters.get(name)
        return own is not None and bool(own.model_fields_set & {"nominal", "warning", "limit"})

    def source_of_levels(self, name: str) -> str:
        """In words, to follow the levels themselves."""
        bare = split_series(name)[1]
        if self.has_own_levels(name):
            return _("set by hand")
        if self.has_own_levels(bare):
            return _("set by hand for all points")
        if rule := self.level_rules.get(bare):
            return _("from the nameplate: {source}", source=rule.source) if rule.source else _("from the nameplate")
        return _("the starting value for a {kind}", kind=self.kind.title.lower())

    def label(self, parameter: str) -> str:
        """Such as "Vibration velocity, DE H"."""
        point, bare = split_series(parameter)
        known = self.parameter(parameter)
        label = known.label if known and known.label else bare
        return f"{label}, {point}" if point else label


def resolve_asset(asset_id: str, spec: AssetSpec, kind: Kind, point_series: Iterable[str] = ()) -> Asset:
    """The user's settings come first, then the nameplate's levels, then the kind's. A point starts from its asset."""
    rules = _level_rules(spec, kind)
    parameters = kind.parameters | {name: rule.applied_to(kind.parameters[name]) for name, rule in rules.items()}
    for name, own in spec.parameters.items():
        if not split_series(name)[0]:
            parameters[name] = _completed(asset_id, name, own, parameters.get(name))
    at_points = {*point_series, *(name for name in spec.parameters if split_series(name)[0])}
    for name in sorted(at_points):
        default = parameters.get(split_series(name)[1])
        if default is not None:
            default = _with_clock_of_point(name, default.at_a_point(), at_points)
        if name in spec.parameters:
            parameters[name] = _completed(asset_id, name, spec.parameters[name], default)
        elif default is not None:
            parameters[name] = default
    return Asset(asset_id, spec, kind, parameters, rules)


def _level_rules(spec: AssetSpec, kind: Kind) -> dict[str, LevelRule]:
    """For each parameter, the first rule that the nameplate fits."""
    rules: dict[str, LevelRule] = {}
    if spec.nameplate:
        for rule in kind.levels:
            if rule.parameter not in rules and rule.fits(spec.nameplate):
                rules[rule.parameter] = rule
    return {name: rule for name, rule in rules.items() if not _is_overruled(rule, spec, kind)}


def _is_overruled(rule: LevelRule, spec: AssetSpec, kind: Kind) -> bool:
    """A rule gives way to the user's own limit, and to any other level of the user's that contradicts it."""
    own = spec.parameters.get(rule.parameter)
    if own is None:
        return False
    try:
        return own.over(rule.applied_to(kind.parameters[rule.parameter])).limit != rule.limit or own.limit is not None
    except ValidationError:
        return True


def _with_clock_of_point(name: str, parameter: Parameter, at_points: set[str]) -> Parameter:
    """A point that has a counter of its own, as a tap changer may, wears by that counter."""
    own_clock = series_name(split_series(name)[0], parameter.clock or "")
    return parameter.model_copy(update={"clock": own_clock}) if own_clock in at_points else parameter


def _completed(asset_id: str, name: str, own: Parameter, default: Parameter | None) -> Parameter:
    try:
        return own if default is None else own.over(default)
    except ValidationError as error:
        problem = explain(error.errors())
        raise InputError(
            _(
                "{asset_id}, {name}, with its kind's levels: {problem} Give its limit too.",
                asset_id=asset_id,
                name=name,
                problem=problem,
            )
        ) from error
