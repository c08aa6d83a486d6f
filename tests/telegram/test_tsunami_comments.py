"""The first line and the decision read JMA's comments on tsunami alike."""

import pytest

from bot.engine import state_of
from bot.engine.state.remarks import Outlook, outlook
from bot.render.wording import Wording
from bot.telegram import read
from bot.telegram.comments import TSUNAMI_COMMENTS
from tests.harness.play import DISCORD, posts
from tests.harness.telegrams import NOTO, Event, encoded, saying

# The other comments, 0216 and 0221 to 0228, leave open whether a tsunami will reach Japan.
OUTLOOKS = {
    "0211": Outlook.WARNINGS,
    **dict.fromkeys(["0217", "0229"], Outlook.UNDER_STUDY),
    **dict.fromkeys(["0212", "0213", "0214"], Outlook.SLIGHT),
    **dict.fromkeys(["0203", "0215", "0230"], Outlook.NO_TSUNAMI),
}


@pytest.mark.parametrize("code", ["0203", "0215"])
def test_warnings_are_posted_to_a_chat_that_was_told_of_no_tsunami(code):
    event = Event()
    no_tsunami = {"text": "この地震による津波の心配はありません。", "codes": [code]}
    first = event.report({NOTO: "5+"}, comments={"forecast": no_tsunami})
    second = saying(event.report({NOTO: "5+"}, at=240, serial=2), "0211")

    messages = posts({"kinds": "earthquake"}, first, second, to=DISCORD)

    first_lines = [message["text"].splitlines()[0] for message in messages]
    assert len(first_lines) == 2, first_lines
    assert "津波の心配なし" in first_lines[0]
    assert "津波警報等" in first_lines[1]


@pytest.mark.parametrize("code", TSUNAMI_COMMENTS)
def test_the_first_line_and_the_outlook_agree_on_every_comment(code):
    risk = TSUNAMI_COMMENTS[code].risk
    comment = {"text": TSUNAMI_COMMENTS[code].text, "codes": [code]}
    report = Event().report({NOTO: "5+"}, comments={"forecast": comment})

    (message,) = posts({"kinds": "earthquake"}, report, to=DISCORD)
    telegram = read(encoded(report)).telegram

    assert Wording("ja").say(f"line.tsunami.{risk.value}") in message["text"].splitlines()[0]
    assert outlook(state_of(telegram.kind, [telegram])) is OUTLOOKS.get(code)
