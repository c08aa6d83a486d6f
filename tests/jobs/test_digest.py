"""A digest says what it covers, and leaves out nothing grave."""

import asyncio
import json
import sqlite3
from datetime import datetime, timedelta

import pytest

from bot.engine import Action
from bot.jobs.digest import send_digests
from bot.queue import reports
from bot.queue.model import decode_alert
from bot.render.renderer import RenderOptions
from bot.telegram import read
from bot.telegram.values import JST
from bot.tools.scratch import scratch_pipeline
from tests.harness.play import HOOK, setup_of
from tests.harness.telegrams import KANAZAWA, NOTO, OSAKA, WAJIMA, Event, encoded
from tests.harness.waiting import until

E = Event()
NINE, DAY_SECONDS = datetime(2030, 1, 2, 9, tzinfo=JST), 86400
DAY = [
    E.report({NOTO: "6-", OSAKA: "2"}, {WAJIMA: "5+", KANAZAWA: "1"}),
    E.tsunami({"360": "52", "361": "62"}),
    E.tsunami({"360": "60", "361": "60"}, at=9000),
]


def digests(rule, *steps, language="ja"):
    """A step is a telegram; or a number, of the seconds from the first 09:00 to look for a digest."""
    out = HOOK | {"language": language, "digest": "daily"}
    setup = setup_of(rule, destinations={"out": out, "other": HOOK})

    async def run():
        async with scratch_pipeline(setup) as pipeline:
            for step in (-DAY_SECONDS, *steps):
                if isinstance(step, int):
                    await send_digests(pipeline, [], NINE.timestamp() + step)
                else:
                    await pipeline.accept("test", [read(encoded(step))])
            return await pipeline.database.read(reports.undelivered)

    alerts = [decode_alert(row.alert) for row in asyncio.run(run())]
    options = RenderOptions(Action.NEW, language)
    return [setup.renderer.message(each, {}, options) for each in alerts if each.kind == "digest"]


def digest(rule, telegrams=DAY, language="ja"):
    (message,) = digests(rule, *telegrams, 0, language=language)
    return message.text


def counts(*steps):
    return [message.data["note"]["count"] for message in digests({}, *steps)]


def test_an_earthquake_is_in_exactly_one_digest_whenever_it_is_reported():
    late = Event("late", NINE - timedelta(minutes=3))
    report, revised = late.report({NOTO: "2"}, at=240), late.located(at=7200, code="VXSE61")
    assert counts(0, report, DAY_SECONDS, 2 * DAY_SECONDS) == [0, 1, 0]
    assert counts(late.flash({NOTO: "3"}), 0, report, revised, DAY_SECONDS) == [1, 0]
    # The feed brought it only after the digest had gone.
    assert counts(0, DAY[0], DAY_SECONDS, 2 * DAY_SECONDS) == [0, 1, 0]


def test_one_digest_covers_all_the_days_that_were_missed():
    (message,) = digests({}, DAY[0], 2 * DAY_SECONDS)
    assert message.text.startswith("この3日間の地震｜全国で1回")


def test_an_overdue_digest_waits_for_the_feed(yurebot, jma, hook):
    an_hour_ago = datetime.now(JST) - timedelta(hours=1)
    destination = hook.destination(digest={"at": f"{an_hour_ago:%H:%M}"})
    yurebot.configure({"out": destination}, [{"when": {"min_intensity": 7}}], sources=jma.source())
    yurebot.start()
    # A second poll shows that the first has stored its progress. Without that, the restart would
    # count as a first start, which skips old telegrams.
    until(lambda: jma.polls() >= 2)
    yurebot.stop()
    with sqlite3.connect(yurebot.folder / "yurebot.db") as database:
        yesterday = an_hour_ago.replace(second=0, microsecond=0).timestamp() - DAY_SECONDS
        database.execute(
            "REPLACE INTO facts VALUES ('digest out', ?)", [json.dumps({"until": yesterday})]
        )
    jma.publish(Event.recent(ago=7200).report({NOTO: "2"}))
    yurebot.start()
    until(lambda: hook.received["hook"])
    assert hook.received["hook"][0]["data"]["note"]["count"] == 1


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
