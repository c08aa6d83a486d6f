"""Defines the database's tables. A change here needs a migration.

`threads.pressed_at` and `telegrams.reranked_at` are in Unix seconds. Every other time is a reading
of `Clock.monotonic`, which does not jump when the host's clock is reset.
"""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    ColumnElement,
    Connection,
    Double,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    literal_column,
)
from sqlalchemy.dialects import postgresql, sqlite

# The id of the latest migration, which produces the tables below.
REVISION = "0004"
# An instance reserves (leases) a send queue (lane) for this long at a time. When it releases the
# lane, `lanes.leased_until` is set this far into the past.
LEASE_SECONDS = 6

metadata = MetaData()
Upsert = postgresql.Insert | sqlite.Insert
_Id = BigInteger().with_variant(Integer, "sqlite")
# Text of this type sorts in SQL as it does in Python, so both lock `lanes` rows in the same order.
_Name = Text().with_variant(Text(collation="C"), "postgresql")


def _required(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, nullable=False)


def _reason(required: bool) -> tuple[Column[str], ...]:
    """Return the three columns of a reason: its English text, its code, and its values as JSON.

    The code is null for a reason that is only text, such as a server's own error message.
    """
    english = Column("reason", Text, nullable=not required)
    return english, Column("reason_code", Text), Column("reason_values", Text)


# Each row is a thread: the telegrams of one kind about one event, and the alerts that they caused.
threads = Table(
    "threads",
    metadata,
    Column("id", Text, primary_key=True),
    # A new telegram's threads are looked up in this column. It holds the event's id, except that
    # all tsunami threads have "tsunami".
    _required("family", Text),
    _required("kind", Text),
    _required("drill", Boolean),
    # The ids of the thread's events are stored as a JSON list.
    _required("event_ids", Text),
    # This JSON object gives the id of the thread's current telegram of each type.
    _required("slots", Text),
    # This is the time at which JMA issued the newest of the thread's current telegrams.
    _required("pressed_at", Double),
    # This is the time at which a telegram last changed the thread.
    _required("received_at", Double),
    # This JSON is used to match a relay's partial version of a telegram with JMA's full one. It is
    # null if the thread has no telegram that could need such matching.
    Column("copies", Text),
    # This is Unix time minus monotonic time when the thread was saved. It lets the thread's
    # warnings expire on time even if the host's clock is reset later.
    Column("clock_offset", Double),
    # This JSON list pairs each `Recipient` (a record of queued alerts) with its destinations' keys.
    # The column is last because it is large, and SQLite reads through a column to reach later ones.
    _required("told", Text),
    Index("threads_by_press_time", "kind", "pressed_at"),
    Index("threads_by_family", "family"),
    Index("threads_by_age", "received_at"),
)

# Telegrams are stored as they were received, so that a later release can read more out of them.
telegrams = Table(
    "telegrams",
    metadata,
    Column("id", Text, primary_key=True),
    _required("thread", Text),
    _required("type", Text),
    # This column holds the telegram's text, compressed with zlib.
    _required("zlib", LargeBinary),
    # A telegram that was dated in the future is ordered by this time instead of its own.
    Column("reranked_at", Double),
    Index("telegrams_by_thread", "thread"),
)

# This table is the outbox. Each row is one message to one destination, waiting or finished.
deliveries = Table(
    "deliveries",
    metadata,
    Column("id", _Id, primary_key=True),
    # Receivers and the API know the message by this id, which stays the same across retries.
    _required("uid", Text),
    # This is the destination's key, as listed in the `destinations` table.
    _required("destination", Text),
    _required("lane", _Name),
    _required("thread", Text),
    _required("action", Text),
    # A message with a lower number is sent sooner.
    _required("priority", Integer),
    # The state is "waiting", or else says how the message ended, such as "delivered" or "failed".
    _required("state", Text),
    _required("attempts", Integer),
    # This is true if the message goes as plain text, because the platform refused its rich form.
    _required("plain", Boolean),
    _required("created_at", Double),
    # The next attempt to send the message is not made before this time.
    _required("due_at", Double),
    Column("finished_at", Double),
    # These columns say why the message is delayed, or why it was not delivered.
    *_reason(required=False),
    # This is the `Alert` as JSON. The message's text is made from it at the time of sending.
    _required("alert", Text),
    # This is Unix time minus monotonic time when the message was queued. It keeps the message's
    # age correct even if the host's clock is reset later.
    Column("clock_offset", Double),
    # The message's first line is kept as it was sent, to show in the history.
    Column("first_line", Text),
    Index("deliveries_by_thread", "thread", "destination"),
    sqlite_autoincrement=True,
)
# 'waiting' is an SQL literal, because SQLite would not use the partial index with a parameter.
IS_WAITING: ColumnElement[bool] = deliveries.c.state == literal_column("'waiting'")
# A delivery's `lane` (its send queue) is set to this once its thread has been deleted. The delivery
# still appears in the history, but can never be sent again.
NO_LANE = ""
IS_ARCHIVED: ColumnElement[bool] = deliveries.c.lane == NO_LANE
Index(
    "deliveries_waiting",
    deliveries.c.lane,
    deliveries.c.priority,
    deliveries.c.id,
    sqlite_where=IS_WAITING,
    postgresql_where=IS_WAITING,
)

