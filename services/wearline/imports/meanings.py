"""Decides what each source of a file holds: which parameter, at which point, in which unit, and of which machine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from wearline.core.names import series_name, series_problem, split_series
from wearline.core.specs import Parameter
from wearline.core.texts import _
from wearline.imports import tags
from wearline.imports.choices import Choices
from wearline.imports.plant import Plant
from wearline.imports.schemas import Suggestion
from wearline.imports.sources import Source, is_ignored
from wearline.tabular.languages import is_called
from wearline.tabular.layout import name_and_unit
from wearline.tabular.roles import looks_like_tag
from wearline.tabular.spelling import appearance, key, squeezed
from wearline.tabular.units import is_unit
from wearline.tabular.vocabulary import Match, Vocabulary

CHOSEN = -1  # the rank of a name that the user gave
NOT_KNOWN = _("It is no known parameter.")


@dataclass(frozen=True)
class Meaning:
    parameter: str = ""
    point: str = ""
    settings: Parameter | None = None  # None for a parameter that is not set up
    unit: str = ""  # the file's
    scale: tuple[float, float] = (1.0, 0.0)
    rank: int = 0
    left_out: str | None = None  # why nothing of it is stored
    refusal: str | None = None  # why nothing of the whole file can be stored
    suggestion: Suggestion | None = None


@dataclass(frozen=True)
class Name:
    """A source's header or tag, without the machine and the path that it may hold."""

    rest: str
    machine: str | None = None
    path: str = ""  # a part that was dropped. Names with different paths are never joined.


class Interpreter:
    def __init__(self, plant: Plant, choices: Choices, sources: Sequence[Source], *, has_machine_column: bool) -> None:
        self._plant = plant
        self._choices = choices
        self._has_machine_column = has_machine_column
        given = [choices.asset or "", *choices.machines]
        self._machines = {*plant.by_appearance, *map(appearance, given)} - {""}
        self._kinds = plant.kinds_by_fit([source.chosen or source.written for source in sources])
        self.names = {source: self._name_of(source) for source in sources}
        self._kinds = plant.kinds_by_fit([source.chosen or self.names[source].rest for source in sources])
        self._meanings: dict[object, Meaning] = {}
        self._points: dict[object, str] = {}
        self.keeps_unknown = True

    def knows_any(self) -> bool:
        return any(self._is_parameter(name.rest) for name in self.names.values())

    def meaning(self, source: Source, tag: str, *, at_point: bool) -> Meaning:
        """`at_point` says whether the row names a measuring point."""
        own = self._plant.vocabulary_of(tag)
        if (source, own, at_point) not in self._meanings:
            self._meanings[source, own, at_point] = self._meaning(source, [own] if own else self._kinds, at_point)
        meaning = self._meanings[source, own, at_point]
        return meaning if meaning.settings or source.chosen else self._as_stored_before(meaning, source, tag)

    def point(self, tag: str, cells: Sequence[str]) -> str:
        """A point that the machine has keeps its spelling, so that `de-h` does not stand beside `DE H`."""
        if not any(cells):
            return ""
        if (tag, *cells) not in self._points:
            vocabulary = self._plant.vocabulary_of(tag) or next(iter(self._kinds), None)
            written = " ".join(filter(None, cells))
            known = {appearance(point): point for point in sorted(self._plant.points_of(tag))}
            point = known.get(appearance(written)) or (vocabulary.point(*cells) if vocabulary else written)
            spelling = self._points.setdefault((tag, 0, appearance(point)), known.get(appearance(point), point))
            self._points[tag, *cells] = spelling
        return self._points[tag, *cells]

    def _is_parameter(self, name: str) -> bool:
        return any(vocabulary.match(name) for vocabulary in self._kinds)

    def _name_of(self, source: Source) -> Name:
        written = source.written
        if self._is_parameter(written) or squeezed(name_and_unit(written)[0]) in self._plant.own_names:
            return Name(written)
        name = tags.without_suffix(written)
        if self._is_parameter(name):
            return Name(name)
        if not self._has_machine_column and (split := tags.split_at_known(name, self._machines)):
            return Name(split.rest or "value", split.machine)
        needs_machine = not (self._has_machine_column or self._choices.asset)
        if split := tags.split_at_separator(name, self._is_parameter, at_underscores=source.is_tag):
            path = split.machine or ""
            if not self._has_machine_column and (needs_machine or looks_like_tag(path)):
                return Name(split.rest, path)
            if source.is_tag or ":" in name:
                return Name(split.rest, path=path)
        if needs_machine and (split := tags.split_at_last_separator(name)):
            return Name(split.rest, split.machine)
        return Name(written)

    def _meaning(self, source: Source, vocabularies: Sequence[Vocabulary], at_point: bool) -> Meaning:
        if is_ignored(source):
            return Meaning(left_out=_("You left it out."))
        name = self.names[source].rest
        for vocabulary in vocabularies:
            if match := _match(source, name, vocabulary, at_point):
                return _known(source, name, match, vocabulary)
        is_answered = source.chosen == key(name_and_unit(name)[0])
        suggestion = None if is_answered else _suggestion(source, source.chosen or name, vocabularies)
        unit = source.unit or name_and_unit(name)[1]
        if source.chosen:
            point, parameter = split_series(source.chosen)
            problem = series_problem(source.chosen)
            refusal = problem and _(
                "the name {chosen!r} for {written!r} {problem}.",
                chosen=source.chosen,
                written=source.written,
                problem=problem,
            )
            return Meaning(parameter, point, unit=unit, rank=CHOSEN, refusal=refusal, suggestion=suggestion)
        parameter = key(name_and_unit(name)[0])[:100]
        if reason := _no_reading(source, name, parameter):
            return Meaning(left_out=reason)
        if not self.keeps_unknown:
            held = suggestion and suggestion.model_copy(update={"held_back": True})
            return Meaning(parameter, unit=unit, left_out=NOT_KNOWN, suggestion=held)
        return Meaning(parameter, unit=unit, suggestion=suggestion)

    def _as_stored_before(self, meaning: Meaning, source: Source, tag: str) -> Meaning:
        """A series that is not set up goes on under the name that it has."""
        stored = self._plant.stored.get(tag, {})
        if not stored or (meaning.left_out and (self._choices.unknown or not len(source.rows))):
            return meaning
        spellings = (key(source.written), key(name_and_unit(source.written)[0]), meaning.parameter)
        by_key = {key(name): name for name in stored if "/" not in name}
        name = source.written if source.written in stored else next(filter(None, map(by_key.get, spellings)), None)
        return replace(meaning, parameter=name, left_out=None) if name and "/" not in name else meaning


