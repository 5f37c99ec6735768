"""All that a user can say about a file of readings. The flags, the form's fields and a kept mapping are this."""

from dataclasses import fields
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wearline.core import tomlfile
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.core.tomlfile import Strict
from wearline.tabular.options import ReadOptions, pairs

Text = Annotated[str, Field(max_length=500, pattern=r"^[^\x00]*$")]

READ_FIELDS = tuple(field.name for field in fields(ReadOptions) if field.name != "column")


class Choices(Strict):
    asset: Text | None = None
    """Whose readings these are. Of a file with several machines, only this one's are taken."""
    columns: dict[Text, Text] = {}
    """A header or a tag → `time`, `asset`, `point`, `ignore`, or a parameter such as `DE H/vibration_mm_s (in/s)`."""
    machines: dict[Text, Text] = {}
    """A machine as the file writes it → its tag in the register, or `ignore`."""
    unknown: Literal["keep", "ignore"] | None = None
    """What becomes of columns that are no known parameter. Default: `keep`, but `ignore` in a laboratory's table."""
    fill_down: bool = False
    """Whether an empty machine or time is that of the row above."""
    reading: dict[Text, Text] = {}
    """How to read the file: `date_order`, `time_zone`, `sheet` and the rest."""
    use_mapping: bool = True
    """Whether a mapping that was kept for these headers applies."""

    @model_validator(mode="after")
    def _names_known_options(self) -> Self:
        if unknown := self.reading.keys() - READ_FIELDS:
            raise ValueError(
                _(
                    "reading has no option {unknown!r}; it has {read_fields}",
                    unknown=min(unknown),
                    read_fields=", ".join(READ_FIELDS),
                )
            )
        return self

    @classmethod
    def of_flags(
        cls,
        options: ReadOptions,
        asset: str | None = None,
        machines: list[str] | None = None,
        unknown: str | None = None,
        *,
        fill_down: bool = False,
        use_mapping: bool = True,
    ) -> "Choices":
        if unknown not in (None, "keep", "ignore"):
            raise InputError(_("--unknown is keep or ignore."))
        given = {
            "asset": asset or None,
            "columns": options.column_names,
            "machines": pairs(machines or [], "--machine", _("WRITTEN=TAG, such as m-3=M-003")),
            "unknown": unknown,
            "fill_down": fill_down,
            "reading": {name: getattr(options, name) for name in READ_FIELDS if getattr(options, name)},
            "use_mapping": use_mapping,
        }
        return tomlfile.check(given, cls, _("The choices"))

    @property
    def options(self) -> ReadOptions:
        """Without the columns' names, which the import applies itself."""
        return ReadOptions(**{name: value for name, value in self.reading.items() if value}, column=())

    @property
    def corrects_something(self) -> bool:
        return bool(self.columns or self.machines or self.unknown or self.fill_down or self.reading)

    def over(self, kept: "Choices") -> "Choices":
        """These choices, with what they leave unsaid taken from a kept mapping."""
        merged = {name: getattr(kept, name) | getattr(self, name) for name in ("columns", "machines", "reading")}
        others = {"unknown": self.unknown or kept.unknown, "fill_down": self.fill_down or kept.fill_down}
        return self.model_copy(update=merged | others)
