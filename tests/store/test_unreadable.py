"""No stored row, answer or attempt ends the service. What cannot be read is set aside and reported."""

import json
import sqlite3

import pytest
from aiohttp import web

from bot.destinations import Outcome, Verdict
from bot.destinations.webhook import Webhook
from bot.queue import reports
from bot.store import codec
from bot.store.subscriptions import Subscription
from tests.harness.fakes.discord import BOT_TOKEN
from tests.harness.play import setup_of
from tests.harness.process import TOKEN
from tests.harness.telegrams import NOTO, Event
from tests.harness.waiting import until

E = Event()
COLUMNS = {
    "deliveries": ["alert"],
    "backlog": ["alert", "destinations"],
    "posts": ["post"],
    "lanes": ["rate_limit"],
    "facts": ["value"],
    "threads": ["told", "slots", "copies", "event_ids"],
}
EVERY_COLUMN = [(table, column) for table, columns in COLUMNS.items() for column in columns]
# The keys of these are data: places, slots, buckets, and the ids of a boot or of a message.
MAPPINGS = {"slots", "highs", "editions", "buckets", "routes", "first_told", "boot offset"}


def sql(path, statement, *values):
    with sqlite3.connect(path) as connection:
        rows = connection.execute(statement, values).fetchall()
    connection.close()
    return rows


def with_a_new_key(value, key=None):
    if isinstance(value, list):
        return [with_a_new_key(each) for each in value]
    if not isinstance(value, dict) or key in MAPPINGS or not value:
        return value
    return {k: with_a_new_key(v, k) for k, v in value.items()} | {"of_a_later_release": [1]}


def rewrite(path, table, column, change):
    name = "name" if table == "facts" else f"'{column}'"
    for number, key, stored in sql(path, f"SELECT rowid, {name}, {column} FROM {table}"):
        changed = stored and change(json.loads(stored), key)
        sql(path, f"UPDATE {table} SET {column} = ? WHERE rowid = ?", changed, number)


def add_keys_everywhere(path):
    for table, column in EVERY_COLUMN:
        rewrite(path, table, column, lambda value, key: json.dumps(with_a_new_key(value, key)))


@pytest.fixture
def mid_event(service, discord):
    """Fifty channels have an early warning, ten wait in the backlog, and a webhook's is retried."""
    bot = {"token": BOT_TOKEN, "api_url": f"{discord.url}/api/v10"}
    subscribed = [Subscription(n, "5", str(n), "ja", {}, None) for n in range(100, 160)]

    def start():
        return service.start({}, to=discord.destination(), subscribed=subscribed, discord_bot=bot)

    discord.fault = lambda request: web.Response(status=503) if "webhooks" in request.path else None
    start().play(E.eew(1, {NOTO: "5-"})).kill()
    discord.fault = None
    return start


def test_keys_of_a_later_release_are_ignored(service, mid_event, discord):
    add_keys_everywhere(service.location)
    mid_event().wait(5).play(E.cancel("VXSE45", 9, serial=1)).wait(10)
    assert [len(messages) for messages in discord.channels.values()] == [2] * 61
    assert codec.set_aside == {}


@pytest.mark.slow
@pytest.mark.parametrize(
    "garbage", ["{not json", '[["x", 1]]', '{"kind": 1, "sent": 2, "latest": 3}']
)
@pytest.mark.parametrize(("table", "column"), EVERY_COLUMN)
def test_after_an_unreadable_row_the_next_alert_reaches_all(
    service, mid_event, discord, table, column, garbage
):
    rewrite(service.location, table, column, lambda value, key: garbage)
    mid_event().wait(5).play(E.eew(2, {NOTO: "7"}, at=8)).wait(20)
    service.play(E.tsunami({"360": "52"}, at=40)).wait(5)
    assert sum("大津波警報" in discord.posted(channel)[-1] for channel in discord.channels) == 61
    assert ("new", "waiting") not in service.undelivered()


def test_a_post_that_cannot_be_read_still_gets_its_cancel(service, mid_event, discord):
    rewrite(service.location, "posts", "post", lambda value, key: "{not json")
    mid_event().wait(5).play(E.cancel("VXSE45", 9, serial=1)).wait(10)
    assert {discord.posted(channel)[-1][:4] for channel in discord.channels} == {"【取消】"}


