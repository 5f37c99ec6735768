"""A Modbus register map: where each value lies, and how its words make a number."""

import struct
from collections.abc import Iterable, Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

from wearline_edge.sources.device import Conversion, NoValue

Order = Literal["high_first", "low_first"]

_FORMATS = {
    "int16": ">h",
    "uint16": ">H",
    "int32": ">i",
    "uint32": ">I",
    "int64": ">q",
    "uint64": ">Q",
    "float32": ">f",
    "float64": ">d",
}
_LONGEST_REQUEST = 120  # registers; the protocol allows 125, and some devices a few less


class Register(Conversion):
    address: int = Field(ge=0, le=65535)  # as on the wire, from 0
    table: Literal["holding", "input", "coil", "discrete"] = "holding"
    type: Literal["int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"] = "uint16"
    word_order: Order | None = None  # the device's, without it
    byte_order: Order | None = None
    bit: int | None = Field(default=None, ge=0, le=63)  # one flag of a status word; 0 is the lowest

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.is_flag and self.model_fields_set & {"type", "bit", "word_order", "byte_order"}:
            raise ValueError(f"the {self.table} table holds single bits: leave out type, bit and the orders")
        if self.bit is not None and (self.type.startswith("float") or self.bit >= 16 * self.words):
            raise ValueError(f"a {self.type} has no bit {self.bit}")
        if self.end > 65536:
            raise ValueError(f"a {self.type} at {self.address} would end past the last register")
        return self

    @property
    def is_flag(self) -> bool:
        return self.table in ("coil", "discrete")

    @property
    def words(self) -> int:
        return struct.calcsize(_FORMATS[self.type]) // 2

    @property
    def end(self) -> int:
        return self.address + self.words

    def decode(self, words: Sequence[int], word_order: Order, byte_order: Order) -> float:
        if self.is_flag:
            return self.reading(words[0])
        ordered = words if (self.word_order or word_order) == "high_first" else words[::-1]
        swapped = (self.byte_order or byte_order) == "low_first"
        content = b"".join(word.to_bytes(2, "little" if swapped else "big") for word in ordered)
        # Manuals give a sentinel as a number (-32768) or as its bits (0x8000). Either will do.
        if int.from_bytes(content) in self.no_value:
            raise NoValue("is marked as having no value")
        (raw,) = struct.unpack(_FORMATS[self.type], content)
        if self.type == "float32":
            raw = _as_written(raw, content)
        if self.bit is not None and raw not in self.no_value:
            raw = raw >> self.bit & 1
        return self.reading(raw)


def _as_written(number: float, content: bytes) -> float:
    """The shortest decimal that is this float32: 21.4, not 21.399999618530273."""
    if abs(number) < 1e38:
        for digits in range(6, 10):
            if struct.pack(">f", short := float(f"{number:.{digits}g}")) == content:
                return short
    return number


def requests_for(registers: Iterable[Register]) -> list[list[Register]]:
    """Neighbours are read together. Holes are never read, because many devices refuse them."""
    requests: list[list[Register]] = []
    for register in sorted(registers, key=lambda r: (r.table, r.address)):
        last = requests[-1] if requests else []
        if (
            last
            and last[0].table == register.table
            and register.address <= max(other.end for other in last)
            and register.end - last[0].address <= _LONGEST_REQUEST
        ):
            last.append(register)
        else:
            requests.append([register])
    return requests
