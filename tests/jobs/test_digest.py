"""A digest says what it covers, and leaves out nothing grave."""

import asyncio

import pytest

from bot.engine import Alert
from bot.jobs.digest import _values
from bot.rehearsal.scratch import scratch_pipeline
from bot.render.renderer import RenderOptions
from bot.telegram import read
from tests.harness.play import HOOK, setup_of
from tests.harness.telegrams import KANAZAWA, NOTO, OSAKA, WAJIMA, Event, encoded

E = Event()
DAY = [
    E.report({NOTO: "6-", OSAKA: "2"}, {WAJIMA: "5+", KANAZAWA: "1"}),
    E.tsunami({"360": "52", "361": "62"}),
    E.tsunami({"360": "60", "361": "60"}, at=9000),
]


def digest(rule, telegrams=DAY, language="ja"):
    setup = setup_of(rule, destinations={"out": HOOK | {"language": language}, "other": HOOK})
    start, end = E.start.timestamp() - 60, E.start.timestamp() + 86340

    async def run():
        async with scratch_pipeline(setup) as pipeline:
            for telegram in telegrams:
                await pipeline.accept("test", [read(encoded(telegram))])
            out = setup.destinations["out"]
            return await pipeline.database.read(lambda db: _values(pipeline, out, start, end, db))

    alert = Alert("digest", "0", end, note=asyncio.run(run()) | {"days": 1, "down": []})
    return setup.renderer.message(alert, {}, RenderOptions("new", language)).text


def test_without_a_rule_it_says_that_it_covers_all_of_japan():
    text = digest({"when": {"areas": "大阪府"}, "to": "other"}, language="en")
    assert text.split("\n")[0].endswith("1 felt across Japan")
    assert "Noto, Ishikawa Prefecture: intensity 6 lower" in text
    assert "your areas" not in text


def test_it_names_its_sites_and_the_one_that_shook_most():
    text = digest({"areas": ["金沢市", "輪島市"], "min_intensity": 7})
    assert "対象：金沢市、輪島市" in text
    assert "輪島市 震度5強" in text


@pytest.mark.parametrize(
    ("place", "grade", "coast"),
    [("輪島市", "大津波警報", "石川県能登"), ("金沢市", "津波注意報", "石川県加賀")],
)
def test_it_lists_a_tsunami_at_its_worst_though_it_was_lifted(place, grade, coast):
    text = digest({"areas": place})
    assert text.startswith(f"この1日の地震｜{grade}あり｜")
    assert f"\n2日 03:06　{grade}　{coast}\n" in text


def test_it_leaves_out_a_tsunami_that_was_cancelled_or_elsewhere():
    assert "津波" not in digest({}, [*DAY, E.cancel("VTSE41", 9001)])
    assert "津波" not in digest({"areas": "大阪府"})