# The backlog holds messages that cannot leave soon, because their destinations share a rate limit.
# A row has one alert and up to a hundred destinations. A destination gets its own row in
# `deliveries` only when the rate limit allows its message to be sent.
backlog = Table(
    "backlog",
    metadata,
    Column("id", _Id, primary_key=True),
    # This names the rate limit that the row's destinations share.
    _required("gate", Text),
    _required("thread", Text),
    _required("action", Text),
    _required("priority", Integer),
    # This random number decides the order among rows of equal priority.
    _required("turn", Double),
    _required("state", Text),
    _required("created_at", Double),
    # This is Unix time minus monotonic time when the message was queued. It keeps the message's
    # age correct even if the host's clock is reset later.
    Column("clock_offset", Double),
    # This is the number of destinations in the row.
    _required("size", Integer),
    _required("alert", Text),
    # The destinations' keys are stored as a JSON list.
    _required("destinations", Text),
    Index("backlog_by_need", "state", "gate", "priority", "turn"),
    Index("backlog_by_thread", "thread"),
    sqlite_autoincrement=True,
)

# Other tables refer to a destination's `key`, which stays the same if its name or address changes.
# A destination that is not listed here, such as a subscribed channel, uses its name as its key.
destinations = Table(
    "destinations",
    metadata,
    Column("key", Text, primary_key=True),
    # This hash of a destination's address and language lets it be recognised after a rename.
    _required("identity", Text),
    _required("name", Text),
)

# Each row records what was really delivered to one destination about one thread, as JSON.
# In contrast, `threads.told` records what was queued, whether or not it has arrived.
posts = Table(
    "posts",
    metadata,
    Column("thread", Text, primary_key=True),
    Column("destination", Text, primary_key=True),
    _required("post", Text),
)

# A lane is a queue of deliveries that has one request in flight at a time, and one rate limit.
lanes = Table(
    "lanes",
    metadata,
    Column("name", _Name, primary_key=True),
    # This names a rate limit that the lane shares with other lanes. It is empty if there is none.
    _required("gate", Text),
    # Among lanes that are due, the one with the lowest number is served first.
    _required("priority", Integer),
    # The lane's next request may leave at this time. It is null while nothing waits.
    Column("due_at", Double),
    # The instance that is sending from this lane puts a token here, ending in the delivery's id.
    Column("lease", Text),
    # No other instance may take the lane before this time.
    _required("leased_until", Double),
    # The state of the lane's own rate limit is stored as JSON.
    _required("rate_limit", Text),
    # From this time on, a waiting message may be more urgent than `priority` says.
    Column("replan_at", Double),
)
Index(
    "lanes_to_replan",
    lanes.c.replan_at,
    sqlite_where=lanes.c.replan_at.is_not(None),
    postgresql_where=lanes.c.replan_at.is_not(None),
)
Index(
    "lanes_due",
    lanes.c.gate,
    lanes.c.priority,
    lanes.c.due_at,
    lanes.c.leased_until,
    sqlite_where=lanes.c.due_at.is_not(None),
    postgresql_where=lanes.c.due_at.is_not(None),
)

# Each row is a destination that was disabled after a refusal, such as that of a deleted webhook.
disabled = Table(
    "disabled",
    metadata,
    Column("destination", Text, primary_key=True),
    *_reason(required=True),
    _required("since", Double),
    # The destination may be tried again after this time, and for an urgent message even before it.
    # It is null if no retry is scheduled.
    Column("until", Double),
)

# This table holds small JSON values by name, such as a source's cursor or a job's next run time.
facts = Table(
    "facts",
    metadata,
    Column("name", Text, primary_key=True),
    _required("value", Text),
)

# Each row marks something that must be handled only once, such as a download or a slash command.
seen = Table(
    "seen",
    metadata,
    Column("key", Text, primary_key=True),
    _required("at", Double),
)

# Each row is a rule that a Discord server's manager made with a slash command.
subscriptions = Table(
    "subscriptions",
    metadata,
    Column("id", _Id, primary_key=True),
    _required("server", Text),
    _required("channel", Text),
    _required("language", Text),
    # This JSON object is like a rule's `when` in rules.yaml. It also holds the rule's options.
    _required("conditions", Text),
    # This is the id of the role to mention, if there is one.
    Column("role", Text),
    Index("subscriptions_by_server", "server"),
    sqlite_autoincrement=True,
)


def is_postgres(connection: Connection) -> bool:
    return connection.dialect.name == "postgresql"


def upsert(dialect: str, table: Table) -> Upsert:
    """Return an insert with the `on_conflict_…` methods, which are alike for both databases."""
    if dialect == "postgresql":
        return postgresql.insert(table)
    return sqlite.insert(table)
