"""Rate limits, failures and what becomes of a message that cannot be delivered."""

import asyncio
import resource
import sqlite3
import time

from aiohttp import web

from tests.harness.telegrams import KAGA, NOTO, Event, hypocentre
from tests.harness.waiting import until


def down(request):
    return web.Response(status=503)


def test_a_429_delays_only_its_destination_which_then_gets_the_newest_once(yurebot, discord):
    event, held = Event.recent(), [True]

    def throttle(request):
        if held and "/webhooks/1/" in request.path:
            return web.json_response({"retry_after": 1, "global": False}, status=429)
        return None

    discord.fault = throttle
    yurebot.configure({"slow": discord.destination("1"), "other": discord.destination("2")}).start()
    began = time.monotonic()
    yurebot.post(*(event.eew(n, {NOTO: "4"}, quake=hypocentre(f"6.{n}")) for n in range(1, 5)))
    until(lambda: "M6.4" in "".join(discord.contents("2")))
    refused = sum("/webhooks/1/" in path for _, path in discord.requests)
    assert 1 <= refused <= 1 + (time.monotonic() - began)
    held.clear()
    yurebot.settle()
    (message,) = discord.channels["1"]
    assert "M6.4" in message["content"]
    assert message["edits"] == 0


def test_a_passing_500_a_deleted_message_and_a_deleted_webhook(yurebot, discord, hook):
    event = Event.recent(ago=40)
    destinations = {"d": discord.destination(), "ops": hook.destination()}
    rules = [{"when": {"min_intensity": 3}, "to": "d"}]
    yurebot.configure(destinations, rules, operator="ops").start()

    discord.answer_next(500)
    yurebot.post(event.eew(1, {NOTO: "4"}))
    yurebot.settle()
    assert len(discord.channels["1"]) == 1

    discord.channels["1"].clear()
    yurebot.post(event.eew(2, {NOTO: "4"}, quake=hypocentre("6.6")))
    yurebot.settle()
    assert "M6.6" in discord.contents()[0]

    discord.deleted.add("1")
    yurebot.post(event.flash({NOTO: "4"}))
    yurebot.settle()
    asked = len(discord.requests)
    yurebot.post(Event.recent("2", ago=90).flash({KAGA: "3"}))
    yurebot.settle()
    assert len(discord.requests) == asked
    assert hook.types() == ["system.new"]
    assert "送信先 d を停止" in hook.received["hook"][0]["data"]["text"]
    assert yurebot.health()["disabled"] == {"d": "HTTP 404 Unknown Webhook"}
    assert [(r["state"], "Unknown Webhook" in r["reason"]) for r in yurebot.outbox()] == [
        ("failed", True)
    ] * 2

    discord.deleted.clear()
    assert "2 queued again" in yurebot.run("outbox", "retry").stdout
    until(lambda: len(discord.contents()) == 3)
    yurebot.settle()
    assert yurebot.outbox() == []
    assert yurebot.health()["disabled"] == {}


def test_a_reload_revives_a_destination_with_the_cancel_that_it_is_owed(yurebot, hook):
    event = Event.recent()
    yurebot.configure({"w": hook.destination()}).start().post(event.eew(1, {NOTO: "5-"}))
    yurebot.settle()
    hook.answer_next(410)
    yurebot.post(event.cancel("VXSE45", 5, serial=1))
    until(lambda: yurebot.health()["disabled"])
    yurebot.reload()
    yurebot.settle()
    assert hook.types() == ["eew.new", "eew.cancel"]


def test_a_refused_body_goes_again_as_plain_text(yurebot, discord, slack):
    yurebot.configure({"d": discord.destination(), "s": slack.bot_destination()}).start()
    discord.answer_next(400, {"code": 50035, "message": "Invalid Form Body"})
    slack.answer_next(200, {"ok": False, "error": "invalid_blocks"})
    yurebot.post(Event.recent().report({NOTO: "4"}))
    yurebot.settle()
    assert discord.channels["1"][0]["embeds"] == []
    assert "blocks" not in slack.channels["general"][0]
    assert all("気象庁" in text for text in (*discord.contents(), *slack.texts()))


def test_slack_with_a_token_edits_and_notices_a_revoked_token(yurebot, slack):
    event = Event.recent()
    yurebot.configure({"s": slack.bot_destination()}).start().post(event.flash({NOTO: "4"}))
    yurebot.settle()
    yurebot.post(event.located())
    yurebot.settle()
    assert slack.texts() == ["地震情報｜最大震度4 石川県能登｜津波の有無は未確認｜能登半島沖 M6.5"]
    slack.answer_next(200, {"ok": False, "error": "token_revoked"})
    yurebot.post(event.report({NOTO: "4"}))
    yurebot.settle()
    assert "token_revoked" in yurebot.health()["disabled"]["s"]


def test_discord_threads_and_forums(yurebot, discord):
    event = Event.recent()
    discord.forums.add("2")
    in_thread = discord.destination("1")
    in_thread["url"] = f"  {in_thread['url']}?thread_id=77&wait=false "
    yurebot.configure({"thread": in_thread, "forum": discord.destination("2")}).start()
    for telegram in (
        event.eew(1, {NOTO: "4"}),
        event.eew(2, {NOTO: "5-"}),
        event.eew(3, {NOTO: "5-"}, final=True),
    ):
        yurebot.post(telegram)
        yurebot.settle()
    (post,) = [name for name, messages in discord.channels.items() if messages and name != "77"]
    assert discord.channels[post][0]["thread_name"].startswith("緊急地震速報")
    for channel in ("77", post):
        assert ["最終報" in content for content in discord.contents(channel)] == [False, True]


