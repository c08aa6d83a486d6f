"""The real discord.py client against a fake REST API and gateway."""

import asyncio
import sqlite3

from tests.harness.fakes.gateway import (
    ATTACH,
    CHANNEL,
    EMBED,
    MENTION_EVERYONE,
    OTHER_CHANNEL,
    OTHER_SERVER,
    SEND,
    SERVER,
    VIEW,
)
from tests.harness.telegrams import KANAZAWA, NOTO, Event, hypocentre
from tests.harness.waiting import until

EPHEMERAL = 64


def role(mentionable, number="300"):
    return {"id": number, "name": "quake", "mentionable": mentionable, "permissions": "0"}


def logged_in(yurebot, discord_bot, **keys):
    yurebot.configure(discord_bot=discord_bot.settings(**keys)).start()
    until(lambda: discord_bot.sessions)


def test_subscribe_restart_alert_edit_cancel_unsubscribe(yurebot, discord_bot):
    logged_in(yurebot, discord_bot)
    alerts, latest, _ = discord_bot.commands
    assert int(alerts["default_member_permissions"]) == 32
    assert discord_bot.intents == 1
    assert latest["description_localizations"]["ja"] == "最近の地震を表示します"
    assert f"permissions={VIEW | SEND | EMBED | ATTACH | 1 << 38}" in yurebot.log

    for typed in ("石川", "いしかわ", "ishika"):
        choices = discord_bot.interact("alerts add", {"area": typed}, typing="area")["choices"]
        assert choices[0]["name"] == "石川県 / Ishikawa Prefecture"
    options = {"area": choices[0]["value"], "min_intensity": "4", "role": role(True)}
    added = discord_bot.interact("alerts add", options, locale="ja")
    assert added["flags"] == EPHEMERAL
    assert "石川県で震度4以上" in added["content"]
    assert "津波警報・大津波警報もお知らせします" in added["content"]
    assert "すでに" in discord_bot.interact("alerts add", options, locale="ja")["content"]

    yurebot.stop()
    yurebot.start()
    event = Event.recent()
    yurebot.post(event.eew(1, {NOTO: "4"}))
    yurebot.settle()
    yurebot.post(event.eew(2, {NOTO: "4"}, quake=hypocentre("6.7")))
    yurebot.settle()
    (message,) = discord_bot.channels[CHANNEL]
    assert message["pings"] == ["300"]
    assert message["edits"] == 1
    assert "M6.7" in message["content"]
    yurebot.post(event.cancel("VXSE45", 9, serial=2))
    yurebot.settle()
    assert [content[:4] for content in discord_bot.contents(CHANNEL)] == ["【取消】"] * 2

    until(lambda: discord_bot.sessions)
    assert "Ishikawa Prefecture" in discord_bot.interact("alerts list")["content"]
    (choice,) = discord_bot.interact("alerts remove", {"rule": ""}, typing="rule")["choices"]
    assert "Removed" in discord_bot.interact("alerts remove", {"rule": choice["value"]})["content"]
    yurebot.post(Event.recent("later").eew(1, {NOTO: "4"}))
    yurebot.settle()
    assert len(discord_bot.channels[CHANNEL]) == 2


def test_what_add_refuses(yurebot, discord_bot):
    logged_in(yurebot, discord_bot, kinds=["earthquake", "tsunami"], rules_per_server=2)

    def add(options, **context):
        return discord_bot.interact("alerts add", options, **context)["content"]

    assert add({}, bot=VIEW | SEND).endswith("Embed Links; Attach Files")
    assert "cannot mention that role" in add({"role": role(False)})
    assert "cannot mention that role" in add({"role": role(True, SERVER)})
    assert "Mention @everyone" in add({"role": role(False)}, permissions=MENTION_EVERYONE)
    assert "Fuchu City, Tokyo" in add({"area": "府中市"})
    assert "may not pass on" in add({"warning": True})
    assert "does not apply" in add({"kind": "tsunami", "min_intensity": "4"})
    assert "Early Warning" not in add({"min_intensity": "4"})
    assert "Added" in add({"area": "横浜市", "min_tsunami": "warning"})
    assert "may have 2 rules" in add({"min_long_period": 2})

    event = Event.recent()
    yurebot.post(event.eew(1, {NOTO: "6-"}), event.flash({NOTO: "4"}))
    yurebot.settle()
    assert [content[:10] for content in discord_bot.contents(CHANNEL)] == ["Earthquake"]