def _match(source: Source, name: str, vocabulary: Vocabulary, at_point: bool) -> Match | None:
    if source.chosen:
        point, parameter = split_series(source.chosen)
        match = vocabulary.match(parameter)
        point = vocabulary.known_point(point) or point
        return match and Match(match.parameter, point or match.point, source.unit or match.unit, CHOSEN)
    if at_point and is_called(name_and_unit(name)[0], "value"):
        match = vocabulary.by_unit(source.unit)
        return match and replace(match, unit=source.unit)
    match = _with_group(source, name, vocabulary) if source.group else vocabulary.match(name, source.unit)
    if match is None and (velocity := vocabulary.velocity_at_point(name, source.unit)):
        return velocity[0] if velocity[1] else None
    return match


def _with_group(source: Source, name: str, vocabulary: Vocabulary) -> Match | None:
    """Under `Vibration (in/s)`, the header `DE H` lacks a parameter and a unit."""
    group, unit = name_and_unit(source.group)
    own = vocabulary.match(name, source.unit)
    if own is None:
        bare, own_unit = name_and_unit(name)
        joined = vocabulary.match(f"{group} {bare}", source.unit or own_unit or unit)
        return joined or vocabulary.match(name, source.unit or unit)
    has_groups_unit = not own.unit and is_unit(unit) and vocabulary.scale(own.parameter, unit)
    return replace(
        own, unit=unit if has_groups_unit else own.unit, point=own.point or vocabulary.known_point(group) or ""
    )


def _known(source: Source, name: str, match: Match, vocabulary: Vocabulary) -> Meaning:
    settings = vocabulary.parameters[match.parameter]
    scale = vocabulary.scale(match.parameter, match.unit)
    meaning = Meaning(match.parameter, match.point, settings, match.unit, scale or (1.0, 0.0), match.rank)
    if scale is None:
        if is_unit(match.unit):
            refusal = _(
                "{written!r} is in {unit}, which cannot be converted to {parameter}'s unit, {other_unit}.",
                written=source.written,
                unit=match.unit,
                parameter=match.parameter,
                other_unit=settings.unit,
            )
        else:
            refusal = _(
                "{written!r} is in {unit}, which is not known as a spelling of {parameter}'s unit, {other_unit}.",
                written=source.written,
                unit=match.unit,
                parameter=match.parameter,
                other_unit=settings.unit,
            )
        refusal += " " + _("Say what it is, or leave it out, with --column.")
        return replace(meaning, refusal=refusal)
    states_unit = match.unit or match.rank == CHOSEN or squeezed(name) == squeezed(match.parameter)
    if not states_unit and (probable := vocabulary.unit_in_doubt(match.parameter, source.values)):
        question = _(
            "{written!r} states no unit, and its values (up to {values:,.6g}) do not look like {unit}. Are they "
            "in {probable}?",
            written=source.written,
            values=np.nanmax(source.values),
            unit=settings.unit,
            probable=probable,
        )
        series = series_name(match.point, match.parameter)
        suggestion = Suggestion(
            about="column",
            written=source.written,
            meant=f"{series} ({probable})",
            otherwise=f"{series} ({settings.unit})",
            question=question,
            held_back=True,
        )
        return replace(meaning, left_out=_("Its unit is in doubt."), suggestion=suggestion)
    return meaning


def _no_reading(source: Source, name: str, parameter: str) -> str | None:
    if not len(source.rows):
        return _("It is empty.")
    if not parameter or source.written.startswith("#"):
        return _("It has no name.")
    if is_called(name, "bookkeeping", "serial", "time", "sample_time"):
        return _("It is a record of the file, not a measurement.")
    return None


def _suggestion(source: Source, name: str, vocabularies: Sequence[Vocabulary]) -> Suggestion | None:
    if np.isnan(source.values).all():
        return None
    for vocabulary in vocabularies:
        velocity = vocabulary.velocity_at_point(name, source.unit)
        near = vocabulary.suggestion(name) or (velocity[0] if velocity else None)
        if near and vocabulary.scale(near.parameter, source.unit if is_unit(source.unit) else ""):
            label = vocabulary.parameters[near.parameter].label or near.parameter
            return Suggestion(
                about="column",
                written=source.written,
                meant=series_name(near.point, near.parameter),
                otherwise="" if source.chosen else key(name_and_unit(name)[0]),
                question=_("Is {written!r} {label} at {point}?", written=source.written, label=label, point=near.point)
                if near.point
                else _("Is {written!r} {label}?", written=source.written, label=label),
                held_back=False,
            )
    return None
