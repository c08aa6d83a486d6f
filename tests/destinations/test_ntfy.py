import pytest

from bot.config import ConfigError
from bot.destinations import Verdict
from tests.harness.fakes.ntfy import TOPIC
from tests.harness.play import play
from tests.harness.sending import NTFY, Sender, advice_on, destination_of
from tests.harness.telegrams import NOTO, Event

E = Event()
RULE = {"kinds": ["eew", "earthquake", "tsunami"], "drills": True}


@pytest.mark.parametrize(
    ("telegrams", "priorities"),
    [
        ([E.eew(1, {NOTO: "4"})], [3]),
        ([E.eew(1, {NOTO: "4"}, warned=[NOTO]), E.cancel("VXSE45", 9, serial=1)], [5, 5]),
        ([E.eew(1, {NOTO: "4"}), E.cancel("VXSE45", 9, serial=1)], [3, 3]),
        ([E.flash({NOTO: "7"}), E.report({NOTO: "3"})], [5, 5]),
        ([E.flash({NOTO: "4"}), E.report({NOTO: "5-"})], [3, 5]),
        ([E.flash({NOTO: "6+"}), E.report({NOTO: "6+"})], [5, 5]),
        ([E.tsunami({"360": code}, at) for at, code in enumerate(["62", "51", "60"])], [3, 5, 3]),
        ([Event(status="訓練").flash({NOTO: "7"})], [3]),
    ],
    ids=["forecast", "warning", "cancel", "revision", "escalation", "update", "tsunami", "drill"],
)
def test_priority_follows_severity(telegrams, priorities):
    assert [line["body"]["priority"] for line in play(RULE, *telegrams, to=NTFY)] == priorities


def test_quiet_hours_lower_all_but_what_must_wake():
    to = NTFY | {"quiet_hours": "00:00-23:59"}
    lines = play(RULE, E.flash({NOTO: "4"}), E.report({NOTO: "5-"}), to=to)
    assert [line["body"]["priority"] for line in lines] == [2, 5]


def test_the_title_is_the_first_line_and_the_message_the_rest():
    (line,) = play({}, E.report({NOTO: "4"}), to=NTFY)
    assert f"{line['body']['title']}\n{line['body']['message']}" == line["text"]


def test_an_update_replaces_its_notification_and_an_escalation_does_not(yurebot, ntfy):
    event = Event.recent()
    yurebot.configure({"n": ntfy.destination()}).start()
    for telegram in (
        event.flash({NOTO: "4"}),
        event.report({NOTO: "4"}),
        event.report({NOTO: "6-"}, at=200, serial=2),
    ):
        yurebot.post(telegram)
        yurebot.settle()
    assert len(ntfy.texts()) == 3
    assert ntfy.notifications() == ntfy.topics[TOPIC][1:]


def test_an_address_without_a_topic_is_refused():
    with pytest.raises(ConfigError, match="must end in the topic"):
        destination_of(NTFY | {"url": "https://ntfy.example/"})


def test_a_spent_burst_passes_and_a_spent_day_does_not(ntfy):
    sender = Sender(ntfy.destination())
    ntfy.answer_next(429, {"code": 42901, "error": "limit reached: too many requests"})
    assert sender.post().wait == 5
    ntfy.quota = 0
    assert sender.post().verdict is Verdict.DESTINATION_GONE


def test_check_points_out_a_mention():
    (advice,) = advice_on(NTFY, {"when": {}, "mention": "here"})
    assert "no mentions" in advice
