"""On a large site, calm readings wait before they are handed to the analyses."""

import sqlalchemy as sa
from alembic import op

revision = "handovers"
down_revision = "stored_health"


def upgrade() -> None:
    op.create_table(
        "handovers",
        sa.Column("asset_id", sa.String(), nullable=False),
        sa.Column("told", sa.JSON(), nullable=False),
        sa.Column("news_at", sa.BigInteger(), nullable=False),
        sa.Column("due", sa.BigInteger(), nullable=False),
        sa.Column("waiting", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name=op.f("fk_handovers_asset_id"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("asset_id", name=op.f("pk_handovers")),
    )
    op.create_index(op.f("ix_handovers_waiting_due"), "handovers", ["waiting", "due"])
    op.add_column("screened_series", sa.Column("screened_value", sa.Double(), nullable=True))
    op.add_column("screened_series", sa.Column("noise", sa.Double(), nullable=True))
    op.add_column("changes", sa.Column("routine", sa.Boolean(), server_default=sa.false(), nullable=False))
