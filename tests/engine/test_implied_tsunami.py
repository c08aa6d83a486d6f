"""A chat that hears of shaking hears of a tsunami."""

import pytest

from bot.sources.needs import needed_kinds
from bot.store.subscriptions import Subscription
from tests.harness.play import (
    DISCORD,
    HOOK,
    LINE,
    Threads,
    dry_run_messages,
    dumped,
    posts,
    setup_of,
)
from tests.harness.process import command
from tests.harness.telegrams import Event

E = Event()
MIYAGI, NOTO_COAST = "220", "360"
ISHINOMAKI = {"areas": "石巻市", "min_intensity": 4}
MAJOR = E.tsunami({MIYAGI: ("52", "10")})
LIFTING = E.tsunami({MIYAGI: "60"}, at=9000)


def actions(rules, *telegrams, to=DISCORD):
    return [line["action"] for line in posts(rules, *telegrams, to=to)]


@pytest.mark.parametrize("to", [DISCORD, LINE, {"type": "console"}], ids=lambda to: to["type"])
@pytest.mark.parametrize(
    "when",
    [
        ISHINOMAKI,
        {"min_intensity": 4},
        {"areas": "宮城県", "warning": True},
        {"areas": "宮城県", "min_long_period": 2},
        {"min_magnitude": 7},
    ],
)
def test_a_rule_about_shaking_brings_the_warning_and_its_lifting(when, to):
    warning, lifting = posts(when, MAJOR, LIFTING, to=to)
    assert "大津波警報" in warning["text"].splitlines()[0]
    assert lifting["action"] == "downgrade"


def test_it_has_the_rules_name_and_mention_and_the_built_in_wording():
    rule = {"name": "town", "when": ISHINOMAKI, "mention": "here", "text": "地震です"}
    (warning,) = posts(rule, MAJOR, to=DISCORD)
    assert (warning["rules"], warning["mention"]) == (["town"], ["here"])
    assert warning["text"] == posts({"areas": "石巻市"}, MAJOR, to=DISCORD)[0]["text"]


def test_it_brings_no_advisory_and_no_other_coast():
    assert actions(ISHINOMAKI, E.tsunami({MIYAGI: "62", NOTO_COAST: ("52", "5")})) == []


def test_writing_kinds_opts_out():
    assert actions(ISHINOMAKI | {"kinds": ["eew", "earthquake"]}, MAJOR) == []


def test_a_generic_webhook_gets_only_what_its_rules_name():
    assert actions(ISHINOMAKI, MAJOR, to=HOOK) == []


def test_a_tsunami_rule_of_the_chats_own_decides():
    own = {"areas": "石巻市", "min_tsunami": "major"}
    assert actions([ISHINOMAKI, own], E.tsunami({MIYAGI: ("51", "3")})) == []


@pytest.mark.parametrize(
    "other", [{"when": {"min_tsunami": "advisory"}, "enabled": False}, {"areas": "長野県"}]
)
def test_a_tsunami_rule_that_cannot_match_does_not_count(other):
    assert actions([ISHINOMAKI, other], MAJOR) == ["new"]


def test_a_pause_holds_for_it_too():
    assert actions({"when": ISHINOMAKI, "enabled": False}, MAJOR) == []
    assert actions(ISHINOMAKI, MAJOR, to=DISCORD | {"enabled": False}) == []


def test_editing_the_rule_in_mid_tsunami_pings_nobody_again():
    threads = Threads()
    threads.play(setup_of({"when": ISHINOMAKI, "mention": "here"}, to=DISCORD), MAJOR)
    edited = {"when": {"areas": "石巻市", "min_intensity": 3}, "mention": "here", "name": "other"}
    later = threads.play(setup_of(edited, to=DISCORD), E.tsunami({MIYAGI: ("52", "10")}, at=200))
    assert [line["action"] for line in later] == ["update"]


def test_the_sources_are_asked_for_tsunami():
    assert "tsunami" in needed_kinds(setup_of(ISHINOMAKI, to=DISCORD))
    assert "tsunami" not in needed_kinds(setup_of(ISHINOMAKI, to=HOOK))


@pytest.mark.parametrize(
    ("kinds", "conditions", "told"),
    [
        (["earthquake", "tsunami"], {}, 1),
        (["earthquake"], {}, 0),
        (["earthquake", "tsunami"], {"kinds": "earthquake"}, 0),
    ],
)
def test_a_subscription_brings_it_within_the_bots_kinds(kinds, conditions, told):
    setup = setup_of({"nankai": "調査中"}, discord_bot={"token": "a.b.c", "kinds": kinds})
    conditions = {"areas": "石巻市", "min_intensity": "4", **conditions}
    subscription = Subscription(1, "20", "30", "ja", conditions, "40")
    messages = dry_run_messages(setup.with_subscriptions([subscription]), [MAJOR])
    assert [list(message.sending.mentions) for message in messages] == [["role:40"]] * told


def test_check_says_it_and_no_longer_warns(tmp_path):
    keys = {
        "destinations": {"town": DISCORD, "pager": HOOK},
        "rules": [{"when": ISHINOMAKI, "to": ["town", "pager"]}],
    }
    (tmp_path / "rules.yaml").write_text(dumped(keys), "utf-8")
    said = command("check", folder=tmp_path).stdout
    assert "It also brings town the tsunami warnings and major warnings" in said
    assert "destination town" not in said
