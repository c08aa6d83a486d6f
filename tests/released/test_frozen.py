"""Today's yurebot carries on from the database that each release left in mid-earthquake.

freeze.py made the databases, and story.py says what is in them. Everything here goes through the
running service or the command line, so it holds however the stored values are migrated.

Each transcript lists every request that the platforms get after the upgrade. When the wording of a
message changes on purpose, run these tests with WRITE_TRANSCRIPTS=1, and review the difference.
"""

import difflib
import json
import lzma
import os
import re
import zlib
from collections import defaultdict
from pathlib import Path

import pytest
import sqlalchemy as sa
import yaml
from alembic import command as alembic
from alembic.config import Config

from bot.support.clock import Clock
from tests.harness.play import dumped
from tests.harness.process import command
from tests.released import story
from tests.released.stage import Stage, blank_picture, never

FROZEN = Path(__file__).with_name("frozen")
# Messages that a release posted have lower ids than this.
FIRST_NEW_MESSAGE = 1001
NEXT_DAY = 86400
_TEXT_KEYS = ("content", "title", "description", "name", "value", "text", "message")

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("commit", story.SCHEMAS)]


def frozen_rows(commit):
    tables = defaultdict(list)
    with lzma.open(FROZEN / commit / "database.jsonl.xz", "rt", encoding="utf-8") as lines:
        for line in lines:
            table, row = json.loads(line)
            if table == "telegrams":
                row["zlib"] = zlib.compress(row["zlib"].encode())
            tables[table].append(row)
    return tables


def engine_for(location):
    if location.startswith("postgresql:"):
        return sa.create_engine(location.replace(":", "+psycopg:", 1), poolclass=sa.NullPool)
    return sa.create_engine(f"sqlite:///{location}", poolclass=sa.NullPool)


def thaw(commit, location):
    """Make the release's schema, and fill it with the frozen rows."""
    with engine_for(location).begin() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", "bot.store:migrations")
        alembic.upgrade(config, f"{story.SCHEMAS[commit]:04}")
        for name, rows in frozen_rows(commit).items():
            connection.execute(
                sa.Table(name, sa.MetaData(), autoload_with=connection).insert(), rows
            )
            if connection.dialect.name == "postgresql" and isinstance(rows[0].get("id"), int):
                sequence = sa.func.pg_get_serial_sequence(name, "id")
                connection.scalar(sa.func.setval(sequence, max(row["id"] for row in rows)))


class _ServerClock(Clock):
    """Stands in for PostgreSQL's clock, which the service would follow and no test can set."""

    def __init__(self, offset):
        super().__init__()
        super().set_monotonic(self.now() + offset)

    def set_monotonic(self, reading):
        pass


class Upgrade:
    """A frozen database, its rules file, and today's service."""

    def __init__(self, commit, location, folder, monkeypatch):
        self.commit, self.schema = commit, story.SCHEMAS[commit]
        self.location, self.folder, self._monkeypatch = location, folder, monkeypatch
        self.rows, self.stage = frozen_rows(commit), None
        self.rules = yaml.safe_load((FROZEN / commit / "rules.yaml").read_text("utf-8"))
        self.save_rules()
        self.transcript, self._last_state = [], None
        thaw(commit, location)

    def save_rules(self):
        rules = self.rules | {"database": self.location}
        (self.folder / "rules.yaml").write_text(dumped(rules), "utf-8")

    def command(self, *arguments, **environment):
        done = command(*arguments, folder=self.folder, **environment)
        assert done.returncode == 0, done.stderr
        assert "set aside" not in done.stderr
        return done.stdout

    def start(self, at):
        if self.stage is None:
            self._monkeypatch.setattr("bot.render.maps.process.MapProcess._ask", blank_picture)
            # A real connection that listens for other instances would time out on virtual time.
            self._monkeypatch.setattr("psycopg.AsyncConnection.connect", never)
            self.stage = Stage(self.folder, story.START, self._monkeypatch, FIRST_NEW_MESSAGE)
            self.stage.platforms.published = story.in_the_feed()
        self.stage.stop()
        self.stage.skip_to(at)
        clock = None
        if self.location.startswith("postgresql:"):
            facts = {row["name"]: row["value"] for row in self.rows["facts"]}
            clock = _ServerClock(float(facts.get("clock offset", 0)))
        self.stage.start(clock=clock, transport=self.stage.platforms)

    def take_requests(self):
        """Return what each receiver has been sent since the last call, in words."""
        by_receiver = defaultdict(list)
        for request in self.stage.platforms.accepted:
            words = self._in_words(request)
            if not self._depends_on_timing(request.receiver, words):
                by_receiver[request.receiver].append(words)
        self.stage.platforms.accepted.clear()
        if "operator" in by_receiver:
            by_receiver["operator"].sort()
        return dict(sorted(by_receiver.items()))

    def _depends_on_timing(self, receiver, words):
        """Whether this is a repeat of the state, or a note about a queue that is draining."""
        if receiver == "tower":
            is_repeat, self._last_state = words == self._last_state, words
            return is_repeat
        return receiver == "operator" and bool(
            re.search("not getting through|nothing waits", words)
        )

    def note(self, heading):
        """Add the latest requests to the transcript. Receivers that got the same share an entry."""
        self.transcript.append(f"# {heading}\n")
        alike = defaultdict(list)
        for receiver, requests in self.take_requests().items():
            alike["\n".join(requests)].append(receiver)
        for requests, receivers in alike.items():
            names = ", ".join(receivers) if len(receivers) < 10 else f"{len(receivers)} channels"
            self.transcript.append(f"## {names}\n{requests}\n")

    def _in_words(self, request):
        body, is_webhook = request.body, "data" in request.body
        old = int(request.message) < FIRST_NEW_MESSAGE
        notes = [f"edit of message {request.message} from before" if old else "post"]
        if not old and (request.method == "PATCH" or "ts" in body):
            notes = [f"edit of message {request.message}"]
        if "thread_id" in request.url.params:
            notes.append("in its thread")
        if body.get("flags", 0) & 4096:
            notes.append("silent")
        uid = request.headers.get("webhook-id", "").removeprefix("msg_") or body.get("nonce")
        if is_webhook and any(row["uid"] == uid for row in self.rows["deliveries"]):
            notes.append("with its id from before")
        notes += [f"with {name}" for name in request.files]
        lines = _webhook_lines(body) if is_webhook else _chat_lines(body)
        first, *rest = filter(None, "\n".join(lines).splitlines())
        return f"{', '.join(notes)}: {first}\n    {' / '.join(rest)}".rstrip()


