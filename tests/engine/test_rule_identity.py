"""A rule is known by what it is, whatever it is called and wherever it stands."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest

from bot.store.migrations.with_rules import ThreadCompleter
from tests.harness.play import Threads, setup_of
from tests.harness.telegrams import NOTO, OSAKA, Event

E = Event()
ISHIKAWA = {"areas": "石川県", "min_intensity": 4}
LOUD = {"when": ISHIKAWA | {"kinds": "eew"}, "mention": "here", "text": "{{ action }}!"}
OTHER = {"when": {"areas": "大阪府", "min_intensity": 4}, "mention": "everyone", "text": "Osaka"}
QUIET = {"when": {"min_intensity": 3}}
CHANGES = {
    "renamed": ([LOUD | {"name": "old"}], [LOUD | {"name": "new"}]),
    "one inserted above": ([LOUD], [OTHER, LOUD]),
    "one removed above": ([OTHER, LOUD], [LOUD]),
    "reordered": ([QUIET, LOUD], [LOUD, QUIET]),
    "names swapped": (
        [LOUD | {"name": "a"}, OTHER | {"name": "b"}],
        [LOUD | {"name": "b"}, OTHER | {"name": "a"}],
    ),
    "twins renamed": ([LOUD, LOUD], [LOUD | {"name": "a"}, LOUD | {"name": "b"}]),
}


def upgrade(threads, setup):
    """Reduce the threads to what schema 0001 stored, and upgrade them under these rules."""
    for key, thread in threads.stored.items():
        told = {}
        for name, recipient in thread.told.items():
            only_names = tuple(replace(rule, fingerprint="") for rule in recipient.rules)
            told[name] = replace(recipient, rules=only_names, says="")
        told = ThreadCompleter(thread, setup.rules, {}).complete_all(told, {})
        threads.stored[key] = replace(thread, told=told)


def said(lines):
    """The rule's own words. The built-in message follows them where `QUIET` matches too."""
    return [(line["action"], line["text"].splitlines()[0]) for line in lines]


@pytest.mark.parametrize("change", CHANGES)
def test_two_instances_with_different_names_act_as_one(change):
    one, other = (setup_of(*rules) for rules in CHANGES[change])
    threads = Threads()
    assert said(threads.play(one, E.eew(1, {NOTO: "4"}))) == [("new", "new!")]
    assert threads.play(other, E.eew(2, {NOTO: "4"})) == []
    assert said(threads.play(other, E.eew(3, {NOTO: "5-"}))) == [("escalation", "escalation!")]
    assert threads.play(one, E.eew(4, {NOTO: "5-"})) == []
    assert said(threads.play(one, E.cancel("VXSE45", 5, 4))) == [("cancel", "【取消】cancel!")]


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize(
    ("following", "expected"),
    [
        ([E.eew(2, {NOTO: "4"})], []),
        ([E.cancel("VXSE45", 2, 1)], [("cancel", "【取消】cancel!")]),
    ],
)
def test_a_thread_of_the_previous_release_carries_on(change, following, expected):
    before, after = (setup_of(*rules) for rules in CHANGES[change])
    threads = Threads()
    threads.play(before, E.eew(1, {NOTO: "4"}))
    upgrade(threads, after)
    assert said(threads.play(after, *following)) == expected


def test_a_rule_renamed_at_the_upgrade_is_known_when_it_holds_again():
    before, after = (setup_of(QUIET, LOUD | {"name": name}) for name in ("old", "new"))
    threads = Threads()
    threads.play(before, E.eew(1, {NOTO: "4"}), E.eew(2, {NOTO: "3"}))
    upgrade(threads, after)
    lines = threads.play(after, E.eew(3, {NOTO: "3", OSAKA: "3"}), E.eew(4, {NOTO: "4"}))
    assert [line["action"] for line in lines] == ["update", "update"]
    assert lines[-1]["rules"] == ["rule-1", "new"]


def test_a_rule_renamed_at_the_upgrade_words_its_cancel_though_it_no_longer_holds():
    threads = Threads()
    threads.play(setup_of(LOUD), E.eew(1, {NOTO: "4"}), E.eew(2, {NOTO: "3"}))
    renamed = setup_of(LOUD | {"name": "new"})
    upgrade(threads, renamed)
    lines = threads.play(renamed, E.cancel("VXSE45", 3, 2))
    assert said(lines) == [("cancel", "【取消】cancel!")]


def test_an_edited_rule_keeps_its_name_and_takes_its_new_wording():
    threads = Threads()
    threads.play(setup_of(LOUD), E.eew(1, {NOTO: "4"}))
    edited = setup_of(LOUD | {"text": "{{ action }}?", "mention": "everyone"})
    lines = threads.play(edited, E.eew(2, {NOTO: "4"}), E.cancel("VXSE45", 3, 2))
    assert said(lines) == [("cancel", "【取消】cancel?")]


def test_a_rule_that_inherits_a_removed_rules_position_still_escalates():
    threads = Threads()
    threads.play(setup_of(LOUD, OTHER), E.eew(1, {NOTO: "4"}))
    (line,) = threads.play(setup_of(OTHER), E.eew(2, {NOTO: "4", OSAKA: "4"}))
    assert (line["action"], line["mention"]) == ("escalation", ["everyone"])


def test_a_renamed_rule_keeps_its_downgrade():
    threads = Threads()
    observed = LOUD | {"when": ISHIKAWA | {"kinds": "earthquake"}}
    threads.play(setup_of(observed), E.report({NOTO: "4"}))
    corrected = E.report({NOTO: "2"}, at=400, serial=2, infoType="訂正")
    (line,) = threads.play(setup_of(observed | {"name": "new"}), corrected)
    assert (line["text"], line["rules"]) == ("【下方修正】downgrade!", ["new"])


def test_a_waiting_message_keeps_its_wording_through_a_rename():
    lines = Threads().play(setup_of(LOUD), E.eew(1, {NOTO: "4"}), sent_by=setup_of(OTHER, LOUD))
    assert said(lines) == [("new", "new!")]


def test_a_fingerprint_is_the_same_in_every_process():
    program = (
        "from tests.harness.play import setup_of; print(setup_of({}).rules.rules[0].fingerprint)"
    )
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert printed.strip() == setup_of({}).rules.rules[0].fingerprint