def test_servers_are_kept_apart_and_forgotten_when_gone(yurebot, discord_bot):
    discord_bot.servers |= {"900": "901", "800": "801"}
    logged_in(yurebot, discord_bot, servers=[SERVER, OTHER_SERVER, "800"])
    assert "not available" in discord_bot.interact("alerts add", server="900")["content"]
    discord_bot.interact("alerts add")
    assert "no rules" in discord_bot.interact("alerts list", server=OTHER_SERVER)["content"]
    stolen = discord_bot.interact("alerts remove", {"rule": "1"}, server=OTHER_SERVER)
    assert "no such rule" in stolen["content"]
    for server in (OTHER_SERVER, "800"):
        discord_bot.interact("alerts add", server=server)

    def servers():
        with sqlite3.connect(yurebot.folder / "yurebot.db") as database:
            return {server for (server,) in database.execute("SELECT server FROM subscriptions")}

    assert servers() == {SERVER, OTHER_SERVER, "800"}
    discord_bot.dispatch("CHANNEL_DELETE", {"id": CHANNEL, "type": 0, "guild_id": SERVER})
    discord_bot.dispatch("GUILD_DELETE", {"id": OTHER_SERVER})
    until(lambda: servers() == {"800"} and yurebot.log.count("removed 1") == 2)
    discord_bot.deleted.add("801")
    yurebot.post(Event.recent().flash({NOTO: "4"}))
    until(lambda: not servers())
    assert discord_bot.contents(CHANNEL) == discord_bot.contents(OTHER_CHANNEL) == []


def test_test_latest_and_status(yurebot, discord_bot):
    logged_in(yurebot, discord_bot)
    assert discord_bot.interact("alerts test", locale="ja")["flags"] == EPHEMERAL
    assert until(lambda: discord_bot.contents(CHANNEL))[0].startswith("【テスト")
    assert "No earthquakes" in discord_bot.interact("latest")["content"]
    yurebot.post(Event.recent().report({NOTO: "5-"}, {KANAZAWA: "3"}))
    latest = discord_bot.interact("latest", {"area": "金沢市"}, locale="ja")
    assert "金沢市 震度3　能登半島沖　M6.5" in latest["content"]
    assert not latest.get("flags")
    assert "No earthquakes" in discord_bot.interact("latest", {"area": "Osaka"})["content"]
    assert "Last telegram" in discord_bot.interact("status")["content"]


def test_a_slow_database_is_deferred(yurebot, discord_bot):
    logged_in(yurebot, discord_bot)
    other = sqlite3.connect(yurebot.folder / "yurebot.db", isolation_level=None)
    other.execute("BEGIN EXCLUSIVE")
    assert "did not work" in discord_bot.interact("alerts add")["content"]
    other.close()
    assert [answers[0]["deferred"] for answers in discord_bot.answers.values()] == [True]


def test_alerts_need_no_gateway_and_a_retry_cannot_double_them(yurebot, discord_bot):
    lost = []

    async def lose_the_first_answer(request):
        if request.method == "POST" and not lost:
            lost.append(await discord_bot._message(request))
            request.transport.abort()
            await asyncio.sleep(0)
            return lost[0]
        return None

    channel = {"c": {"type": "discord", "channel": CHANNEL}}
    yurebot.configure(channel, discord_bot=discord_bot.settings()).start()
    until(lambda: discord_bot.sessions)
    discord_bot.disconnect()
    discord_bot.fault = lose_the_first_answer
    yurebot.post(Event.recent().flash({NOTO: "4"}))
    yurebot.settle()
    assert discord_bot.requests.count(("POST", f"/api/v10/channels/{CHANNEL}/messages")) == 2
    assert len(discord_bot.channels[CHANNEL]) == 1


