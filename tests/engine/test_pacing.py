"""An early warning's escalations come at most once in ten seconds, where an edit can show them."""

import pytest
from aiohttp import web

from bot.delivery.attempt import Context
from bot.delivery.limits import RateLimit
from bot.delivery.plan import plan
from bot.delivery.post import LatestMessage, Pace, Post
from bot.engine import Action
from bot.engine.alert import ThreadAlert
from bot.queue import reports
from bot.queue.lanes import Queued
from bot.queue.model import Delivery
from bot.store.codec import encode
from bot.telegram import Kind
from tests.harness.play import DISCORD, setup_of
from tests.harness.telegrams import KAGA, NOTO, OSAKA, Event, hypocentre

E = Event()
# An escalation at every serial but the first.
BURST = [E.eew(n, {NOTO: v}) for n, v in enumerate(["4", "5-", "5+", "6-", "6+", "7"], 1)]


def times(discord):
    return [round(message["at"]) for message in discord.channels["1"]]


def changes(discord):
    return [content.split("予想最大震度")[1].split()[0] for content in discord.posted()[1:]]


def test_a_burst_is_shown_at_once_and_posted_when_the_ten_seconds_end(service, discord):
    service.start({}, to=discord.destination()).play(*BURST[:3]).wait(0.1)
    assert "5強（5弱から更新）" in discord.contents()[-1]
    service.play(*BURST[3:]).wait(1)
    assert "7（5弱から更新）" in discord.contents()[-1]
    assert times(discord) == [1, 2]
    assert service.read(lambda db: reports.stuck(db, service.clock.monotonic())) == {}

    service.wait(30)
    assert times(discord) == [1, 2, 12]
    assert changes(discord) == ["5弱（4から更新）", "7（5弱から更新）"]
    assert [bool(message["embeds"]) for message in discord.channels["1"]] == [False, False, True]

    service.play(E.eew(7, {NOTO: "7"}, at=40, quake=hypocentre("7.6"))).wait(5)
    assert "7（5弱から更新）" in discord.contents()[-1]
    assert "M7.6" in discord.contents()[-1]
    assert service.undelivered() == []


def test_updates_go_on_being_shown_meanwhile_and_the_post_says_the_latest(service, discord):
    later = E.eew(4, {NOTO: "5+"}, at=5, quake=hypocentre("7.1"), final=True)
    service.start({}, to=discord.destination()).play(*BURST[:3], later)
    assert "M7.1" in discord.contents()[-1]
    service.wait(30)
    assert times(discord) == [1, 2, 12]
    assert "5強（5弱から更新）" in discord.posted()[-1]
    assert "M7.1｜最終報" in discord.posted()[-1]


@pytest.mark.parametrize(
    ("rules", "warned", "waits"),
    [
        ([{}], ([], [NOTO]), False),
        ([{}], ([NOTO], [NOTO, KAGA]), True),
        ([{"areas": "石川県"}], ([NOTO], [NOTO, KAGA]), True),
        ([{"areas": ["輪島市", "金沢市"]}], ([NOTO], [NOTO, KAGA]), False),
        ([{}, {"areas": "大阪府"}], ([NOTO], [NOTO, OSAKA]), False),
        ([{}, {"when": {"min_intensity": "5+"}, "mention": "here"}], ([], []), False),
        ([{"when": {}, "mention": "here"}], ([], []), True),
    ],
)
def test_a_first_warning_and_a_mention_that_is_due_never_wait(
    service, discord, rules, warned, waits
):
    series = [
        E.eew(n, {NOTO: value} | dict.fromkeys(regions[1:], "4"), warned=regions)
        for n, value, regions in [(1, "4", []), (2, "5-", warned[0]), (3, "5+", warned[1])]
    ]
    service.start(*rules, to=discord.destination()).play(*series).wait(30)
    assert times(discord) == [1, 2, 12 if waits else 3]


def test_one_that_cannot_wait_takes_along_those_that_did(service, discord):
    service.start({}, to=discord.destination())
    service.play(*BURST[:3], E.eew(4, {NOTO: "6-"}, warned=[NOTO])).wait(30)
    assert times(discord) == [1, 2, 4]
    assert "警報）" in discord.posted()[-1]


def test_a_cancel_overtakes_it(service, discord):
    service.start({}, to=discord.destination()).play(*BURST[:3], E.cancel("VXSE45", 4, 3)).wait(30)
    assert times(discord) == [1, 2, 4]
    assert [content[:1] for content in discord.contents()] == ["↓", "【", "【"]
    assert service.undelivered() == []


def test_a_kill_loses_nothing_and_hastens_nothing(durable, discord):
    durable.start({}, to=discord.destination()).play(*BURST[:4])
    durable.start({}, to=discord.destination()).wait(30)
    assert times(discord) == [1, 2, 12]
    assert changes(discord)[-1] == "6弱（5弱から更新）"


@pytest.mark.parametrize("status", [404, 502, 429])
def test_it_does_not_wait_if_no_edit_can_show_it(service, discord, status):
    refusal = {"code": 10008 if status == 404 else 20022, "retry_after": 1336}
    service.start({}, to=discord.destination()).play(*BURST[:2])
    discord.fault = lambda r: (
        web.json_response(refusal, status=status) if r.method == "PATCH" else None
    )
    service.play(BURST[2]).wait(1)
    assert times(discord) == [1, 2, 3]


def test_it_does_not_wait_until_it_has_expired(service, discord):
    service.start({}, to=discord.destination(), max_age="5s").play(*BURST[:3]).wait(30)
    assert times(discord) == [1, 2, 3]


def test_other_threads_and_other_kinds_do_not_wait(service, discord):
    waves = [E.tsunami({"360": code}, at) for at, code in [(5, "62"), (7, "51"), (9, "52")]]
    service.start({}, to=discord.destination()).play(*BURST[:3], *waves).wait(30)
    assert times(discord) == [1, 2, 5, 7, 9, 12]


def test_what_cannot_be_edited_gets_every_escalation_at_once(service, hook):
    service.start({}, to=hook.destination()).play(*BURST)
    assert hook.types() == ["eew.new", *["eew.escalation"] * 5]


@pytest.mark.parametrize("refusal", [503, 410])
def test_changes_start_from_what_really_arrived(service, hook, refusal):
    service.start({}, to=hook.destination()).play(BURST[0])
    hook.fault = lambda request: web.Response(status=refusal)
    service.play(BURST[1]).until(300)
    assert service.undelivered() == [("escalation", "expired" if refusal == 503 else "failed")]
    hook.fault = None
    service.start({}, to=hook.destination()).play(E.eew(3, {NOTO: "6-"}, at=301))
    assert hook.received["hook"][-1]["data"]["changes"] == ["予想震度4→6弱"]


def test_the_map_of_a_paced_escalation_is_not_paced_itself():
    setup = setup_of({}, to=DISCORD)
    alert = ThreadAlert(kind=Kind.EEW, event_id="1", pressed_at=0, cause="1", may_wait=True)
    row = Delivery(2, "uid", "eew:1", Action.MAP, 90, 0, False, 100, 100, alert)
    post = encode(Post(standing=True, latest=LatestMessage({"id": "1"}), pace=Pace(100)))
    queued = Queued(lane="", destination="out", row=row, post=post, disabled=None, for_now=False)
    assert plan([queued], RateLimit(), Context(setup, 0, 101)).attempt.action == "map"
