"""A time zone for each site. The plant's own moves here from the plan's rules."""

import sqlalchemy as sa
from alembic import op

revision = "site_zones"
down_revision = "work_and_reports"


def upgrade() -> None:
    zones = op.create_table(
        "site_zones",
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("time_zone", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_site_zones")),
    )
    plan = sa.table("plan", sa.column("rules", sa.JSON()))
    rules = op.get_bind().scalar(sa.select(plan.c.rules)) or {}
    if "time_zone" in rules:
        op.bulk_insert(zones, [{"name": "", "time_zone": rules.pop("time_zone")}])
        op.execute(plan.update().values(rules=rules))
