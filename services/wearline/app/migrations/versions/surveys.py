"""What Risk, Spares and the plan keep of a large fleet."""

import sqlalchemy as sa
from alembic import op

revision = "surveys"
down_revision = "site_zones"


def upgrade() -> None:
    op.create_table(
        "spares_outlook",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("made", sa.DateTime(), nullable=False),
        sa.Column("edits_seen", sa.Integer(), nullable=False),
        sa.Column("items", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_spares_outlook")),
    )
    op.create_table(
        "surveyed_parts",
        sa.Column("asset_id", sa.String(), nullable=False),
        sa.Column("part", sa.String(), nullable=False),
        sa.Column("spare", sa.String(), nullable=False),
        sa.Column("lead_time_days", sa.Double(), nullable=False),
        sa.Column("typical_life", sa.Double(), nullable=False),
        sa.Column("failure_cost", sa.Double(), nullable=False),
        sa.Column("default_cost", sa.Boolean(), nullable=False),
        sa.Column("assumption", sa.String(), nullable=True),
        sa.Column("ends_with_any_work", sa.Boolean(), nullable=False),
        sa.Column("by_interval", sa.Boolean(), nullable=False),
        sa.Column("at_risk_in_days", sa.Integer(), nullable=True),
        sa.Column("curve", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["asset_id"], ["assets.id"], name=op.f("fk_surveyed_parts_asset_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("asset_id", "part", name=op.f("pk_surveyed_parts")),
    )
    with op.batch_alter_table("surveyed_parts", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_surveyed_parts_at_risk_in_days"), ["at_risk_in_days"], unique=False)

    op.create_table(
        "surveys",
        sa.Column("asset_id", sa.String(), nullable=False),
        sa.Column("made", sa.DateTime(), nullable=False),
        sa.Column("rested", sa.DateTime(), nullable=False),
        sa.Column("due", sa.DateTime(), nullable=False),
        sa.Column("has_needs", sa.Boolean(), nullable=False),
        sa.Column("work_in_days", sa.Integer(), nullable=True),
        sa.Column("work", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name=op.f("fk_surveys_asset_id"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("asset_id", name=op.f("pk_surveys")),
    )
    with op.batch_alter_table("surveys", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_surveys_due"), ["due"], unique=False)
