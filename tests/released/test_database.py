"""A release's own process hands over to today's in mid-earthquake. test_frozen.py has the detail."""

import pytest
from aiohttp import web

from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, TOKYO_23, WAJIMA, Event, hypocentre
from tests.harness.waiting import until


@pytest.fixture(params=["sqlite", "postgres"])
def database(request):
    if request.param == "sqlite":
        return "yurebot.db"
    return request.getfixturevalue("postgres").new_database()


def start_release(yurebot, release):
    yurebot.environment["PYTHONPATH"] = str(release)
    yurebot.start()
    del yurebot.environment["PYTHONPATH"]


def test_the_waiting_message_an_edit_and_the_cancel(release, database, yurebot, discord, hook):
    event = Event.recent()
    destinations = {"chat": discord.destination(), "pager": hook.destination(updates="all")}
    rules = [{"when": {"areas": "石川県", "min_intensity": 4}, "mention": "here"}]
    start_release(yurebot.configure(destinations, rules, database=database), release)
    hook.fault = lambda request: web.Response(status=503)
    yurebot.post(event.eew(1, {NOTO: "5-"}))
    until(lambda: "delivered new" in yurebot.log and "retried new" in yurebot.log)
    yurebot.stop()
    (waiting,) = yurebot.outbox()

    hook.fault = None
    yurebot.start().settle()
    assert [body["id"] for body in hook.received["hook"]] == [waiting["id"]]

    yurebot.post(event.eew(1, {NOTO: "5-"}), event.eew(2, {NOTO: "5-"}, quake=hypocentre("6.8")))
    yurebot.settle()
    (message,) = discord.channels["1"]
    assert "M6.8" in message["content"]
    assert message["edits"] == 1

    yurebot.post(event.cancel("VXSE45", 3, serial=2))
    yurebot.settle()
    assert [content[:4] for content in discord.contents()] == ["【取消】"] * 2
    assert hook.types() == ["eew.new", "eew.update", "eew.cancel"]
    assert yurebot.outbox() == []


def test_what_waited_at_the_upgrade_leaves_as_the_present_truth(release, yurebot, discord):
    event = Event.recent()
    destinations = {"saw": discord.destination("1"), "missed": discord.destination("2")}
    start_release(yurebot.configure(destinations), release)
    slow_down = {"status": 429, "headers": {"Retry-After": "1"}}
    discord.fault = lambda request: web.Response(**slow_down) if "/2/" in request.path else None
    yurebot.post(event.eew(1, {NOTO: "5-"}))
    until(lambda: "delivered new" in yurebot.log and "retried new" in yurebot.log)
    discord.fault = lambda request: web.Response(**slow_down)
    yurebot.post(event.eew(2, {NOTO: "7"}), event.cancel("VXSE45", 3, serial=2))
    yurebot.stop()

    discord.fault = None
    yurebot.start().settle()
    assert [content[:4] for content in discord.contents("1")] == ["【取消】"] * 2
    assert discord.contents("2") == []


@pytest.mark.parametrize("release", ["9121d7f"], indirect=True)
def test_named_sites_own_wording_and_a_tsunami_carry_on(release, database, yurebot, discord, hook):
    event = Event.recent(ago=300)
    sites = [{"name": "輪島店", "area": "輪島市", "携帯": "私用の番号"}]
    sites += [{"name": "金沢店", "area": "金沢市"}, {"name": "新宿店", "area": "新宿区"}]
    destinations = {"chat": discord.destination(), "late": hook.destination()}
    when = {"sites": ["輪島店", "金沢店", "新宿店"], "min_intensity": 4}
    rules = [{"when": when, "text": "安否を報告 {{ sites | map(attribute='name') | first }}"}]
    start_release(yurebot.configure(destinations, rules, sites=sites, database=database), release)
    hook.fault = lambda request: web.Response(status=503)
    regions, cities = {NOTO: "6-", KAGA: "4"}, {WAJIMA: "6-", KANAZAWA: "4"}
    report, warning = event.report(regions, cities), event.tsunami({"360": ("51", "3")})
    yurebot.post(report, warning)
    until(lambda: "delivered new" in yurebot.log and "retried new" in yurebot.log)
    yurebot.stop()

    hook.fault = None
    yurebot.start().post(report, warning, event.report(regions, cities, at=200, serial=2))
    yurebot.settle()
    assert len(discord.posted()) == 1
    assert hook.types() == ["earthquake.new", "earthquake.update"]
    assert "安否を報告 輪島店" in hook.received["hook"][0]["data"]["text"]
    assert "私用の番号" not in str(hook.received)

    yurebot.post(
        event.report(regions | {TOKYO_23: "4"}, cities | {"1310400": "4"}, at=220, serial=3)
    )
    yurebot.post(event.tsunami({"360": ("51", "3")}, at=240, code="VTSE51"))
    yurebot.settle()
    assert hook.types()[2:] == ["earthquake.escalation"]
    assert sum("津波警報" in content for content in discord.posted()) == 1