def _chat_lines(body):
    """Yield every text that a reader sees."""
    if isinstance(body, list):
        for item in body:
            yield from _chat_lines(item)
    elif isinstance(body, dict):
        for key, value in body.items():
            # Slack's `text` only repeats its blocks.
            if key == "footer" or (key == "text" and body.get("blocks")):
                continue
            if key in _TEXT_KEYS and isinstance(value, str):
                yield value
            yield from _chat_lines(value)


def _webhook_lines(body):
    data = body["data"]
    yield body["type"]
    yield data.get("text", "").partition("\n")[0]
    for key in (
        "event_id",
        "event_ids",
        "rules",
        "areas",
        "everywhere",
        "changes",
        "drill",
        "mark",
    ):
        if data.get(key):
            yield f"{key}: {json.dumps(data[key], ensure_ascii=False)}"
    if sites := data.get("sites"):
        yield "sites: " + ", ".join(site["name"] + " (matched)" * site["matched"] for site in sites)
    if body["type"].startswith("state"):
        yield f"active: {json.dumps(data['active'])}"


@pytest.fixture
def database(request, tmp_path):
    if getattr(request, "param", "sqlite") == "postgres":
        return request.getfixturevalue("postgres").new_database()
    return str(tmp_path / "yurebot.db")


on_both_databases = pytest.mark.parametrize("database", ["sqlite", "postgres"], indirect=True)


@pytest.fixture
def upgrade(commit, database, tmp_path, monkeypatch):
    made = Upgrade(commit, database, tmp_path, monkeypatch)
    yield made
    if made.stage:
        made.stage.close()


def assert_same(text, written):
    difference = difflib.unified_diff(written.splitlines(), text.splitlines(), lineterm="")
    if lines := list(difference):
        pytest.fail(
            "\n".join(["- is as written, and + is as it is now", *lines[2:]]), pytrace=False
        )


def assert_as_written(text, path):
    if os.environ.get("WRITE_TRANSCRIPTS"):
        path.write_text(text, "utf-8")
    assert_same(text, path.read_text("utf-8"))


def send_what_waited(upgrade):
    upgrade.start(story.FREEZE + 1)
    upgrade.stage.until(story.FREEZE + 3)
    upgrade.stage.post(story.paced_rise())
    upgrade.stage.until(1295)
    upgrade.note("The service starts, what waited goes out, and a paced warning rises again.")


def carry_on(upgrade):
    send_what_waited(upgrade)
    stage = upgrade.stage

    # This comes before the repeats, which give the first release's threads the keys to join by.
    stage.post(story.relayed_rise())
    stage.wait(10)
    upgrade.note("A relay's copy raises a report.")

    for _, telegram in story.before_the_upgrade(upgrade.schema):
        # A telegram from the future would be reported to the operator once more.
        if telegram.get("headline") != "未来のお知らせ":
            stage.post(telegram)
    stage.wait(3)
    assert upgrade.take_requests() == {}

    for telegram in story.no_news():
        assert stage.post(telegram)["status"] == "accepted"
    stage.until(1320.5)
    upgrade.note("New telegrams say what has been said.")

    for sentence, at, telegram in story.after_the_upgrade(upgrade.schema):
        stage.until(at)
        stage.post(telegram)
        # A busy channel's edits wait for four seconds, and must not slip into the next step.
        stage.wait(9.3)
        upgrade.note(sentence)

    upgrade.start(NEXT_DAY)
    stage.wait(10)
    upgrade.note("The service starts again on the next day.")
    assert stage.errors == []


