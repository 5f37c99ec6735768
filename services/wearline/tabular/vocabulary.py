"""Which parameter and measuring point a header names, from a kind's `headers.toml`."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from wearline.core import tomlfile
from wearline.core.cached import cached_property
from wearline.core.kinds import SHIPPED_KINDS, load_kind_file
from wearline.core.specs import Kind, Parameter
from wearline.core.texts import spellings_of
from wearline.core.tomlfile import Strict
from wearline.tabular.compartments import TAP_CHANGER_COMPARTMENTS, compartment_of
from wearline.tabular.gases import gas_name
from wearline.tabular.languages import GAS_NAMES, is_called, spellings
from wearline.tabular.layout import name_and_unit
from wearline.tabular.spelling import key, nearest, squeezed, words_of
from wearline.tabular.table import Table
from wearline.tabular.units import conversion, is_measure, is_peak, is_unit
from wearline_models.arrays import Floats

HEADERS_FILE = "headers.toml"

_STANDARD = re.compile(r"\b(ASTM|IEC|ISO|DIN|EN|VDE|ГОСТ|ДСТУ|D ?-?\d{3,4})\b", re.IGNORECASE)
_LAST_WORD = re.compile(r"(.*[^\s_])[\s_]+([^\s_]+)", re.DOTALL)
_MOST_WORDS = 12
_LONGEST_HEADER = 200


class UnitInDoubt(Strict):
    above: float
    maybe: str


class Headers(Strict):
    """A kind's `headers.toml`."""

    compartments: bool = False  # its points are oil compartments
    parameters: dict[str, list[str]] = {}
    methods: dict[str, dict[str, str]] = {}
    points: dict[str, list[str]] = {}
    directions: dict[str, list[str]] = {}
    by_unit: dict[str, str] = {}
    ask_unit: dict[str, UnitInDoubt] = {}


def read_headers(path: Path | None) -> Headers:
    return tomlfile.load(path, Headers) if path else Headers()


@dataclass(frozen=True)
class Match:
    parameter: str
    point: str = ""
    unit: str = ""  # as the header states it
    rank: int = 0  # 0 for the parameter's own name or label; from 1 up for its synonyms, in their order


