"""More channels than Discord's fifty requests a second can serve at once."""

import sqlite3

import pytest
from aiohttp import web
from sqlalchemy import func, select

from bot.areas import japan
from bot.queue import reports
from bot.store import schema
from bot.store.subscriptions import Subscription
from bot.tools.check import advice
from tests.harness.fakes.discord import BOT_TOKEN
from tests.harness.play import setup_of
from tests.harness.telegrams import KAGA, NOTO, OSAKA, Event, hypocentre

E = Event()
WARNING = {"warned": [NOTO, KAGA]}


def channels(count, first=1, role=False, **conditions):
    return [
        Subscription(n, f"5{n}", str(n), "ja", conditions, f"7{n}" if role else None)
        for n in range(first, first + count)
    ]


@pytest.fixture
def crowd(service, discord):
    def start(subscribed):
        bot = {"token": BOT_TOKEN, "api_url": f"{discord.url}/api/v10"}
        return service.start(subscribed=subscribed, discord_bot=bot)

    yield start
    assert discord.throttled == 0


def posts(discord):
    """Each is a time, a channel and its text, in the order of their sending."""
    found = ((m["at"], int(c), m["posted"]) for c, each in discord.channels.items() for m in each)
    return sorted(found)


def rows(service, table):
    return service.read(lambda db: db.scalar(select(func.count()).select_from(table)))


def test_whoever_waits_is_posted_only_the_latest_with_its_own_mention(durable, crowd, discord):
    serials = [E.eew(1, {NOTO: "4"}), E.eew(2, {NOTO: "5+"}, **WARNING)]
    serials.append(E.eew(3, {NOTO: "5+"}, quake=hypocentre("7.1"), **WARNING))
    crowd(channels(200, role=True, areas="石川県")).play(*serials).wait(30)
    assert all("警報" in text and "M7.1" in text for at, _, text in posts(discord) if at >= 3)
    assert len(posts(discord)) == 250
    for channel, messages in discord.channels.items():
        assert "警報" in messages[-1]["posted"]
        assert messages[-1]["pings"] == [f"7{channel}"]
        assert "M7.1" in messages[-1]["content"]
    assert durable.undelivered() == []


def test_a_tsunami_warning_overtakes_an_early_warning(crowd, discord):
    crowd(channels(100, areas="石川県") + channels(100, 101, areas="大阪府")).play(
        E.eew(1, {NOTO: "6+", OSAKA: "5-"}, warned=[NOTO, OSAKA]), E.tsunami({"360": "51"}, at=2)
    ).wait(30)
    kinds = ["津波" in text for _, _, text in posts(discord)]
    assert kinds == [False] * 50 + [True] * 100 + [False] * 150


def test_a_cancelled_warning_is_sent_to_nobody_more_and_all_who_saw_it_get_the_cancel(
    durable, crowd, discord
):
    subscribed = channels(200, min_intensity="4")
    crowd(subscribed).play(E.eew(1, {NOTO: "7"}, **WARNING), E.cancel("VXSE45", 2, serial=1))
    crowd(subscribed).wait(30)
    assert len(discord.channels) == 50
    assert {tuple(text[:4] for text in discord.contents(c)) for c in discord.channels} == {
        ("【取消】", "【取消】")
    }
    assert rows(durable, schema.deliveries) == 150


def test_the_most_endangered_come_first_and_nobody_is_always_last(crowd, discord):
    service = crowd(channels(70, areas="大阪府") + channels(70, 71, areas="石川県"))
    lasts = []
    for number in range(2):
        discord.channels.clear()
        service.play(Event(str(number)).flash({NOTO: "4", OSAKA: "3"}, at=100 * number)).wait(30)
        order = [channel for _, channel, _ in posts(discord)]
        assert min(order[:50]) > 70 >= max(order[100:])
        lasts.append(set(order[100:]))
    assert lasts[0] != lasts[1]


def test_those_who_have_had_no_warning_come_before_those_who_have(crowd, discord):
    stronger = E.eew(2, {NOTO: "7", KAGA: "7"}, **WARNING)
    crowd(channels(150, role=True)).play(E.eew(1, {NOTO: "5-"}, warned=[NOTO]), stronger).wait(30)
    assert len({channel for _, channel, _ in posts(discord)[:150]}) == 150


def test_nothing_is_stored_per_channel_until_its_request_can_leave(crowd, discord):
    discord.answer_next(429, {"retry_after": 500, "global": True}, times=50)
    service = crowd(channels(5000, role=True, areas="石川県"))
    service.play(*(E.eew(n, {NOTO: "5-"}, quake=hypocentre(f"6.{n}")) for n in range(1, 6)))
    assert len(service.pipeline.setup.rules.rules) == 1
    assert rows(service, schema.backlog) == 50
    assert rows(service, schema.deliveries) <= 50 * 5
    assert len({row.destination for row in service.read(reports.undelivered)}) == 5000

    service.wait(600)
    assert set(service.undelivered()) == {("new", "expired")}
    assert len(service.undelivered()) == 5000
    assert rows(service, schema.deliveries) <= 50 * 5


