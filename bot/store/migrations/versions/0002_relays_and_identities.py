"""Threads remember relays' copies, and destinations get keys that outlast their names."""

import json

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_UNANSWERED = sa.text(
    "SELECT DISTINCT d.thread, d.destination, p.post FROM deliveries d LEFT JOIN posts p"
    " ON p.thread = d.thread AND p.destination = d.destination"
    " WHERE d.state <> 'delivered' AND d.action IN ('new', 'escalation', 'update')"
    " AND (d.attempts > 0 AND (d.reason LIKE 'HTTP 5%' OR d.state <> 'waiting')"
    " OR d.state = 'waiting' AND d.lane IN (SELECT name FROM lanes WHERE lease IS NOT NULL))"
)
_SAVE_POST = sa.text(
    "INSERT INTO posts VALUES (:thread, :destination, :post)"
    " ON CONFLICT (thread, destination) DO UPDATE SET post = excluded.post"
)


def upgrade() -> None:
    op.add_column("threads", sa.Column("copies", sa.Text))
    op.add_column("deliveries", sa.Column("clock_offset", sa.Double))
    op.create_index("threads_by_press_time", "threads", ["kind", "pressed_at"])
    op.create_table(
        "destinations",
        sa.Column("key", sa.Text, primary_key=True),
        sa.Column("identity", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
    )
    # The first release took a 5xx, or its own death in mid-request, to mean that nothing arrived.
    connection = op.get_bind()
    for thread, destination, post in connection.execute(_UNANSWERED).all():
        marked = json.dumps({**json.loads(post or "{}"), "uncertain": True})
        connection.execute(
            _SAVE_POST, {"thread": thread, "destination": destination, "post": marked}
        )
