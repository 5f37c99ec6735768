"""What the analyses have heard of a series stands beside its status, so that the database can tell calm readings."""

import sqlalchemy as sa
from alembic import op

revision = "calm_ranges"
down_revision = "machine_reports"

_TOLD = sa.text("""
    UPDATE screened_series SET told_to = :time, calm_low = :low, calm_high = :high
    WHERE asset_id = :asset AND parameter = :name
""")


def upgrade() -> None:
    connection = op.get_bind()
    op.add_column("screened_series", sa.Column("told_to", sa.BigInteger(), nullable=True))
    op.add_column("screened_series", sa.Column("calm_low", sa.Double(), nullable=True))
    op.add_column("screened_series", sa.Column("calm_high", sa.Double(), nullable=True))
    op.add_column("screened_series", sa.Column("calm_version", sa.BigInteger(), nullable=True))
    op.create_index(op.f("ix_screened_series_interval"), "screened_series", ["interval"])
    handovers = sa.table("handovers", sa.column("asset_id"), sa.column("told", sa.JSON))
    told = [
        {"asset": asset, "name": name, "time": time, "low": low, "high": high}
        for asset, series in connection.execute(sa.select(handovers)).all()
        for name, (time, low, high) in series.items()
    ]
    if told:
        connection.execute(_TOLD, told)
    with op.batch_alter_table("handovers") as batch:
        batch.drop_column("told")
        batch.add_column(sa.Column("past_a_level", sa.Boolean(), server_default=sa.true(), nullable=False))
    if connection.dialect.name == "sqlite":
        with op.batch_alter_table("changes", recreate="always", table_kwargs={"sqlite_with_rowid": False}):
            pass
