"""What P2PQuake's own converter made of real telegrams, and a real swarm, beside the full ones."""

import random
from pathlib import Path

import pytest

from bot.telegram import read
from bot.tools.replay.inputs import telegrams_in
from tests.harness.merging import counted, merge, messages, setup_with
from tests.harness.noto import noto_swarm
from tests.harness.play import play
from tests.harness.relays import as_p2pquake

SHARED = Path(__file__).parents[3] / "shared"
pytestmark = pytest.mark.skipif(
    not (SHARED / "relays").is_dir(), reason="the relays' messages are absent"
)
FOLDERS = sorted(path.stem for path in SHARED.glob("relays/p2pquake/*.jsonl"))
MOVED_A_MINUTE = "2024-01-01T22:13:48+09:00"
RULES = [
    {"min_intensity": 3},
    {"min_intensity": "5-"},
    {"kinds": "earthquake"},
    {"kinds": "tsunami"},
    {"areas": "千葉県", "min_tsunami": "major"},
    {"warning": True, "areas": "宮崎県"},
    {"areas": ["岩手県", "静岡県", "石川県", "宮崎県", "愛媛県", "東京都"]},
    {"areas": ["日南市", "八戸市", "焼津市", "金沢市"], "min_intensity": 4},
]


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_relay_changes_only_when_the_messages_come(folder):
    lines = (SHARED / "relays/p2pquake" / f"{folder}.jsonl").read_bytes().splitlines()
    copies = {(t.type, t.pressed_at): line for line in lines for t in [read(line).telegram]}
    pairs = [
        (t.pressed_at.timestamp(), source, copies.pop((t.type, t.pressed_at), None))
        for _, (t, source) in telegrams_in([SHARED / "corpus" / folder])
    ]
    assert not copies
    setup = setup_with(*RULES)
    for seed in range(8):
        arriving, firsts = merge(random.Random(seed), pairs)
        expected = messages(setup, firsts)
        assert expected
        assert sorted(messages(setup, arriving)) == sorted(expected), f"seed {seed}"


@pytest.mark.parametrize("path", sorted(SHARED.glob("relays/*.json")), ids=lambda path: path.name)
def test_real_messages_are_read_whole(path):
    assert read(path.read_bytes()).telegram.problems == ()
    (line,) = play({}, path.read_bytes())
    assert line["via"] == path.name.partition("-")[0]
    assert line["areas"]


@pytest.mark.parametrize("seed", range(3))
def test_the_noto_swarm(seed):
    pairs = [(at.timestamp(), full, as_p2pquake(full)) for at, full in noto_swarm()]
    setup = setup_with({"kinds": "earthquake"}, {"areas": "石川県", "min_intensity": 3})
    arriving, firsts = merge(random.Random(seed), pairs)
    expected, found = messages(setup, firsts), messages(setup, arriving)
    assert len(expected) > 450
    assert not counted(expected) - counted(found)
    # One report gives a later minute than its flash, which no relay's copy can show.
    assert [each for each in found if each not in expected and each[4] != MOVED_A_MINUTE] == []
