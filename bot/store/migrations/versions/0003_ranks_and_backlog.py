"""A backlog, finer priorities, codes for reasons, first lines, and monotonic times."""

import json

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_Id = sa.BigInteger().with_variant(sa.Integer, "sqlite")
_NEW_PRIORITY = "CASE priority WHEN 0 THEN 19 WHEN 1 THEN 79 WHEN 2 THEN 80 WHEN 3 THEN 90 END"
_UNSENT = "state IN ('waiting', 'failed', 'dropped')"
_WITHDRAWALS = sa.text(
    "SELECT d.id, d.alert, p.post FROM deliveries d LEFT JOIN posts p"
    " ON p.thread = d.thread AND p.destination = d.destination"
    " WHERE d.state = 'waiting' AND d.action = 'withdraw'"
)


def upgrade() -> None:
    op.add_column("telegrams", sa.Column("reranked_at", sa.Double))
    op.add_column("threads", sa.Column("clock_offset", sa.Double))
    if op.get_bind().dialect.name == "sqlite":
        told_last = ("received_at", "copies", "clock_offset", "told")
        with op.batch_alter_table("threads", recreate="always", partial_reordering=[told_last]):
            pass
    op.add_column("deliveries", sa.Column("first_line", sa.Text))
    op.create_table(
        "backlog",
        sa.Column("id", _Id, primary_key=True),
        sa.Column("gate", sa.Text, nullable=False),
        sa.Column("thread", sa.Text, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("priority", sa.Integer, nullable=False),
        sa.Column("turn", sa.Double, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("clock_offset", sa.Double),
        sa.Column("size", sa.Integer, nullable=False),
        sa.Column("alert", sa.Text, nullable=False),
        sa.Column("destinations", sa.Text, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_index("backlog_by_need", "backlog", ["state", "gate", "priority", "turn"])
    op.create_index("backlog_by_thread", "backlog", ["thread"])
    op.add_column("lanes", sa.Column("replan_at", sa.Double))
    is_set = sa.text("replan_at IS NOT NULL")
    op.create_index(
        "lanes_to_replan", "lanes", ["replan_at"], sqlite_where=is_set, postgresql_where=is_set
    )
    is_due, by_need = sa.text("due_at IS NOT NULL"), ["gate", "priority", "due_at", "leased_until"]
    op.drop_index("lanes_due", "lanes")
    op.create_index("lanes_due", "lanes", by_need, sqlite_where=is_due, postgresql_where=is_due)
    op.execute(f"UPDATE lanes SET priority = {_NEW_PRIORITY} WHERE priority <= 3")
    op.execute(f"UPDATE deliveries SET priority = {_NEW_PRIORITY} WHERE {_UNSENT}")
    op.execute("UPDATE deliveries SET priority = 39 WHERE priority = 19 AND thread NOT LIKE 'tsu%'")
    for table in ("deliveries", "disabled"):
        op.add_column(table, sa.Column("reason_code", sa.Text))
        op.add_column(table, sa.Column("reason_values", sa.Text))
    for code, beginning in (("disabled", "destination disabled: "), ("paced", "an edit shows it")):
        which = f"{_UNSENT} AND reason LIKE '{beginning}%'"
        op.execute(f"UPDATE deliveries SET reason_code = 'delivery.{code}' WHERE {which}")
    op.alter_column("lanes", "budget", new_column_name="rate_limit")
    _point_withdrawals_at_their_messages()


def _point_withdrawals_at_their_messages() -> None:
    """One whose cancel still waits gets none, and is made anew when that has been posted."""
    connection = op.get_bind()
    save = sa.text("UPDATE deliveries SET alert = :alert WHERE id = :id")
    for number, alert, stored in connection.execute(_WITHDRAWALS).all():
        post = json.loads(stored or "{}")
        if post.get("reference") and not post.get("standing"):
            replaced = {"reference": post["reference"], "mentions": post.get("mentions", [])}
            pointed = json.dumps({**json.loads(alert), "replaced": replaced})
            connection.execute(save, {"id": number, "alert": pointed})
