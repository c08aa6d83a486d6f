"""A message that rests on a relay's copy says so, and claims no more than the copy does."""

from dataclasses import replace

import pytest

from bot.telegram import read
from tests.harness.play import HOOK, Threads, setup_of
from tests.harness.telegrams import EVENT, NOTO, WAJIMA, Event, encoded, hypocentre

E = Event()


def relayed(telegram, via="p2pquake", **changes):
    return replace(read(encoded(telegram)).telegram, via=via, **changes)


def play(rule, *telegrams, **options):
    return Threads().play(setup_of(rule, **options), *telegrams)


@pytest.mark.parametrize("own", [{}, {"text": "Run"}, {"text": "Look: {{ text }}"}])
@pytest.mark.parametrize(
    ("via", "language", "relay", "agency"),
    [
        ("p2pquake", "ja", "P2P地震情報", "気象庁"),
        ("p2pquake", "en", "P2PQuake", "Japan Meteorological Agency"),
        ("wolfx", "en", "Wolfx Project", "Japan Meteorological Agency"),
    ],
)
def test_the_relay_is_credited_beside_jma_whatever_the_wording(own, via, language, relay, agency):
    copy = relayed(E.eew(1, {NOTO: "4"}), via)
    (line,) = play({"when": {}, **own}, copy, to=HOOK | {"language": language})
    assert line["via"] == via
    assert line["text"].count(relay) == 1
    assert agency in line["text"].splitlines()[-1]
    assert relay in line["footer"]


def test_the_credit_lasts_while_the_message_rests_on_the_copy():
    lines = play({}, relayed(E.flash({NOTO: "4"})), E.located(), E.report({NOTO: "4"}))
    assert [line["via"] for line in lines] == ["p2pquake", "p2pquake", None]
    assert "P2P" not in lines[-1]["text"]


def test_two_relays_are_both_credited():
    warning = relayed(E.eew(1, {NOTO: "5-"}, code="VXSE43", warned=[NOTO]))
    lines = play({}, warning, relayed(E.eew(2, {NOTO: "5+"}), "wolfx"))
    assert "Wolfx Project、P2P地震情報 経由" in lines[-1]["text"]


def test_a_cancel_credits_whoever_brought_it():
    copy, cancel = relayed(E.eew(1, {NOTO: "4"}), "wolfx"), E.cancel("VXSE45", 2, 1)
    assert play({}, copy, cancel)[-1]["via"] is None
    assert "Wolfx Project" in play({}, copy, relayed(cancel, "wolfx"))[-1]["text"]


def test_only_jmas_own_ids_are_listed():
    (line,) = play({}, relayed(E.flash({NOTO: "4"}), event_ids=("provisional-1",)))
    assert (line["event_id"], line["event_ids"]) == ("provisional-1", [])
    assert play({}, E.flash({NOTO: "4"}))[0]["event_ids"] == [EVENT]


def test_a_copy_without_classes_erases_none():
    full = E.eew(1, {NOTO: "4"}, classes={NOTO: "2"})
    warning = relayed(E.eew(1, {NOTO: "5-"}, code="VXSE43", warned=[NOTO], at=3))
    assert play({}, full, warning)[-1]["long_period"] == 2


@pytest.mark.parametrize(("updates", "expected"), [("all", ["new", "update"]), ("major", ["new"])])
def test_a_full_copy_that_only_drops_the_credit_is_a_minor_update(updates, expected):
    report = E.report({NOTO: "4"}, {WAJIMA: "4"}, {"1720402": "4"})
    lines = play({}, relayed(report), report, to=HOOK | {"updates": updates})
    assert [line["action"] for line in lines] == expected


def test_the_full_copy_of_what_no_message_rests_on_changes_nothing():
    flash = E.flash({NOTO: "4"})
    lines = play({}, relayed(flash), E.report({NOTO: "4"}), flash)
    assert [line["via"] for line in lines] == ["p2pquake", None]


def test_a_copy_calls_no_place_unshaken():
    (line,) = play({"areas": ["石川県", "大阪府"]}, relayed(E.report({NOTO: "4"})))
    assert "大阪府：今のところ震度の発表なし" in line["text"]


def test_a_magnitude_that_a_copy_lacks_is_not_called_unknown_to_jma():
    (line,) = play({}, relayed(E.located(hypocentre(None))))
    assert "M不明" not in line["text"]
