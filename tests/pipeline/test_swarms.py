"""`swarms: fold`: from the fourth earthquake of a region in six hours, one summary."""

import json
from datetime import timedelta
from itertools import pairwise

import pytest

from bot.queue.reports import posts_of_thread, stuck
from tests.harness.noto import INDEX, noto_swarm
from tests.harness.play import HOOK, play
from tests.harness.relays import as_p2pquake
from tests.harness.telegrams import (
    FIXED_START,
    KAGA,
    KANAZAWA,
    NOTO,
    OSAKA,
    WAJIMA,
    Event,
    hypocentre,
)

RULE = {"areas": "石川県", "min_intensity": 3}
FOLDING = HOOK | {"swarms": "fold"}
HOUR = 3600


def event(minute, **keys):
    start = FIXED_START + timedelta(minutes=minute)
    return Event(f"{start:%Y%m%d%H%M%S}", start, magnitude="4.5", **keys)


def reports(*minutes, value="3", region=NOTO):
    return [event(minute).report({region: value}) for minute in minutes]


FIRST_THREE = reports(0, 10, 20)
FOURTH = event(30)


def after_three(*telegrams, rules=RULE, to=FOLDING):
    return play(rules, *FIRST_THREE, *telegrams, to=to)[3:]


def types(lines):
    return [f"{line['kind']}.{line['action']}" for line in lines]


def test_nothing_is_folded_until_it_is_turned_on():
    assert types(after_three(*reports(30, 40), to=HOOK)) == ["earthquake.new"] * 2


def test_a_summary_gives_how_many_the_strongest_and_the_last_five():
    strongest = FOURTH.report({NOTO: "4"}, quake=hypocentre("5.1"))
    lines = after_three(strongest, *reports(40, 50, 60, 70, 80))
    assert types(lines) == ["swarm.new", *["swarm.update"] * 5]
    assert len({line["event_id"] for line in lines}) == 1
    last = lines[-1]
    assert last["text"].startswith(
        "地震のまとめ｜石川県能登 6回｜うち最大 震度4\n2日 03:34〜2日 04:24\n"
    )
    assert "2日 03:34　震度4　能登半島沖　M5.1" in last["text"]
    times = [quake["time"][11:16] for quake in last["note"]["earthquakes"]]
    assert times == ["04:24", "04:14", "04:04", "03:54", "03:44"]
    assert last["intensity"] == "4"
    assert last["rules"] == ["rule-1"]


@pytest.mark.parametrize("language", ["en", "zh-Hans", "zh-Hant", "ko"])
def test_a_summary_is_in_its_destinations_language(language):
    (line,) = after_three(*reports(30), to=FOLDING | {"language": language})
    assert not any("ぁ" <= character <= "ヿ" for character in line["text"])
    assert line["note"]["region"] != "石川県能登"


def test_an_earthquake_counts_once_however_many_telegrams_it_has():
    telegrams = [FOURTH.flash({NOTO: "3"}), FOURTH.located(), FOURTH.report({NOTO: "4"})]
    lines = after_three(*telegrams, *telegrams)
    assert [(line["note"]["count"], line["intensity"]) for line in lines] == [
        (1, "3"),
        (1, "3"),
        (1, "4"),
    ]


def test_only_matching_earthquakes_of_the_same_region_and_the_last_six_hours_count():
    others = [*reports(1, value="2"), *reports(2, region=KAGA), *reports(3, region=OSAKA)]
    lines = play(RULE, *others, *reports(10, 20, 30, 371, 372), to=FOLDING)
    assert types(lines) == [*["earthquake.new"] * 5, "swarm.new"]


def test_a_summary_is_begun_anew_every_six_hours():
    lines = after_three(*reports(30, 200, 300, 389, 391))
    assert types(lines) == ["swarm.new", *["swarm.update"] * 3, "swarm.new"]
    assert lines[-1]["note"]["count"] == 1
    assert lines[-1]["event_id"] != lines[0]["event_id"]


