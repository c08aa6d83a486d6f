import base64
import io

import pytest
from PIL import Image

from bot.destinations import Verdict
from tests.harness.limits import teams_card, teams_texts
from tests.harness.play import play
from tests.harness.sending import TEAMS, Sender, advice_on
from tests.harness.telegrams import NOTO, Event, hypocentre

E = Event()


@pytest.mark.parametrize(
    ("intensity", "colour", "style"),
    [("3", "0041ff", "accent"), ("5-", "ffe600", "warning"), ("7", "b40068", "attention")],
)
def test_the_card_is_in_jmas_colour(intensity, colour, style):
    (line,) = play({}, E.flash({NOTO: intensity}), to=TEAMS)
    stripe, head, *_ = teams_card(line["body"])["body"]
    picture = Image.open(io.BytesIO(base64.b64decode(stripe["url"].partition(",")[2])))
    assert bytes(picture.getpixel((63, 0))).hex() == colour
    assert head["style"] == style


def test_the_card_says_all_that_the_text_says():
    (line,) = play({}, E.report({NOTO: "6+"}), to=TEAMS)
    assert teams_texts(line["body"]) == line["text"].replace("■ ", "").split("\n")


def test_text_stays_text():
    hostile = "**b** _i_ [x](https://evil.example/a) <at>a</at> {{DATE(2020)}}\n- a\n1. b\n# c"
    report = E.report({NOTO: "3"}, quake=hypocentre(name=hostile), comments={"free": hostile})
    text = "\n".join(teams_texts(play({}, report, to=TEAMS)[0]["body"]))
    forbidden = ["**", "_i", "[x]", "https://", "<at>", "{{", "\n- ", "\n1. ", "\n#"]
    assert [each for each in forbidden if each in text] == []


def test_only_a_user_is_mentioned(teams):
    Sender(teams.destination()).post(mentions=["here", "user:7", "user:aki@example.com"])
    (entity,) = teams_card(teams.channels["general"][0])["msteams"]["entities"]
    assert entity["mentioned"]["id"] == "aki@example.com"


def test_check_points_out_a_mention_of_the_channel_and_an_old_connector():
    to = TEAMS | {"url": "https://example.webhook.office.com/webhookb2/a", "digest": "weekly"}
    connector, mention = advice_on(to, {"name": "loud", "when": {}, "mention": "here"})
    assert "Workflows" in connector
    assert "rule loud" in mention


def test_a_workflow_that_is_switched_off_is_no_bad_card(teams):
    teams.answer_next(400, {"error": {"code": "WorkflowTriggerIsNotEnabled"}})
    outcome = Sender(teams.destination()).post()
    assert outcome.verdict is Verdict.DESTINATION_GONE
    assert "switched off" in outcome.reason


def test_a_plain_workflow_needs_no_advice():
    assert advice_on(TEAMS) == []
