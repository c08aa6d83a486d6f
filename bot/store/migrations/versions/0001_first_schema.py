"""The first schema."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_ID = sa.BigInteger().with_variant(sa.Integer, "sqlite")
_NAME = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _table(name: str, key: int, optional: str = "", /, **columns: Any) -> None:
    """The first `key` columns are the primary key; only the `optional` ones may be null."""
    op.create_table(
        name,
        *(
            sa.Column(column, kind, primary_key=index < key, nullable=column in optional.split())
            for index, (column, kind) in enumerate(columns.items())
        ),
        sqlite_autoincrement=columns.get("id") is _ID,
    )


def _partial_index(name: str, table: str, columns: list[str], where: str) -> None:
    condition = sa.text(where)
    op.create_index(name, table, columns, sqlite_where=condition, postgresql_where=condition)


def upgrade() -> None:
    text, time, whole, flag = sa.Text, sa.Double, sa.Integer, sa.Boolean
    _table(
        "threads",
        1,
        id=text,
        family=text,
        kind=text,
        drill=flag,
        event_ids=text,
        slots=text,
        pressed_at=time,
        received_at=time,
        told=text,
    )
    op.create_index("threads_by_family", "threads", ["family"])
    op.create_index("threads_by_age", "threads", ["received_at"])
    _table("telegrams", 1, id=text, thread=text, type=text, zlib=sa.LargeBinary)
    op.create_index("telegrams_by_thread", "telegrams", ["thread"])
    _table(
        "deliveries",
        1,
        "finished_at reason",
        id=_ID,
        uid=text,
        destination=text,
        lane=_NAME,
        thread=text,
        action=text,
        priority=whole,
        state=text,
        attempts=whole,
        plain=flag,
        created_at=time,
        due_at=time,
        finished_at=time,
        reason=text,
        alert=text,
    )
    op.create_index("deliveries_by_thread", "deliveries", ["thread", "destination"])
    _partial_index(
        "deliveries_waiting", "deliveries", ["lane", "priority", "id"], "state = 'waiting'"
    )
    _table("posts", 2, thread=text, destination=text, post=text)
    _table(
        "lanes",
        1,
        "due_at lease",
        name=_NAME,
        gate=text,
        priority=whole,
        due_at=time,
        lease=text,
        leased_until=time,
        budget=text,
    )
    _partial_index("lanes_due", "lanes", ["gate", "priority", "due_at"], "due_at IS NOT NULL")
    _table("disabled", 1, "until", destination=text, reason=text, since=time, until=time)
    _table("facts", 1, name=text, value=text)
    _table("seen", 1, key=text, at=time)
    _table(
        "subscriptions",
        1,
        "role",
        id=_ID,
        server=text,
        channel=text,
        language=text,
        conditions=text,
        role=text,
    )
    op.create_index("subscriptions_by_server", "subscriptions", ["server"])
