"""A warning waits for nothing less urgent, for no wait that is over, and for no frozen peer."""

import asyncio

import psycopg
import pytest
from aiohttp import web

from tests.harness.telegrams import NOTO, Event
from tests.harness.waiting import until

EVERYTHING = [{"when": {"kinds": ["earthquake", "tsunami"]}}]
MAJOR_WARNING = {"360": ("52", "5")}


def test_a_429_on_an_edit_holds_back_no_tsunami_warning(yurebot, discord, slack):
    event = Event.recent()
    destinations = {"d": discord.destination(), "s": slack.bot_destination()}
    yurebot.configure(destinations, EVERYTHING).start().post(event.flash({NOTO: "4"}))
    yurebot.settle()
    limited = {"code": 20022, "retry_after": 1336, "global": False}
    discord.answer_next(429, limited, {"Retry-After": "1336"}, method="PATCH")
    slack.answer_next(429, {"ok": False, "error": "ratelimited"}, {"Retry-After": "1336"})
    yurebot.post(event.located())
    until(lambda: yurebot.log.count("retried update") == 2)
    yurebot.post(event.tsunami(MAJOR_WARNING))
    until(lambda: all("大津波警報" in texts[-1] for texts in (discord.contents(), slack.texts())))
    assert [row["action"] for row in yurebot.outbox()] == ["update"] * 2


def test_a_hanging_map_gives_way_to_a_warning(yurebot, discord):
    async def hang(request):
        await asyncio.sleep(60 * (request.content_type == "multipart/form-data"))

    discord.fault, event = hang, Event.recent()
    yurebot.configure({"d": discord.destination()}, EVERYTHING, map=True).start()
    yurebot.post(event.report({NOTO: "4"}))
    until(lambda: any(method == "PATCH" for method, _ in discord.requests))
    yurebot.post(event.tsunami(MAJOR_WARNING))
    until(lambda: "大津波警報" in discord.contents()[-1])
    until(lambda: "retried map" in yurebot.log)
    assert "gave way to a message" in yurebot.log.partition("retried map")[2].splitlines()[0]


@pytest.mark.parametrize("remedy", ["new url", "reload", "outbox retry"])
def test_the_operator_can_end_a_long_retry_after(yurebot, hook, remedy):
    hook.answer_next(503, headers={"Retry-After": "3600"})
    yurebot.configure({"w": hook.destination()}).start().post(Event.recent().flash({NOTO: "4"}))
    until(lambda: "retried new" in yurebot.log)
    name = "moved" if remedy == "new url" else "hook"
    if remedy == "new url":
        yurebot.kill()
        yurebot.configure({"w": hook.destination(name)}).start()
    elif remedy == "reload":
        yurebot.reload()
    else:
        yurebot.run("outbox", "retry")
    yurebot.settle()
    assert hook.types(name) == ["earthquake.new"]


def test_a_ban_of_the_address_stops_every_discord_webhook(yurebot, discord, hook):
    page = {"text": "<html>error code: 1015</html>", "content_type": "text/html"}
    discord.fault = lambda request: web.Response(
        status=429, headers={"Retry-After": "3600"}, **page
    )
    destinations = {f"d{n}": discord.destination(str(n)) for n in range(300)}
    yurebot.configure(destinations | {"w": hook.destination()}).start()
    yurebot.post(Event.recent().flash({NOTO: "4"}))
    # These outlast the window of Discord's global limit, after which more would be asked.
    hook.fault = lambda request: asyncio.sleep(1.5)
    yurebot.post(Event.recent("2").flash({NOTO: "4"}), Event.recent("3").flash({NOTO: "4"}))
    until(lambda: len(hook.types()) == 3)
    assert 0 < len(discord.requests) <= 50


def test_an_embed_that_keeps_failing_goes_as_text_and_a_failed_map_is_logged(yurebot, discord):
    async def fail(request):
        upload = request.content_type == "multipart/form-data"
        if "/webhooks/2/" in request.path:
            return web.Response(status=413) if upload else None
        return web.Response(status=500) if upload or (await request.json())["embeds"] else None

    discord.fault = fail
    destinations = {"plain": discord.destination("1"), "mapless": discord.destination("2")}
    yurebot.configure(destinations, map=True).start().post(Event.recent().report({NOTO: "4"}))
    until(lambda: discord.contents("1") and "to mapless: HTTP 413" in yurebot.log)
    assert discord.channels["1"][0]["embeds"] == []
    assert len(discord.contents("2")) == 1


def test_an_instance_frozen_inside_a_statement_loses_its_locks(yurebot, postgres, hook):
    database = postgres.new_database()
    yurebot.configure({"w": hook.destination()}, database=database).start()
    yurebot.post(Event.recent("before").flash({NOTO: "4"}))
    yurebot.settle()
    # A statement without its Sync, as in `executemany`: no idle timeout applies.
    frozen = psycopg.connect(database, application_name="yurebot 0123abcd").pgconn
    frozen.enter_pipeline_mode()
    frozen.send_query_params(b"UPDATE lanes SET priority = priority", None)
    frozen.send_flush_request()
    frozen.flush()
    assert frozen.get_result().command_tuples == 1
    yurebot.post(Event.recent().eew(1, {NOTO: "6-"}))
    yurebot.settle()
    assert hook.types() == ["earthquake.new", "eew.new"]
    frozen.finish()