def test_what_an_outage_does_to_each_kind_of_message(yurebot, hook):
    told, untold, escalated = (Event.recent(name) for name in ("told", "untold", "escalated"))
    rule = {"when": {"min_intensity": 3, "kinds": ["eew"]}}
    yurebot.configure({"w": hook.destination()}, [rule], max_age={"eew": "8s"}).start()
    yurebot.post(Event.recent("told").eew(1, {NOTO: "4"}))
    yurebot.settle()
    # Unlike a 5xx, this answer says for certain that nothing was acted on.
    hook.fault = lambda request: web.Response(status=425)
    yurebot.post(*(Event.recent(e.id).eew(1, {NOTO: "4"}) for e in (untold, escalated)))
    yurebot.post(*(Event.recent(e.id).cancel("VXSE45", 2, serial=1) for e in (told, untold)))
    until(lambda: yurebot.log.count("expired new") == 2, 60)
    hook.fault = None
    yurebot.post(Event.recent("escalated").eew(2, {NOTO: "6-"}))
    yurebot.settle(60)
    got = {
        (body["data"]["event_id"], body["type"], body["data"]["intensity"])
        for body in hook.received["hook"]
    }
    assert got == {
        ("told", "eew.new", "4"),
        ("told", "eew.cancel", None),
        ("escalated", "eew.new", "6-"),
    }
    assert sorted((row["event_id"], row["action"], row["state"]) for row in yurebot.outbox()) == [
        ("escalated", "new", "expired"),
        ("untold", "cancel", "dropped"),
        ("untold", "new", "expired"),
    ]


def test_a_late_message_says_so_and_only_tsunami_still_mentions(yurebot, discord):
    event = Event.recent(ago=1500)
    rule = {"when": {"kinds": ["earthquake", "tsunami", "eew"]}, "mention": "here"}
    yurebot.configure({"d": discord.destination()}, [rule]).start()
    yurebot.post(event.eew(1, {NOTO: "6-"}), event.flash({NOTO: "4"}, at=0))
    yurebot.settle()
    yurebot.post(event.tsunami({"360": "51"}, at=0))
    yurebot.settle()
    assert all(content.startswith("【遅延・25分前の情報】") for content in discord.contents())
    assert [message["pings"] for message in discord.channels["1"]] == [[], ["here"]]


def test_a_hanging_destination_holds_up_nobody(yurebot, hook):
    async def hang(request):
        await asyncio.sleep(60 * (request.path == "/stuck"))

    hook.fault = hang
    destinations = {"stuck": hook.destination("stuck", timeout=60), "fine": hook.destination()}
    yurebot.configure(destinations).start()
    yurebot.post(*(Event.recent(str(n)).flash({NOTO: "3"}) for n in range(20)))
    until(lambda: len(hook.types()) == 20)
    assert hook.requests.count(("POST", "/stuck")) == 1
    yurebot.stop()


def test_limits_are_kept_before_any_429(yurebot, discord, slack):
    many = {f"d{n}": discord.destination(str(n)) for n in range(2, 112)}
    same_url = {"a": discord.destination(), "b": discord.destination(language="en")}
    same_url |= {"s": slack.destination(), "t": slack.destination(language="en")}
    rules = [
        {"when": {"areas": ["石川県能登"], "kinds": ["earthquake"]}, "to": list(same_url)},
        {"when": {"areas": ["石川県加賀"], "kinds": ["earthquake"]}, "to": list(many)},
    ]
    yurebot.configure(many | same_url, rules).start()
    yurebot.post(*(Event.recent(str(n)).flash({NOTO: "3"}) for n in range(3)))
    yurebot.post(Event.recent("wide").flash({KAGA: "3"}))
    yurebot.settle()
    assert len(discord.contents()) == 6
    assert len(slack.texts()) == 6
    assert all(len(discord.contents(str(n))) == 1 for n in range(2, 112))
    assert discord.throttled == slack.throttled == 0
    assert max(discord.most_at_once.values()) == 1


def test_a_locked_database_gives_503(yurebot, hook):
    telegram = Event.recent().flash({NOTO: "4"})
    yurebot.configure({"w": hook.destination()}).start()
    other = sqlite3.connect(yurebot.folder / "yurebot.db", isolation_level=None)
    other.execute("BEGIN EXCLUSIVE")
    assert yurebot.offer(telegram).status_code == 503
    assert yurebot.get("/healthz").status_code == 503
    other.close()
    until(lambda: yurebot.offer(telegram).status_code == 202)
    yurebot.settle()
    assert hook.types() == ["earthquake.new"]


def test_a_full_disk_gives_503_and_what_got_202_is_delivered(yurebot, hook):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (700_000, 700_000))

    yurebot.configure({"w": hook.destination()}).start(preexec_fn=little_room)
    answers = {
        n: yurebot.offer(Event.recent(str(n)).flash({NOTO: "3"})).status_code for n in range(40)
    }
    assert set(answers.values()) == {202, 503}
    yurebot.kill()
    yurebot.start().settle()
    delivered = {int(body["data"]["event_id"]) for body in hook.once_each()}
    assert delivered == {number for number, status in answers.items() if status == 202}
