"""Whole early warnings at their real pace, and the preview of the channel that they leave."""

import json
import re
from html import unescape
from pathlib import Path

import pytest

from bot.tools.replay.inputs import telegrams_in
from tests.harness.play import DISCORD
from tests.harness.telegrams import KAGA, NOTO, OSAKA, TOKYO_23, Event

BUNGO = Path(__file__).parents[3] / "shared/corpus/bungo-2024"
E = Event()
_REGIONS = [NOTO, KAGA, OSAKA, TOKYO_23]
# A higher intensity or another region under the warning, every second or two.
RISING = [
    E.eew(
        serial,
        dict.fromkeys(_REGIONS, "4") | {NOTO: value},
        at=serial * 3 // 2,
        warned=_REGIONS[: serial // 2],
    )
    for serial, value in enumerate(["4", "5-", "5+", "5+", "6-", "6-", "6+", "6+", "7"], 1)
]


def left_by(service, discord, rule, telegrams):
    service.start(rule, to=discord.destination()).play(*telegrams).wait(90)
    assert len(set(discord.posted())) == len(discord.posted())
    assert service.undelivered() == []
    return [message["content"] for message in discord.channels["1"] if message["embeds"]]


@pytest.mark.skipif(not BUNGO.is_dir(), reason="the corpus of real telegrams is absent")
@pytest.mark.parametrize("rule", [{"min_intensity": 3}, {"areas": "愛媛県"}])
def test_bungo_leaves_one_full_message(service, discord, rule):
    documents = [item for _, item in telegrams_in([BUNGO]) if not item.telegram.cancel]
    service.clock.start = documents[0].telegram.pressed_at.timestamp()
    (full,) = left_by(service, discord, rule, [each.source for each in documents])
    assert "震度6弱" in full
    assert 2 < len(discord.posted()) <= 5


def test_a_series_that_escalates_every_second_or_two_leaves_one_full_message(service, discord):
    (full,) = left_by(service, discord, {}, RISING)
    assert "予想最大震度7" in full
    assert [round(message["at"]) for message in discord.channels["1"]] == [1, 3, 13, 23]


@pytest.mark.parametrize("ending", [[], [E.cancel("VXSE45", 40, 9)]], ids=["standing", "cancelled"])
def test_the_preview_shows_the_channel_that_delivery_leaves(service, discord, yurebot, ending):
    left_by(service, discord, {}, [*RISING, *ending])
    yurebot.configure({"out": DISCORD}, [{"when": {}}])
    (yurebot.folder / "series.json").write_text(json.dumps([*RISING, *ending]))
    assert yurebot.run("replay", "series.json", "--html", "page.html").returncode == 0
    standing = (yurebot.folder / "page.html").read_text("utf-8").partition("</section>")[0]
    lines = re.findall(r'<div lang="ja">\s*<p.*?>(.*?)</p>', standing, re.DOTALL)
    shown = [unescape(re.sub("<.*?>", "", line)).strip() for line in lines]
    assert shown == [content.replace("~~", "") for content in discord.contents()]
