"""Single facts about this installation, such as where its readings are."""

from sqlalchemy.orm import Mapped, mapped_column

from wearline.store.tables.base import Base


class Fact(Base):
    __tablename__ = "facts"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[str]