@pytest.mark.parametrize("change", ["action = 'of a later release'", "alert = '{}'"])
def test_a_message_that_cannot_be_read_is_listed(service, mid_event, change):
    sql(service.location, f"UPDATE deliveries SET {change} WHERE state = 'waiting'")
    assert [state for _, state in mid_event().wait(5).undelivered()] == ["failed"]


def test_one_that_cannot_be_planned_holds_no_other(service, hook):
    hook.fault = lambda request: web.Response(status=503)
    service.start({}, to=hook.destination()).play(
        E.flash({NOTO: "4"}, 1), E.tsunami({"360": "52"}, 2)
    )
    wrong = (
        "action = 'shrink', alert = json_set(alert, '$.earlier_message', json('{\"mentions\": 1}'))"
    )
    sql(service.location, f"UPDATE deliveries SET {wrong} WHERE thread LIKE 'earth%'")
    hook.fault = None
    assert service.wait(5).undelivered() == [("shrink", "failed")]
    assert hook.types() == ["tsunami.new"]


def test_an_answer_that_cannot_be_recorded_holds_no_other(service, hook, monkeypatch):
    async def send(destination, http, sending):
        return Outcome(Verdict.DELIVERED, reference={"id": object()})

    service.start({}, to=hook.destination())
    with monkeypatch.context() as broken:
        broken.setattr(Webhook, "send", send)
        service.play(E.flash({NOTO: "4"}))
    service.play(E.cancel("VXSE51", 100))
    assert service.undelivered() == [("new", "failed")]
    assert hook.types() == ["earthquake.cancel"]


def test_the_service_starts_on_garbage_and_tells_the_operator(yurebot, hook, jma):
    path, event = yurebot.folder / "yurebot.db", Event.recent(ago=100)
    destinations = {"w": hook.destination(digest="daily", swarms="fold")}
    yurebot.configure(destinations, operator="w", sources=jma.source() | {"http": {"token": TOKEN}})
    yurebot.start().post(event.flash({NOTO: "4"}))
    until(lambda: sql(path, "SELECT 1 FROM facts WHERE name LIKE 'digest%'"))
    yurebot.stop()
    add_keys_everywhere(path)
    yurebot.start().post(Event.recent("2", ago=100).flash({NOTO: "4"}))
    yurebot.stop()
    assert "set aside" not in yurebot.log

    sql(path, "UPDATE facts SET value = '[[1]]'")
    sql(path, "UPDATE deliveries SET alert = 'x', state = 'failed'")
    yurebot.start().post(Event.recent("3", ago=100).flash({NOTO: "6+"}))
    until(lambda: "record_unreadable" in str(hook.once_each()))
    assert hook.types().count("earthquake.new") == 3
    assert yurebot.get("/").status_code == 200
    assert len(yurebot.outbox()) == 2


def test_a_channel_that_is_deleted_while_a_reload_removes_it(service, discord):
    bot = {"token": BOT_TOKEN, "api_url": f"{discord.url}/api/v10"}
    service.start({}, to={"type": "discord", "channel": "100000000000000001"}, discord_bot=bot)

    def reload_meanwhile(request):
        service.pipeline.setup = setup_of(discord_bot=bot)
        return web.json_response({"code": 10003, "message": "Unknown Channel"}, status=404)

    discord.fault = reload_meanwhile
    assert service.play(E.flash({NOTO: "4"})).undelivered() == [("new", "failed")]
    assert "Unknown Channel" in service.read(reports.undelivered)[0].reason


def test_no_name_of_the_operators_replaces_a_subscription(service, discord, hook):
    bot = {"token": BOT_TOKEN, "api_url": f"{discord.url}/api/v10"}
    rule = {
        "name": "subscription/1",
        "when": {"min_intensity": 3},
        "to": "channel/7/ja",
        "text": "own {{ text }}",
    }
    subscribed = [
        Subscription(1, "5", "7", "ja", {"min_intensity": "3", "of_a_later_release": "1"}, None)
    ]
    service.start(
        rule,
        destinations={"channel/7/ja": hook.destination()},
        subscribed=subscribed,
        discord_bot=bot,
    )
    service.play(E.flash({NOTO: "4"}))
    assert [text[:4] for text in discord.posted("7")] == ["震度速報"]
    assert hook.once_each()[0]["data"]["text"].startswith("own ")
