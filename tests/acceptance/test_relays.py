"""The real process against fakes of both relays and of JMA's feed."""

import json
import re
from pathlib import Path

from bot.telegram.syntax import MAX_BYTES
from tests.harness.relays import as_p2pquake, as_wolfx
from tests.harness.telegrams import NOTO, TOKYO_23, Event
from tests.harness.waiting import until

RULES = [{"when": {"min_intensity": 3, "min_tsunami": "advisory"}}]
STARTER = Path(__file__).parents[2] / "rules.yaml"


def early_warning(event, region=NOTO):
    return event.eew(1, {region: "5+"}, warned=[region], code="VXSE43")


def posted(hook):
    return [kind for body in hook.once_each() if not (kind := body["type"]).endswith("update")]


def metric(yurebot, name):
    found = re.search(rf"^{re.escape(name)} (.*)", yurebot.get("/metrics").text, re.MULTILINE)
    return float(found[1]) if found else None


def test_a_whole_earthquake_is_told_once_and_early(yurebot, p2pquake, wolfx, jma, hook):
    sources = p2pquake.source() | wolfx.source() | jma.source()
    yurebot.configure({"w": hook.destination(updates="all")}, RULES, sources=sources).start()
    until(lambda: p2pquake.readings() >= 3 and wolfx.sockets and jma.polls())
    event = Event.recent(ago=30)
    flash, tsunami = event.flash({NOTO: "5+"}, at=10), event.tsunami({"360": "51"}, at=20)

    p2pquake.issue(as_p2pquake(early_warning(event)))
    until(hook.types)
    wolfx.issue(as_wolfx(event.eew(1, {NOTO: "5+"}, warned=[NOTO])) | {"OriginalText": "37 03 00"})
    p2pquake.issue(as_p2pquake(flash))
    until(lambda: "earthquake.new" in hook.types())
    p2pquake.go_down()
    p2pquake.issue(as_p2pquake(tsunami))
    p2pquake.fault = None
    until(lambda: "tsunami.new" in hook.types())
    yurebot.settle()
    assert {body["data"]["via"] for body in hook.once_each() if "new" in body["type"]} == {
        "p2pquake"
    }

    yurebot.kill()
    jma.publish(flash)
    jma.publish(tsunami)
    yurebot.start()
    until(lambda: "VXSE51 " + event.id + " from jma" in yurebot.log)
    until(lambda: "VTSE41 " + event.id + " from jma" in yurebot.log)
    jma.publish(event.cancel("VXSE51", 25))
    until(lambda: "earthquake.cancel" in hook.types())
    yurebot.settle()
    assert posted(hook) == ["eew.new", "earthquake.new", "tsunami.new", "earthquake.cancel"]
    assert "37 03 00" not in str(hook.received)


def test_the_starter_file_posts_an_early_warning_to_discord(yurebot, p2pquake, jma, discord):
    text = STARTER.read_text(encoding="utf-8")
    for name, keys in (jma.source() | p2pquake.source()).items():
        text = text.replace(f"{name}: {{}}", f"{name}: {json.dumps({'url': keys['url']})}")
    assert text.count('{"url": ') == 2
    (yurebot.folder / "rules.yaml").write_text(text, encoding="utf-8")
    yurebot.environment = {
        "DISCORD_WEBHOOK": discord.destination()["url"],
        "YUREBOT_LISTEN": "127.0.0.1:0",
    }
    yurebot.start()
    until(lambda: p2pquake.sockets)
    p2pquake.issue(as_p2pquake(early_warning(Event.recent(), TOKYO_23)))
    (content,) = until(discord.contents)
    assert "緊急地震速報" in content
    assert "P2P地震情報" in str(discord.channels["1"])


def test_a_bad_frame_disturbs_neither_the_socket_nor_the_next(yurebot, p2pquake, wolfx, hook):
    yurebot.configure({"w": hook.destination()}, sources=p2pquake.source() | wolfx.source()).start()
    until(lambda: p2pquake.sockets and wolfx.sockets)
    in_full = Event.recent("not the relay's").flash({NOTO: "4"})
    broken = ["not json", "[1]", b'{"\xff', "[" * 5000, " " * MAX_BYTES + "{}", in_full]
    for relay in (p2pquake, wolfx):
        for frame in broken:
            relay.send(frame)
    for code in (555, 9611, 12345):
        p2pquake.issue({"code": code})
    p2pquake.issue(as_p2pquake(early_warning(Event.recent("1"))))
    wolfx.issue(as_wolfx(Event.recent("2").eew(1, {NOTO: "4"})))
    until(lambda: len(hook.types()) == 2)
    counted = 'yurebot_telegrams_total{{outcome="{}",source="{}"}}'.format
    assert metric(yurebot, counted("refused", "p2pquake")) == len(broken)
    assert metric(yurebot, counted("refused", "wolfx")) == len(broken)
    assert metric(yurebot, counted("skipped", "p2pquake")) == 3
    assert p2pquake.connections == 1
    assert wolfx.connections == 1


def test_the_operator_sees_each_lag_and_who_came_first(yurebot, p2pquake, jma, hook):
    yurebot.configure({"w": hook.destination()}, sources=p2pquake.source() | jma.source()).start()
    until(lambda: p2pquake.sockets)
    flash = Event.recent(ago=40).flash({NOTO: "4"}, at=0)
    p2pquake.issue(as_p2pquake(flash))
    until(hook.types)
    jma.publish(flash)
    later = until(lambda: metric(yurebot, 'yurebot_source_lag_seconds{source="jma"}'))
    assert 40 <= metric(yurebot, 'yurebot_source_lag_seconds{source="p2pquake"}') < later
    page = yurebot.get("/").text
    assert re.search(r"VXSE51 came first from p2pquake \([\d.]+ s\), then jma", page)
    assert re.findall(r"came first with (\d of \d)", page) == ["1 of 1", "0 of 1"]


def test_one_source_down_is_reported_and_the_other_carries_on(yurebot, p2pquake, jma, hook):
    operator = {"destination": "w", "source_down_after": "0.5s"}
    sources = p2pquake.source() | jma.source()
    p2pquake.go_down()
    yurebot.configure({"w": hook.destination()}, sources=sources, operator=operator).start()
    jma.publish(Event.recent().flash({NOTO: "4"}, at=0))
    until(lambda: {"system.new", "earthquake.new"} <= set(hook.types()))
    notes = [body["data"]["note"] for body in hook.received["hook"] if body["type"] == "system.new"]
    assert "the socket was refused (HTTP 503)" in {note["reason"] for note in notes}


def test_three_instances_keep_within_two_sockets(instances, postgres, p2pquake, hook):
    top = {"database": postgres.new_database(), "sources": p2pquake.source()}
    three = [instances().configure({"w": hook.destination()}, **top).spawn() for _ in range(3)]
    for each in three:
        each.ready()

    def states():
        return [each.health()["sources"]["p2pquake"]["state"] for each in three]

    until(lambda: sorted(states()) == ["another instance listens", "connected", "connected"])
    assert [each.get("/healthz").status_code for each in three] == [200] * 3
    three.pop(states().index("connected")).kill()
    until(lambda: states() == ["connected", "connected"])
    p2pquake.issue(as_p2pquake(Event.recent().flash({NOTO: "4"}, at=0)))
    until(lambda: all("VXSE51" in each.log for each in three))
    three[0].settle()
    assert hook.types() == ["earthquake.new"]
