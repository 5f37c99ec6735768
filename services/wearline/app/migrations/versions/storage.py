"""The sizes of the stores over time, and the kinds that are thinned."""

import sqlalchemy as sa
from alembic import op

revision = "storage"
down_revision = "handovers"


def upgrade() -> None:
    op.create_table(
        "disk_samples",
        sa.Column("store", sa.String(), nullable=False),
        sa.Column("time", sa.DateTime(), nullable=False),
        sa.Column("place", sa.String(), nullable=False),
        sa.Column("size", sa.BigInteger(), nullable=True),
        sa.Column("free", sa.BigInteger(), nullable=True),
        sa.PrimaryKeyConstraint("store", "time", name=op.f("pk_disk_samples")),
    )
    op.create_table(
        "thinned_kinds",
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("rules", sa.JSON(), nullable=False),
        sa.Column("turned_on", sa.DateTime(), nullable=False),
        sa.Column("turned_on_by", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("kind", name=op.f("pk_thinned_kinds")),
    )