class Vocabulary:
    def __init__(self, parameters: Mapping[str, Parameter], headers: Headers) -> None:
        self.parameters = parameters
        self._headers = headers

    @classmethod
    def of_kind(cls, kind: str) -> "Vocabulary":
        """A shipped kind's, for the commands that work on a file alone."""
        folder = SHIPPED_KINDS / kind
        return cls(load_kind_file(folder / "kind.toml", Kind).parameters, read_headers(folder / HEADERS_FILE))

    def parameter(self, header: str) -> str | None:
        """
        >>> motor = Vocabulary.of_kind("motor")
        >>> [motor.parameter(header) for header in ("BRUSH MM", "Bürstenlänge (in)", "DE H (mm/s)", "Oil level")]
        ['brush_mm', 'brush_mm', 'vibration_mm_s', None]
        """
        match = self.match(header)
        return match.parameter if match else None

    def find(self, table: Table, parameter: str) -> int | None:
        """The column that holds this parameter of the machine itself. Of several, the one that says so best."""
        found = [
            (column not in table.named, match.rank, column)
            for column, header in enumerate(table.headers)
            if (match := self.match(header, table.units[column])) and (match.parameter, match.point) == (parameter, "")
        ]
        return min(found)[2] if found else None

    def match(self, header: str, unit: str = "") -> Match | None:
        """`unit` is one that the table gives apart from the header."""
        name, in_brackets = name_and_unit(header)
        unit = unit if is_unit(unit) or not in_brackets else in_brackets
        if header in self.parameters:
            return Match(header, unit=unit)
        for candidate in self._candidates(header, name, unit):
            match = self._by_method(candidate, header)
            # A synonym is weaker evidence than a unit: `Humedad (%)` is not the water in the oil, in ppm.
            if match and (match.rank == 0 or self.scale(match.parameter, match.unit)):
                return match
        return None

    def scale(self, parameter: str, unit: str) -> tuple[float, float] | None:
        """The factor and offset from `unit` to the parameter's own; None if it does not convert."""
        wanted = self.parameters[parameter].unit if parameter in self.parameters else ""
        if not unit or not wanted:
            return 1.0, 0.0
        return conversion(unit, f"{wanted} peak" if is_peak(unit) and "peak" in words_of(parameter) else wanted)

    def point(self, *cells: str) -> str:
        """The point that a row's cells name together. One that is not known keeps the file's spelling.

        >>> motor = Vocabulary.of_kind("motor")
        >>> motor.point("Drive end", "horizontal"), motor.point("nde-v"), motor.point("Gearbox in")
        ('DE H', 'NDE V', 'Gearbox in')
        """
        written = " ".join(cell for cell in cells if cell.strip("-–— "))
        known = self.known_point(written)
        if known is None and self._headers.compartments:
            return compartment_of(*cells)
        return written if known is None else known

    def known_point(self, written: str) -> str | None:
        spelling = squeezed(written)
        if spelling in self._points:
            return self._points[spelling]
        words = words_of(written)
        if (
            self._headers.compartments
            and words
            and (compartment := compartment_of(written)) in TAP_CHANGER_COMPARTMENTS
        ):
            has_other_words = len(words) > 1 and compartment in map(
                compartment_of, map(" ".join, (words[1:], words[:-1]))
            )
            return None if has_other_words else compartment
        return None

    def velocity_at_point(self, header: str, unit: str) -> tuple[Match, bool] | None:
        """For a header in mm/s that matches nothing: the point that it may name, and whether it has a point's words.

        >>> motor = Vocabulary.of_kind("motor")
        >>> [(m.point, sure) for m, sure in (motor.velocity_at_point(h, "mm/s") for h in ("Vibration 1H", "Foot"))]
        [('1H', True), ('Foot', False)]
        """
        name, own_unit = name_and_unit(header)
        unit = unit or own_unit
        match = self.by_unit(unit) if conversion(unit, "mm/s") else None
        if match is None or any(is_called(word, "not_overall") for word in words_of(name)):
            return None
        point = " ".join(word for word in name.replace("_", " ").split() if not self._named(word))
        words = [word.lstrip("0123456789") for word in words_of(point)]
        may_name_a_machine = re.search(r"[^\W\d][-.]?\d", point)
        is_sure = any(word in self._points for word in words) and not may_name_a_machine
        return (replace(match, point=point, unit=unit), is_sure) if point else None

    def suggestion(self, header: str) -> Match | None:
        """What a header that matches nothing may mean: it is misspelt, or names only a point.

        >>> Vocabulary.of_kind("transformer").suggestion("Methanne").parameter
        'ch4'
        """
        name = name_and_unit(header)[0].rpartition(":")[2]
        gases = {squeezed(word): gas for gas, words in GAS_NAMES.items() if gas in self.parameters for word in words}
        known = gases | {spelling: parameter for spelling, (parameter, _) in self._names.items()}
        if near := nearest(squeezed(name), known):
            return Match(known[near])
        point = self.known_point(name) if len(squeezed(name)) > 1 else None
        usual = self.by_unit(next(iter(self._headers.by_unit), ""))
        return replace(usual, point=point) if point and usual else None

    def unit_in_doubt(self, parameter: str, values: Floats) -> str | None:
        """The unit that values with no stated unit are probably in, if they are too large for the parameter's."""
        doubt = self._headers.ask_unit.get(parameter)
        measured = values[np.isfinite(values) & (values != 0)]
        if doubt is None or not len(measured):
            return None
        # Nobody reports whole numbers in a unit in which 1 is already a lot.
        are_whole = bool(np.all(measured == np.round(measured))) and measured.max() > doubt.above / 2
        return doubt.maybe if are_whole or np.quantile(np.abs(measured), 0.75) > doubt.above else None

    def _candidates(self, header: str, name: str, unit: str) -> Iterator[Match]:
        """The ways to read a header, the most literal first."""
        remark = "" if is_unit(unit) else unit
        if whole := self._named(header):
            yield replace(whole, unit="" if remark else unit)
        if remark and (with_point := self._with_point(header, "")):
            yield with_point
        if named := self._named(name):
            yield replace(named, unit="" if self._only_explains(remark, named) else unit)
        if name_and_unit(name)[1]:  # `Hydrogen (H2) [ppm]`
            if len(name) < _LONGEST_HEADER and (match := self.match(name)):
                yield replace(match, unit=match.unit or unit)
            return
        if not unit and (match := self._with_unit_as_last_word(name)):
            yield match
        if match := self._with_point(name, unit):
            yield replace(match, unit="" if self._only_explains(remark, match) else unit)

    def _only_explains(self, remark: str, match: Match) -> bool:
        """Whether the words in brackets are no unit at all, as in `Water (H2O)` and `Water (ASTM D1533)`."""
        return bool(remark and (_STANDARD.search(remark) or self.parameter(remark) == match.parameter))

    def _with_unit_as_last_word(self, name: str) -> Match | None:
        last = _LAST_WORD.fullmatch(name)
        if last is None or not is_measure(last[2]):
            return None
        match = self._named(last[1]) or self._with_point(last[1], last[2])
        fits = match and self.parameters[match.parameter].unit and self.scale(match.parameter, last[2])
        return replace(match, unit=last[2]) if match and fits else None

    def _named(self, name: str) -> Match | None:
        if "/" in name and gas_name(name.partition("/")[0]) and not gas_name(name):
            return None  # a ratio or a rate of gases
        if found := self._names.get(squeezed(name)):
            return Match(found[0], rank=found[1])
        gas = None if ":" in name else gas_name(name)
        return Match(gas) if gas and gas in self.parameters else None

    def _with_point(self, name: str, unit: str) -> Match | None:
        """A header that names a point too, such as `Vibration DE H`, or only a point and a unit."""
        words = words_of(name)
        if len(words) > _MOST_WORDS:
            return None
        spans = [(start, end) for start in range(len(words)) for end in range(start + 1, len(words) + 1)]
        for start, end in sorted(spans, key=lambda span: span[0] - span[1]):
            point = self.known_point(" ".join(words[start:end]))
            if point is not None and (match := self._at_point(point, words[:start] + words[end:], unit)):
                return match
        return None

    def _at_point(self, point: str, rest: tuple[str, ...], unit: str) -> Match | None:
        match = self._named(" ".join(rest)) if rest else self.by_unit(unit)
        if match is None and len(rest) > 1 and f"{point} {self._directions.get(rest[-1])}" in self._points.values():
            return self._at_point(f"{point} {self._directions[rest[-1]]}", rest[:-1], unit)  # DE vibration H
        if match is None:
            return None
        # Only vibration has a direction. In `Current A` the A is something else.
        has_direction = point.rpartition(" ")[2] in self._headers.directions
        own_unit = self.parameters[match.parameter].unit
        if has_direction and not any(conversion(own_unit, vibration) for vibration in ("mm/s", "g")):
            return None
        return replace(match, point=point)

    def by_unit(self, unit: str) -> Match | None:
        """What a point's value holds, where the file gives only its unit."""
        for known, parameter in self._headers.by_unit.items():
            if parameter in self.parameters and conversion(unit, known):
                return Match(parameter, rank=1)
        return None

    def _by_method(self, match: Match, header: str) -> Match | None:
        """The parameter of the test method that the header names. None if that method has no parameter."""
        for marks, parameter in self._headers.methods.get(match.parameter, {}).items():
            if all(squeezed(mark) in squeezed(header) for mark in marks.split()):
                return replace(match, parameter=parameter) if parameter in self.parameters else None
        return match

    @cached_property
    def _names(self) -> dict[str, tuple[str, int]]:
        """Each squeezed spelling → its parameter and its rank."""
        names: dict[str, tuple[str, int]] = {}
        for name in self.parameters:
            names.setdefault(squeezed(name), (name, 0))
        for name, parameter in self.parameters.items():
            without_unit = key(name).removesuffix(f"_{key(parameter.unit.replace('%', 'pct'))}")
            for spelling in (*spellings_of(parameter.label), without_unit):
                names.setdefault(squeezed(spelling), (name, 0))
        for name, synonyms in self._headers.parameters.items():
            for rank, synonym in enumerate(synonyms if name in self.parameters else (), 1):
                for spelling in spellings(synonym):
                    names.setdefault(spelling, (name, rank))
        names.pop("", None)
        return names

    @cached_property
    def _directions(self) -> dict[str, str]:
        return {squeezed(word): name for name, words in self._headers.directions.items() for word in (name, *words)}

    @cached_property
    def _points(self) -> dict[str, str]:
        """Each squeezed spelling of a place, a direction, or both → the point's name."""
        places = {squeezed(word): name for name, words in self._headers.points.items() for word in (name, *words)}
        places.pop("", None)
        both = {
            spelling: f"{place} {direction}"
            for place_word, place in places.items()
            for direction_word, direction in self._directions.items()
            for spelling in (place_word + direction_word, direction_word + place_word)
        }
        return both | self._directions | places
