import pytest

from bot.destinations import Verdict
from tests.harness.fakes.line import GROUP, USER
from tests.harness.play import actions
from tests.harness.sending import LINE, Sender, advice_on
from tests.harness.telegrams import NOTO, Event

LOUD = {"when": {"kinds": "eew"}, "mention": ["here", "everyone"], "text": "{m0} {a} }"}


def test_a_repeat_is_delivered_once(line):
    sender = Sender(line.destination())
    assert [sender.post().verdict for _ in range(2)] == [Verdict.DELIVERED] * 2
    assert len(line.texts()) == 1
    sender.post(id="1" * 24)
    assert len(line.texts()) == 2


@pytest.mark.parametrize("ending", ["", "/", "/v2/bot"])
def test_without_a_recipient_it_is_a_broadcast(line, ending):
    Sender(line.destination(None, api_url=line.url + ending)).post()
    assert line.requests == [("POST", "/v2/bot/message/broadcast")]


def test_a_group_is_mentioned_once_and_braces_stay_text(line):
    Sender(line.destination(GROUP), LOUD).post()
    (message,) = line.chats[GROUP][0]["messages"]
    assert message["text"].startswith("{{m0}} {{a}} }} {m0}\n")
    assert message["substitution"] == {"m0": {"type": "mention", "mentionee": {"type": "all"}}}


def test_one_user_gets_no_mention_and_check_says_so(line):
    Sender(line.destination(USER), LOUD).post()
    assert line.texts(USER)[0].startswith("{m0} {a} }\n")
    assert "only in a group" in advice_on(line.destination(USER), LOUD)[-1]


def test_check_tells_of_the_quota():
    (advice,) = advice_on(LINE, LOUD)
    assert "200 messages a month" in advice


def test_updates_are_off_unless_asked_for():
    telegrams = [Event().flash({NOTO: "4"}), Event().report({NOTO: "4"})]
    assert actions({}, *telegrams, to=LINE) == ["new"]
    assert actions({}, *telegrams, to=LINE | {"updates": "major"}) == ["new", "update"]


def test_quiet_hours_silence_it(line):
    Sender(line.destination()).post(silent=True)
    assert line.chats[GROUP][0]["notificationDisabled"] is True


def test_a_wrong_recipient_is_named_as_the_cause(line):
    outcome = Sender(line.destination("my-line-id")).post()
    assert outcome.verdict is Verdict.DESTINATION_GONE
    assert "`to`" in outcome.reason
