"""A channel shows one full message per thread."""

import re

from aiohttp import web

from tests.harness.telegrams import NOTO, Event

E = Event()
RISING = [E.flash({NOTO: value}, at=90 + 20 * n) for n, value in enumerate(["4", "5-", "6+"])]


def full(discord):
    return [message["content"] for message in discord.channels["1"] if message["embeds"]]


def test_earlier_messages_shrink_to_a_line_without_figures(service, discord):
    service.start({"when": {}, "mention": "here"}, to=discord.destination()).play(*RISING).wait(5)
    assert discord.contents()[:2] == [
        "↓ この地震情報は、続報（気象庁 03:05:55 発表）に更新されました @here",
        "↓ この地震情報は、続報（気象庁 03:06:15 発表）に更新されました",
    ]
    assert full(discord) == discord.posted()[2:]
    assert service.undelivered() == []


def test_on_slack_too_and_a_drill_keeps_its_label(service, slack):
    drill = Event(status="訓練")
    service.start({"drills": True}, to=slack.bot_destination(language="en")).wait(1)
    service.play(drill.tsunami({"360": "51"}), drill.tsunami({"360": "60"}, at=900)).wait(5)
    shrunk, lifted = slack.channels["general"]
    line = "[DRILL] ↓ Tsunami information: replaced by JMA's report of 03:19:05 JST, below"
    assert shrunk["text"] == line
    assert [[each["text"] for each in block["elements"]] for block in shrunk["blocks"]] == [[line]]
    assert lifted["text"].startswith("[DRILL] [LIFTED]")


def test_nothing_shrinks_where_nothing_can_be_edited(service, slack):
    service.start({}, to=slack.destination()).play(*RISING).wait(5)
    assert len(slack.requests) == 3
    assert all(re.search("震度[456]", text) for text in slack.texts())


def test_a_shrink_that_fails_delays_nothing_and_outlasts_a_restart(durable, discord):
    discord.fault = lambda request: web.Response(status=502) if request.method == "PATCH" else None
    durable.start({}, to=discord.destination()).play(*RISING, E.cancel("VXSE51", 131))
    assert [round(message["at"]) for message in discord.channels["1"]] == [90, 110, 130, 131]
    discord.fault = None
    durable.start({}, to=discord.destination()).wait(60)
    assert [content[:1] for content in discord.contents()] == ["↓", "↓", "【", "【"]


def test_a_deleted_message_is_not_posted_again_to_be_shrunk(service, discord):
    service.start({}, to=discord.destination()).play(RISING[0])
    discord.channels["1"].clear()
    service.play(RISING[1], E.report({NOTO: "5-"})).wait(5)
    (message,) = discord.channels["1"]
    assert "M6.5" in message["content"]
    assert service.undelivered() == []
