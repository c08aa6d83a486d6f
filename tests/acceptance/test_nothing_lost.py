"""The delivery guarantee under crashes, faults and a flood."""

import asyncio
import random
import re
import time
from functools import partial

from aiohttp import web

from tests.harness.telegrams import KAGA, NOTO, Event, hypocentre
from tests.harness.waiting import until


def has_had(discord, event):
    return any(f"震源{event.id}" in text for text in discord.posted())


def test_faults_and_kills_lose_nothing(yurebot, hook, discord):
    dice, kills = random.Random(20300102), 6

    async def misbehave(request):
        roll = dice.random()
        if roll < 0.1:
            return web.Response(status=500)
        if roll < 0.15:
            return web.json_response(
                {"retry_after": 0.2}, status=429, headers={"Retry-After": "0.2"}
            )
        await asyncio.sleep(1.5 if roll < 0.18 else 0.03)
        return None

    hook.fault = discord.fault = misbehave
    names = ["a", "b", "c"]
    destinations = {name: hook.destination(name, updates="all", timeout="1s") for name in names}
    rules = [
        {"when": {"min_intensity": 3}, "to": names},
        {"when": {"min_intensity": "6-"}, "to": "d"},
    ]
    yurebot.configure(destinations | {"d": discord.destination()}, rules, max_age="1h").start()
    events, pause = [Event.recent(str(n)) for n in range(2 * kills)], random.Random(1)
    for number, event in enumerate(events):
        stronger = {NOTO: "6-" if number < 4 else "5-"}
        yurebot.post(
            event.eew(1, {NOTO: "4"}),
            event.eew(2, stronger, quake=hypocentre(name=f"震源{event.id}")),
        )
        if number % 2:
            time.sleep(pause.random() / 5)
            yurebot.kill()
            yurebot.start()
        # A chat that had yet to be told would be sent nothing.
        until(partial(has_had, discord, events[min(number, 3)]))
        yurebot.post(event.eew(3, {NOTO: "4"}), event.cancel("VXSE45", 4, serial=3))
    yurebot.settle(90)

    assert yurebot.outbox() == []
    for name in names:
        for event in events:
            got = [b["type"] for b in hook.once_each(name) if b["data"]["event_id"] == event.id]
            assert got == ["eew.new", "eew.escalation", "eew.update", "eew.cancel"]
    cancels = [content for content in discord.contents() if "取り消されました" in content]
    assert 4 <= len(cancels) <= 4 + kills
    # Two of the four meet a kill, which may take the message's id with it.
    assert 2 <= sum("~~" in content for content in discord.contents()) <= 4


def test_a_burst_ends_with_the_right_message_everywhere(service, discord, slack, hook):
    events = [Event(str(n)) for n in range(4)]

    def serial(event, number):
        quake = hypocentre(f"{5 + number % 20 / 10:.1f}", name=f"震源{event.id}")
        if number == 100 and event.id == "3":
            return event.cancel("VXSE45", 100, serial=99)
        regions = {NOTO: "6-" if number > 40 else "4", KAGA: "4"}
        return event.eew(number, regions, quake=quake, final=number == 100)

    destinations = {f"d{n}": discord.destination(str(n)) for n in range(3)}
    destinations |= {
        "s": slack.destination(),
        "b": slack.bot_destination("bot"),
        "w": hook.destination(),
    }
    service.start(
        {"when": {"min_intensity": 3}, "to": list(destinations)}, destinations=destinations
    ).until(100)
    service.play(*(serial(event, number) for number in range(1, 101) for event in events))
    service.wait(120)

    channels = [*(discord.contents(str(n)) for n in range(3)), slack.texts(), slack.texts("bot")]
    channels.append([body["data"]["text"].partition("\n")[0] for body in hook.received["hook"]])
    for lines in channels:
        for event in events:
            told = [line for line in lines if f"震源{event.id}" in line]
            if event.id == "3" and not told:
                continue  # It was cancelled before this chat's turn came.
            *earlier, last = told
            assert len(earlier) <= 2
            if event.id == "3":
                assert re.match("【取消】..:..の緊急地震速報（", last)
            else:
                assert [part for part in ("最終報", "6弱", "M5.0") if part not in last] == []
    assert slack.throttled == 0
    assert service.undelivered() == []
