"""`mention: {roles: {area: id}}`: each role is pinged for its own area, and seldom."""

import re
from collections import Counter

import pytest

from bot.areas import japan
from bot.tools.replay.inputs import telegrams_in
from tests.delivery.test_sequences import BUNGO
from tests.harness.play import SLACK, posts
from tests.harness.telegrams import NOTO, OSAKA, TOKYO_23, Event

E = Event()
KYOTO = "511"
ROLES = {place.name: f"1{code}" for code, place in japan().prefectures.items()}
ISHIKAWA, OSAKA_ROLE, TOKYO = ROLES["石川県"], ROLES["大阪府"], ROLES["東京都"]
RULE = {"when": {"min_intensity": 4}, "mention": {"roles": ROLES}}


def pings(discord):
    return [(round(each["at"]), sorted(each["pings"])) for each in discord.channels["1"]]


@pytest.mark.skipif(not BUNGO.is_dir(), reason="the corpus of real telegrams is absent")
def test_bungo_with_a_role_for_each_prefecture(service, discord):
    documents = [item for _, item in telegrams_in([BUNGO]) if not item.telegram.cancel]
    service.clock.start = documents[0].telegram.pressed_at.timestamp()
    service.start(RULE, to=discord.destination()).play(*(d.source for d in documents)).wait(90)
    messages = discord.channels["1"]
    counts = Counter(role for each in messages for role in each["pings"])
    assert len(messages) <= 7
    assert max(counts.values()) == 2
    assert {ROLES[name] for name in ("愛媛県", "高知県", "宮崎県", "広島県")} <= set(counts)
    assert TOKYO not in counts
    for each in messages:
        named = re.findall(r"<@&(\d+)>", each["posted"])
        assert sorted(named) == sorted(each["allowed_mentions"].get("roles", []))


def test_matches_share_a_post_and_a_warning_never_waits(service, discord):
    two = {NOTO: "4", KYOTO: "4"}
    four = two | {OSAKA: "4", TOKYO_23: "4"}
    service.start(RULE, to=discord.destination()).play(
        E.eew(1, {NOTO: "4"}),
        E.eew(2, two),
        E.eew(3, two | {OSAKA: "4"}),
        E.eew(4, four),
        E.eew(5, four, warned=[NOTO], at=30),
        E.eew(6, four, warned=[NOTO, OSAKA], at=31),
        E.eew(7, four | {NOTO: "6+"}, warned=[NOTO, OSAKA], at=90),
    ).wait(30)
    assert pings(discord) == [
        (1, [ISHIKAWA]),
        (2, [ROLES["京都府"]]),
        (12, [TOKYO, OSAKA_ROLE]),
        (30, [ISHIKAWA]),
        (31, [OSAKA_ROLE]),
        (90, []),
    ]
    assert all(name in discord.posted()[2].splitlines()[0] for name in ("東京", "大阪"))


def test_a_coast_is_pinged_again_when_its_grade_rises(service, discord):
    rule = RULE | {"when": {"min_tsunami": "advisory"}}
    service.start(rule, to=discord.destination()).play(
        E.tsunami({"360": "62"}, at=10),
        E.tsunami({"360": "62", "510": "62"}, at=100),
        E.tsunami({"360": "51", "510": "62"}, at=200),
    ).wait(30)
    assert pings(discord) == [(10, [ISHIKAWA]), (100, [OSAKA_ROLE]), (200, [ISHIKAWA])]


def test_slack_groups_are_pinged_alike():
    rule = RULE | {"mention": {"groups": {"石川県": "S0NOTO111", "大阪府": "S0OSAKA11"}}}
    (post,) = posts(rule, E.flash({NOTO: "5-", OSAKA: "3"}), to=SLACK)
    assert re.findall(r"<!subteam\^(\w+)>", post["body"]["text"]) == ["S0NOTO111"]