@pytest.mark.parametrize(
    ("rules", "telegrams"),
    [
        (RULE, [FOURTH.report({NOTO: "5-"})]),
        (RULE, [FOURTH.report({NOTO: "3", OSAKA: "5-"})]),
        (RULE, [FOURTH.report({NOTO: "3"}, quake=hypocentre("6.0"))]),
        (RULE, [FOURTH.report({NOTO: "3"}, quake=hypocentre("giant"))]),
        (RULE, [FOURTH.long_period({NOTO: "3"})]),
        ([RULE, {"when": {"min_intensity": 4}, "mention": "here"}], [FOURTH.report({NOTO: "4"})]),
        (RULE, [FOURTH.eew(1, {NOTO: "4"}), FOURTH.report({NOTO: "3"})]),
        (
            [RULE | {"kinds": "earthquake"}, {"kinds": "eew"}],
            [FOURTH.eew(1, {NOTO: "4"}), FOURTH.report({NOTO: "3"})],
        ),
        ({}, [FOURTH.tsunami({"360": "62"})]),
        (RULE | {"drills": True}, [event(30, status="訓練").report({NOTO: "3"})]),
        (RULE, [FOURTH.report({KAGA: "4", NOTO: "3"})]),
    ],
)
def test_what_is_never_folded(rules, telegrams):
    lines = after_three(*telegrams, rules=rules)
    assert [line["action"] for line in lines] == ["new"] * len(telegrams)
    assert "swarm" not in [line["kind"] for line in lines]


@pytest.mark.parametrize("updates", ["all", "none"])
@pytest.mark.parametrize(
    "later",
    [
        FOURTH.report({NOTO: "5-"}),
        FOURTH.long_period({NOTO: "3"}),
        FOURTH.report({KAGA: "4", NOTO: "3"}),
    ],
)
def test_one_that_no_longer_belongs_gets_its_own_message_and_its_cancel(later, updates):
    cancels = [FOURTH.cancel(code, 700) for code in ("VXSE51", "VXSE53", "VXSE62")]
    to = FOLDING | {"updates": updates}
    lines = after_three(FOURTH.flash({NOTO: "3"}), later, *cancels, to=to)
    assert types(lines)[:3] == ["swarm.new", "earthquake.new", "swarm.update"]
    assert lines[2]["note"]["count"] == 0
    assert types(lines)[-1] == "earthquake.cancel"


@pytest.mark.parametrize("updates", ["all", "none"])
@pytest.mark.parametrize(
    ("later", "count", "strongest"),
    [
        (FOURTH.report({NOTO: "3"}, at=900, serial=2, infoType="訂正"), 2, "3"),
        (FOURTH.report({NOTO: "2"}, at=900, serial=2, infoType="訂正"), 1, "3"),
        (FOURTH.cancel("VXSE53", 900, 1), 1, "3"),
        (FOURTH.cancel("VXSE53", 20 * HOUR, 1), 1, "3"),
    ],
)
def test_a_correction_or_a_cancel_mends_the_summary(later, count, strongest, updates):
    to = FOLDING | {"updates": updates}
    lines = after_three(FOURTH.report({NOTO: "4"}), *reports(35), later, to=to)
    assert types(lines) == ["swarm.new", "swarm.update", "swarm.update"]
    assert lines[-1]["note"]["count"] == count
    assert lines[-1]["intensity"] == strongest


def test_a_summary_that_has_been_emptied_is_used_again():
    lines = after_three(FOURTH.flash({NOTO: "3"}), FOURTH.report({NOTO: "2"}), *reports(40))
    assert types(lines) == ["swarm.new", "swarm.update", "swarm.update"]
    assert [line["note"]["count"] for line in lines] == [1, 0, 1]
    assert "2日 03:35からの分はなくなりました" in lines[1]["text"]


def test_a_cancelled_earthquake_no_longer_counts():
    lines = after_three(event(20).cancel("VXSE53", 200, 1), *reports(30, 40))
    assert types(lines) == ["earthquake.cancel", "earthquake.new", "swarm.new"]


def test_news_of_a_folded_earthquake_days_later_sends_nothing():
    lines = after_three(*reports(30), FOURTH.report({NOTO: "4"}, at=50 * HOUR, serial=2))
    assert types(lines) == ["swarm.new"]


def test_a_city_is_named_only_with_an_intensity_of_its_own():
    def report(minute):
        return event(minute).report({NOTO: "4", KAGA: "2"}, {WAJIMA: "3", KANAZAWA: "2"})

    telegrams = [*map(report, (0, 10, 20, 30)), event(40).flash({NOTO: "4"})]
    lines = play({"areas": ["輪島市", "金沢市"], "min_intensity": 3}, *telegrams, to=FOLDING)
    assert "うち最大 輪島市 震度3" in lines[-2]["text"]
    assert [quake["place"] for quake in lines[-1]["note"]["earthquakes"]] == [None, "輪島市"]


