"""What a user may have to say about a file, where the file itself does not."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class ReadOptions:
    """Each field is a flag of every command that reads a table, and a field of every upload."""

    date_order: str | None = field(
        default=None, metadata={"help": "day-first or month-first, for dates such as 01/02/2024."}
    )
    time_zone: str | None = field(
        default=None, metadata={"help": "Zone of times that name none, such as Europe/Berlin. Default: UTC."}
    )
    encoding: str | None = field(default=None, metadata={"help": "Text encoding, such as cp1251."})
