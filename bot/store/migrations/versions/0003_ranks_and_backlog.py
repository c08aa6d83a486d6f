"""A telegram that is stamped in the future keeps the rank that its arrival gave it."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("telegrams", sa.Column("reranked_at", sa.Double))