def test_a_relays_copy_and_the_full_report_are_one_earthquake():
    station = {"1720420": "3"}
    full = FOURTH.report({NOTO: "3"}, {WAJIMA: "3"}, station)
    relayed, confirmed = after_three(as_p2pquake(full), full)
    assert "P2P地震情報 経由" in relayed["text"]
    assert "経由" not in confirmed["text"]
    assert confirmed["note"]["count"] == 1


def test_a_catch_up_gives_one_summary():
    (line,) = after_three(reports(30, 40, 50))
    assert line["action"] == "new"
    assert line["note"]["count"] == 3


def test_one_message_is_edited_across_restarts_and_a_rename(durable, discord):
    to = discord.destination() | {"swarms": "fold", "updates": "none"}
    durable.start(RULE, to=to).play(*FIRST_THREE[:2])
    durable.start(RULE, to=to).play(FIRST_THREE[2], *reports(30, 40))
    durable.start({"when": RULE, "to": "renamed"}, destinations={"renamed": to})
    durable.play(*reports(50)).wait(60)
    assert len(discord.channels["1"]) == 4
    assert "石川県能登 3回" in discord.contents()[-1]
    assert durable.undelivered() == []


def test_where_nothing_can_be_edited_it_is_posted_at_most_hourly(durable, hook):
    to, times = hook.destination() | {"swarms": "fold"}, []
    hook.fault = lambda request: times.append(durable.clock.elapsed)
    durable.start(RULE, to=to).play(*FIRST_THREE, *reports(30, 40, 50)).wait(1000)
    assert durable.read(lambda db: stuck(db, durable.clock.monotonic())) == {}
    durable.start(RULE, to=to).play(*reports(350, 380, 395, 400)).wait(3 * HOUR)
    sent = [(each["type"], each["data"]["note"]["count"]) for each in hook.received["hook"][3:]]
    assert sent == [
        ("swarm.new", 1),
        ("swarm.update", 3),
        ("swarm.update", 4),
        ("swarm.update", 5),
        ("swarm.new", 2),
    ]
    assert min(later - earlier for earlier, later in pairwise(times[3:])) >= HOUR
    assert durable.undelivered() == []


def test_a_strong_earthquake_does_not_wait_behind_a_summary(service, hook):
    service.start(RULE, to=hook.destination() | {"swarms": "fold"})
    service.play(*FIRST_THREE, *reports(30, 40), *reports(45, value="5-"))
    assert hook.types()[3:] == ["swarm.new", "earthquake.new"]


@pytest.mark.parametrize(("below", "silent"), [("5-", True), ("3", False)])
def test_quiet_hours_judge_a_summary_by_its_strongest(below, silent):
    to = FOLDING | {"quiet_hours": {"start": "01:00", "end": "06:00", "below": below}}
    (line,) = after_three(*reports(30), to=to)
    assert line["silent"] is silent


def test_replay_goes_by_press_time(yurebot, tmp_path):
    yurebot.configure(destinations={"out": FOLDING}, rules=[{"when": RULE, "to": "out"}])
    (tmp_path / "swarm.json").write_text(json.dumps([*FIRST_THREE, *reports(30, 40, 50, 100)]))
    printed = yurebot.run("replay", "--json", tmp_path / "swarm.json").stdout
    lines = [json.loads(line) for line in printed.splitlines()][3:]
    assert [(line["issued_at"][11:16], line["note"]["count"]) for line in lines] == [
        ("03:37", 1),
        ("04:37", 3),
        ("05:37", 4),
    ]


@pytest.mark.slow
@pytest.mark.skipif(not INDEX.exists(), reason="JMA's index of the Noto swarm is absent")
def test_the_noto_swarm_gives_at_most_thirty_posts(service, discord):
    times, telegrams = zip(*noto_swarm(), strict=True)
    service.clock.start = times[0].timestamp()
    service.start(RULE, to=discord.destination() | {"swarms": "fold"}).play(*telegrams).wait(60)
    assert len(discord.channels["1"]) <= 30
    strong = {
        entry["eid"]
        for entry in map(json.loads, INDEX.read_bytes().splitlines())
        if any(each["code"] == "17" and each["maxi"] >= "5" for each in entry["int"])
    }
    assert len(strong) > 10
    for event_id in strong:
        posts = service.read(lambda db, e=event_id: posts_of_thread(db, f"earthquake:{e}", 9))
        assert (posts[0].action, posts[0].state) == ("new", "delivered")
    assert service.undelivered() == []