def test_a_new_alert_after_a_waiting_cancel_comes_behind_it(crowd, discord):
    service = crowd(channels(120)).play(E.tsunami({"360": "62"}, at=1)).wait(10)
    service.play(E.cancel("VTSE41", 20), E.tsunami({"360": "52"}, at=21)).wait(30)
    for channel in discord.channels:
        assert ["取消" in text for text in discord.posted(channel)] == [False, True, False]


@pytest.mark.parametrize(
    ("telegrams", "expected"),
    [
        ([E.tsunami({"360": "52"}, 1), E.tsunami({"360": "62"}, 2)], ["津波注意報"]),
        ([E.flash({NOTO: "7"}, 1), E.flash({NOTO: "3"}, 2)], ["震度3"]),
        ([E.flash({NOTO: "7"}, 1), E.cancel("VXSE51", 2)], []),
    ],
)
def test_any_chat_that_was_out_of_reach_hears_only_what_is_true_now(
    service, slack, telegrams, expected
):
    slack.fault = lambda request: web.Response(status=429, headers={"Retry-After": "20"})
    service.start({"when": {}, "mention": "here"}, to=slack.destination()).play(*telegrams)
    slack.fault = None
    service.wait(60)
    assert len(slack.texts()) == len(expected)
    assert all(
        part in text and "<!here>" in text
        for part, text in zip(expected, slack.texts(), strict=True)
    )


def test_it_says_how_long_the_last_would_wait(yurebot):
    bot = {"token": BOT_TOKEN, "api_url": "http://127.0.0.1:9", "gateway_url": "ws://127.0.0.1:9"}
    yurebot.configure(discord_bot=bot).start()
    assert "would wait" not in yurebot.get("/").text
    yurebot.stop()
    with sqlite3.connect(yurebot.folder / "yurebot.db") as database:
        values = [(str(n), str(n)) for n in range(2000)]
        database.executemany(
            "INSERT INTO subscriptions VALUES (NULL, ?, ?, 'ja', '{}', NULL)", values
        )
    assert "would wait 44 s" in yurebot.run("check").stdout
    assert "would wait 44 s" in yurebot.start().get("/").text
    raised = setup_of(discord_bot=bot | {"requests_per_second": 1000})
    assert advice.rate_limit_note(raised, 2000) is None


def test_a_raised_limit_is_used(service, discord):
    discord.per_second = 200
    bot = {"token": BOT_TOKEN, "api_url": f"{discord.url}/api/v10", "requests_per_second": 200}
    service.start(subscribed=channels(300), discord_bot=bot).play(E.flash({NOTO: "4"}, at=0))
    assert len(posts(discord)) == 200
    service.wait(2)
    assert (len(posts(discord)), discord.throttled) == (300, 0)


def test_after_a_crash_all_who_saw_it_get_the_cancel_and_the_rest_nothing(durable, crowd, discord):
    subscribed = channels(200)
    crowd(subscribed).play(E.eew(1, {NOTO: "7"}, **WARNING))
    crowd(subscribed).wait(1.5).play(E.cancel("VXSE45", 3, serial=1))
    crowd(subscribed).wait(30)
    assert len(discord.channels) == 100
    assert {len(messages) for messages in discord.channels.values()} == {2}


def test_more_maps_than_may_wait_are_each_drawn_once(service, discord, monkeypatch):
    drawn = []

    async def draw(scene):
        drawn.append(scene.key)
        return b"\x89PNG" + bytes(100_000)

    monkeypatch.setattr(service.maps, "_ask", draw)
    cities = list(japan().cities.values())[:150]
    subscribed = [
        Subscription(n, f"5{n}", str(n), "ja", {"areas": c.code}, None)
        for n, c in enumerate(cities)
    ]
    bot = {"token": BOT_TOKEN, "api_url": f"{discord.url}/api/v10"}
    regions = {region: "4" for city in cities for region in city.regions}
    service.start(subscribed=subscribed, discord_bot=bot, map=True)
    service.play(E.report(regions, dict.fromkeys((city.code for city in cities), "4"))).wait(100)
    assert len(drawn) == len(set(drawn)) == 150
    assert all(message["picture"] for (message,) in discord.channels.values())


def test_a_rise_moves_a_first_post_forward_that_already_waits_in_the_outbox(crowd, discord):
    """So few go straight to the outbox, where the rise is a row of its own behind the post."""
    service = crowd(
        channels(50, 101, areas="大阪府") + channels(45, areas="石川県", kinds="earthquake")
    )
    discord.answer_next(429, {"retry_after": 5, "global": True})
    service.play(Event("1").flash({OSAKA: "6-"}, at=1))
    service.play(E.flash({NOTO: "5-"}, at=2), E.flash({NOTO: "7"}, at=3))
    service.play(Event("2").flash({OSAKA: "6-"}, at=4)).wait(30)
    later = [channel for at, channel, _ in posts(discord) if at > 5]
    assert set(range(1, 46)) <= set(later[:50])
