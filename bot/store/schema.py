"""The tables. A change here needs a migration.

`threads.pressed_at` and `telegrams.reranked_at` are in Unix seconds. Every other time is a reading
of `Clock.monotonic`.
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

REVISION = "0004"
# How far ahead `lanes.leased_until` is set while a lane is held, and how far back once it is not.
LEASE_SECONDS = 6

metadata = MetaData()
Upsert = postgresql.Insert | sqlite.Insert
_Id = BigInteger().with_variant(Integer, "sqlite")
# Byte order, like Python's: everyone then locks lanes in the same order.
_Name = Text().with_variant(Text(collation="C"), "postgresql")


def _required(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, nullable=False)


def _reason(required: bool) -> tuple[Column[str], ...]:
    """In English, and as a code with its values in JSON. Schema 0002 has only the English."""
    english = Column("reason", Text, nullable=not required)
    return english, Column("reason_code", Text), Column("reason_values", Text)


threads = Table(
    "threads",
    metadata,
    Column("id", Text, primary_key=True),
    _required("family", Text),
    _required("kind", Text),
    _required("drill", Boolean),
    # JSON: a list of event ids; slot to telegram id.
    _required("event_ids", Text),
    _required("slots", Text),
    _required("pressed_at", Double),
    _required("received_at", Double),
    # JSON: the thread's `Copies`, with telegrams by their ids. Null where there are none.
    Column("copies", Text),
    # As in `deliveries`.
    Column("clock_offset", Double),
    # JSON: pairs of a `Recipient` and its destinations. It is large, and last because SQLite reads
    # through a column to reach those behind it.
    _required("told", Text),
    Index("threads_by_press_time", "kind", "pressed_at"),
    Index("threads_by_family", "family"),
    Index("threads_by_age", "received_at"),
)

# As received, so that a later release can read more out of them.
telegrams = Table(
    "telegrams",
    metadata,
    Column("id", Text, primary_key=True),
    _required("thread", Text),
    _required("type", Text),
    _required("zlib", LargeBinary),
    # For one that was stamped in the future: the time that it is ordered by.
    Column("reranked_at", Double),
    Index("telegrams_by_thread", "thread"),
)

deliveries = Table(
    "deliveries",
    metadata,
    Column("id", _Id, primary_key=True),
    _required("uid", Text),
    _required("destination", Text),
    _required("lane", _Name),
    _required("thread", Text),
    _required("action", Text),
    _required("priority", Integer),
    _required("state", Text),
    _required("attempts", Integer),
    _required("plain", Boolean),
    _required("created_at", Double),
    _required("due_at", Double),
    Column("finished_at", Double),
    *_reason(required=False),
    _required("alert", Text),
    # Add it to a monotonic reading for the wall time by which this message ages.
    Column("clock_offset", Double),
    # As it was sent, for the record.
    Column("first_line", Text),
    Index("deliveries_by_thread", "thread", "destination"),
    sqlite_autoincrement=True,
)
# A literal, because SQLite uses a partial index only for a condition that it can see.
IS_WAITING: ColumnElement[bool] = deliveries.c.state == literal_column("'waiting'")
# A delivery that has outlived its thread is in no lane. It is listed, and can never be sent again.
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

# What more destinations are owed than their shared limit lets through. A row has one alert and up
# to a hundred destinations, each of which gets a delivery only when its request can leave.
backlog = Table(
    "backlog",
    metadata,
    Column("id", _Id, primary_key=True),
    _required("gate", Text),
    _required("thread", Text),
    _required("action", Text),
    _required("priority", Integer),
    # A random number, which breaks ties.
    _required("turn", Double),
    _required("state", Text),
    _required("created_at", Double),
    Column("clock_offset", Double),
    _required("size", Integer),
    _required("alert", Text),
    # JSON: their keys.
    _required("destinations", Text),
    Index("backlog_by_need", "state", "gate", "priority", "turn"),
    Index("backlog_by_thread", "thread"),
    sqlite_autoincrement=True,
)

# Other tables know a destination by its `key`, which stays when its name or its address changes.
# One that is not listed here has its name for a key.
destinations = Table(
    "destinations",
    metadata,
    Column("key", Text, primary_key=True),
    _required("identity", Text),
    _required("name", Text),
)

# What each destination really has of each thread, as opposed to what it is owed.
posts = Table(
    "posts",
    metadata,
    Column("thread", Text, primary_key=True),
    Column("destination", Text, primary_key=True),
    _required("post", Text),
)

# A queue with one request in flight and one rate limit. `gate` names the global limit
# that it shares with others. `due_at` is null while nothing waits. `lease` ends in the id of the
# delivery that is in flight.
lanes = Table(
    "lanes",
    metadata,
    Column("name", _Name, primary_key=True),
    _required("gate", Text),
    _required("priority", Integer),
    Column("due_at", Double),
    Column("lease", Text),
    _required("leased_until", Double),
    _required("rate_limit", Text),
    # From when a message may be more urgent than `priority` says.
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

disabled = Table(
    "disabled",
    metadata,
    Column("destination", Text, primary_key=True),
    *_reason(required=True),
    _required("since", Double),
    Column("until", Double),
)

# Small shared values: a source's cursor, a job's next turn, a global limit's recent requests.
facts = Table(
    "facts",
    metadata,
    Column("name", Text, primary_key=True),
    _required("value", Text),
)

# Downloads that are done, and interactions that are answered.
seen = Table(
    "seen",
    metadata,
    Column("key", Text, primary_key=True),
    _required("at", Double),
)

subscriptions = Table(
    "subscriptions",
    metadata,
    Column("id", _Id, primary_key=True),
    _required("server", Text),
    _required("channel", Text),
    _required("language", Text),
    # JSON: a rule's `when`, as in rules.yaml.
    _required("conditions", Text),
    Column("role", Text),
    Index("subscriptions_by_server", "server"),
    sqlite_autoincrement=True,
)


def is_postgres(connection: Connection) -> bool:
    return connection.dialect.name == "postgresql"


def upsert(dialect: str, table: Table) -> Upsert:
    """An insert that takes `on_conflict_…`, which the two databases spell alike."""
    return postgresql.insert(table) if dialect == "postgresql" else sqlite.insert(table)
