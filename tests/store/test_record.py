"""The record of the file's own destinations outlasts threads and telegrams."""

from datetime import UTC, datetime, timedelta
from functools import partial

import pytest
from aiohttp import web
from sqlalchemy import func, select

from bot.delivery.resume import retry_failed
from bot.jobs.prune import prune
from bot.queue import reports
from bot.store import schema
from bot.store.subscriptions import Subscription
from tests.harness.telegrams import NOTO, Event
from tests.harness.waiting import on_loop

DAY = 86400
FLASH = Event().flash({NOTO: "4"})


def listed_after(service, days):
    service.wait(days * DAY)
    on_loop(prune(service.pipeline))
    lines = service.read(lambda db: list(reports.record(db, service.clock, 0)))
    return [(line["destination"], line["outcome"], bool(line["first_line"])) for line in lines]


def rows_in(service, table):
    return service.read(lambda db: db.scalar(select(func.count()).select_from(table)))


def test_a_drill_is_listed_for_three_years_and_its_telegrams_go_after_thirty_days(durable, hook):
    durable.start({"drills": True}, to=hook.destination())
    durable.play(Event(status="訓練").flash({NOTO: "4"}))
    assert listed_after(durable, 31) == [("out", "delivered", True)]
    tables = (schema.threads, schema.telegrams, schema.posts)
    assert [rows_in(durable, table) for table in tables] == [0, 0, 0]
    assert listed_after(durable, 1050) == [("out", "delivered", True)]
    assert listed_after(durable, 30) == []


@pytest.mark.parametrize(("keep", "days"), [("30d", 30), ("400d", 400)])
def test_a_keep_that_is_written_covers_both(service, hook, keep, days):
    service.start({}, to=hook.destination(), keep=keep).play(FLASH)
    assert len(listed_after(service, days - 1)) == rows_in(service, schema.threads) == 1
    assert len(listed_after(service, 2)) == rows_in(service, schema.threads) == 0


def test_a_subscribed_channels_record_goes_with_its_thread(service, hook, discord_bot):
    subscription = Subscription(1, "20", "30", "ja", {"min_intensity": "3"}, None)
    bot = discord_bot.settings()
    service.start({}, to=hook.destination(), discord_bot=bot, subscribed=[subscription]).play(FLASH)
    assert len(listed_after(service, 1)) == 2
    assert [line[0] for line in listed_after(service, 30)] == ["out"]


def test_a_failure_that_is_only_on_record_is_never_sent_again(service, hook):
    hook.fault = lambda request: web.Response(status=410)
    service.start({}, to=hook.destination()).play(FLASH)
    assert [line[1] for line in listed_after(service, 31)] == ["failed"]
    assert service.undelivered() == []
    retry = partial(retry_failed, now=service.clock.monotonic())
    assert on_loop(service.pipeline.database.run(retry)) == 0


def test_the_record_knows_how_far_back_it_reaches(service, hook):
    service.start({}, to=hook.destination(), keep="100d")
    began = service.clock.monotonic()
    for days, reach in ((0, 0), (50, 0), (100, 50)):
        listed_after(service, days)
        now = service.clock.monotonic()
        assert service.read(partial(reports.reaches_back_to, now=now)) == began + reach * DAY


def test_history_says_so(yurebot, hook):
    yurebot.configure({"a": hook.destination()}).start().stop()
    today = f"{datetime.now(UTC) + timedelta(hours=9):%Y-%m}"
    assert f"reaches back to {today}" in yurebot.run("history", "--since", "2020-01-01").stdout
    as_csv = yurebot.run("history", "--csv")
    assert "reaches back" in as_csv.stderr
    assert "reaches back" not in as_csv.stdout
