"""The health indices of a large fleet of transformers."""

import sqlalchemy as sa
from alembic import op

revision = "stored_health"
down_revision = "surveys"


def upgrade() -> None:
    op.create_table(
        "stored_health",
        sa.Column("asset_id", sa.String(), nullable=False),
        sa.Column("stamp", sa.BigInteger(), nullable=False),
        sa.Column("made", sa.DateTime(), nullable=False),
        sa.Column("failure_cost", sa.Double(), nullable=True),
        sa.Column("content", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["asset_id"], ["assets.id"], name=op.f("fk_stored_health_asset_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("asset_id", name=op.f("pk_stored_health")),
    )