def test_a_bad_bot_token_does_not_stop_the_webhooks(yurebot, discord_bot):
    destinations = {"c": {"type": "discord", "channel": CHANNEL}, "w": discord_bot.destination()}
    yurebot.configure(destinations, discord_bot=discord_bot.settings(token="a-wrong-token")).start()
    until(lambda: "refused `discord_bot.token`" in yurebot.log)
    yurebot.post(Event.recent().flash({NOTO: "4"}))
    yurebot.settle()
    assert len(discord_bot.contents()) == 1
    assert list(yurebot.health()["disabled"]) == ["c"]


def test_chinese_and_korean_members(yurebot, discord_bot):
    logged_in(yurebot, discord_bot)
    described = discord_bot.commands[1]["description_localizations"]
    assert described.keys() == {"ja", "ko", "zh-CN", "zh-TW"}
    assert (described["zh-CN"], described["zh-TW"]) == ("显示最近的地震", "顯示最近的地震")

    choices = discord_bot.interact("alerts add", {"area": "金泽"}, typing="area", locale="zh-CN")
    assert choices["choices"][0]["name"] == "金沢市 / 金泽市（石川県）"
    added = discord_bot.interact("alerts add", {"area": "가나자와시"}, locale="ko")["content"]
    assert "가나자와 시에서 진도 1 이상" in added
    options = {"area": "金澤市", "min_intensity": "4"}
    discord_bot.interact("alerts add", options, locale="zh-TW", server=OTHER_SERVER)

    yurebot.post(Event.recent().report({NOTO: "6-"}, {KANAZAWA: "5+"}))
    yurebot.settle()
    assert "가나자와 시 진도 5강" in discord_bot.contents(CHANNEL)[0]
    assert "金澤市 震度5強" in discord_bot.contents(OTHER_CHANNEL)[0]


def test_a_new_rule_folds_swarms_and_an_older_one_does_once_it_is_added_again(yurebot, discord_bot):
    logged_in(yurebot, discord_bot)
    events = (Event.recent(f"203001020304{number:02}") for number in range(20))

    def posts_for(count):
        before = len(discord_bot.channels[CHANNEL])
        for _ in range(count):
            yurebot.post(next(events).flash({NOTO: "3"}, at=0))
        yurebot.settle()
        return [
            message["content"].split("｜")[0] for message in discord_bot.channels[CHANNEL][before:]
        ]

    options = {"area": "石川県", "min_intensity": "3"}
    assert "まとめ" in discord_bot.interact("alerts add", options, locale="ja")["content"]
    yurebot.stop()
    with sqlite3.connect(yurebot.folder / "yurebot.db") as database:
        database.execute(
            "UPDATE subscriptions SET conditions = json_remove(conditions, '$.swarms')"
        )
    yurebot.start()
    assert posts_for(4) == ["震度速報"] * 4

    until(lambda: "is logged in" in yurebot.log)
    assert "ルール 1 " in discord_bot.interact("alerts add", options, locale="ja")["content"]
    assert posts_for(5) == ["震度速報"] * 3 + ["地震のまとめ"]
    discord_bot.interact("alerts add", options | {"swarms": "each"}, locale="ja")
    assert posts_for(1) == ["震度速報"]


def test_a_paused_channel_hears_only_the_cancel_that_it_is_owed(yurebot, discord_bot):
    logged_in(yurebot, discord_bot)
    assert "no rules" in discord_bot.interact("alerts pause")["content"]
    added = discord_bot.interact("alerts add", {"area": "静岡県", "min_intensity": "3"})
    assert "about 7 a year; 1 in the quietest year and 12 in the busiest" in added["content"]
    discord_bot.interact("alerts add", {"min_intensity": "4"})
    told = Event.recent("told")
    yurebot.post(told.eew(1, {NOTO: "4"}))
    yurebot.settle()

    discord_bot.interact("alerts pause")
    assert discord_bot.interact("alerts list")["content"].count("(paused)") == 2
    yurebot.post(Event.recent("missed").flash({NOTO: "5+"}), told.cancel("VXSE45", 2, serial=1))
    yurebot.settle()
    assert ["Cancel" in each.title() for each in discord_bot.posted(CHANNEL)] == [False, True]

    discord_bot.interact("alerts resume")
    yurebot.post(Event.recent("later").flash({NOTO: "6-"}))
    yurebot.settle()
    assert len(discord_bot.channels[CHANNEL]) == 3