@on_both_databases
def test_every_request_after_the_upgrade(upgrade):
    carry_on(upgrade)
    assert_as_written("\n".join(upgrade.transcript), FROZEN / upgrade.commit / "requests.txt")


def test_renaming_rules_and_chats_at_the_upgrade_changes_no_request(upgrade):
    destinations = upgrade.rules["destinations"]
    chats = [name for name in destinations if destinations[name]["type"] == "discord"]
    # A drill knows its destinations only by name, and the operator's notes name the one that is gone.
    chats = [name for name in chats if name not in ("drilled", "gone")]
    for name in chats:
        destinations[f"new {name}"] = destinations.pop(name)
    for number, rule in enumerate(upgrade.rules["rules"]):
        names = [rule["to"]] if isinstance(rule["to"], str) else rule["to"]
        rule["to"] = [f"new {name}" if name in chats else name for name in names]
        # A waiting message finds its sites by its rule's name, and in schema 0001 its wording too.
        if "text" not in rule or (upgrade.schema > 1 and "sites" not in rule["when"]):
            rule["name"] = f"renamed {number}"
    upgrade.rules["operator"]["destination"] = "new operator"
    upgrade.save_rules()
    carry_on(upgrade)
    written = (FROZEN / upgrade.commit / "requests.txt").read_text("utf-8")
    rules_names = re.compile(r"rules: \[.*?\]")
    assert_same(rules_names.sub("", "\n".join(upgrade.transcript)), rules_names.sub("", written))


@pytest.mark.parametrize("damage", ["{not json", '[["x", 1]]', '{"kind": "eew", "since": 3}'])
def test_damaged_rows_do_not_keep_the_upgrade_from_sending_the_rest(upgrade, damage):
    with engine_for(upgrade.location).begin() as connection:
        for table, column in (("threads", "told"), ("deliveries", "alert"), ("posts", "post")):
            first_row = f"rowid = (SELECT min(rowid) FROM {table})"
            statement = f"UPDATE {table} SET {column} = :damage WHERE {first_row}"
            connection.execute(sa.text(statement), {"damage": damage})
    upgrade.start(story.FREEZE + 1)
    upgrade.stage.until(story.FREEZE + 60)
    upgrade.note("What waited goes out.")
    assert "eew.cancel" in "\n".join(upgrade.transcript)


def test_a_command_upgrades_the_database_and_finds_everything(upgrade):
    """A command opens the database without the rules, so the service must finish the upgrade."""
    listed = []
    for arguments, keys in (
        (["outbox"], ("state", "destination", "kind", "event_id", "action", "reason")),
        (["history"], ("outcome", "destination", "kind", "event_id", "action", "first_line")),
    ):
        listed.append(f"# yurebot {arguments[0]}")
        for line in map(json.loads, upgrade.command(*arguments, "--json").splitlines()):
            listed.append(" | ".join(str(line[key]) for key in keys))
    listed.append("# The reasons that `yurebot outbox` gives in Japanese")
    in_japanese = upgrade.command("outbox", YUREBOT_LANG="ja").splitlines()
    listed += sorted(
        {re.sub(r"^\d{4}-.*?[)）] ?", "", line) for line in in_japanese if "回" in line}
    )
    assert_as_written("\n".join(listed) + "\n", FROZEN / upgrade.commit / "commands.txt")

    with engine_for(upgrade.location).connect() as connection:
        for table in ("threads", "telegrams", "deliveries", "subscriptions", "seen"):
            count = connection.scalar(sa.text(f"SELECT count(*) FROM {table}"))
            assert count == len(upgrade.rows[table]), table
        # A migration adds a post for each request that may have arrived.
        assert connection.scalar(sa.text("SELECT count(*) FROM posts")) >= len(
            upgrade.rows["posts"]
        )

    send_what_waited(upgrade)
    written = (FROZEN / upgrade.commit / "requests.txt").read_text("utf-8")
    assert_same("\n".join(upgrade.transcript), written.partition("\n# ")[0])
    events = upgrade.stage.request("GET", "/api/events?limit=100")["events"]
    real = {(event["kind"], event["event_id"]) for event in events}
    assert {("eew", story.LIVE.id), ("earthquake", story.YESTERDAY.id)} <= real
    assert {name for name, _ in upgrade.stage.platforms.asked_of_jma}.isdisjoint(
        story.in_the_feed()
    )
