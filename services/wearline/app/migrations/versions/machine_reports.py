"""A schedule may send one machine's report."""

import sqlalchemy as sa
from alembic import op

revision = "machine_reports"
down_revision = "storage"


def upgrade() -> None:
    with op.batch_alter_table("report_schedules") as table:
        table.add_column(sa.Column("asset_id", sa.String(), nullable=True))
        table.create_foreign_key(
            op.f("fk_report_schedules_asset_id"), "assets", ["asset_id"], ["id"], ondelete="CASCADE"
        )
