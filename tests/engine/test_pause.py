"""`enabled: false` starts nothing, and leaves no reader with an alert that is over."""

import pytest

from tests.harness.play import HOOK, Threads, setup_of
from tests.harness.telegrams import NOTO, Event

E = Event()
RULES = [{"when": {"min_intensity": 4}}, {"when": {"min_tsunami": "advisory"}}]


@pytest.fixture(params=["rule", "destination"])
def paused(request):
    if request.param == "rule":
        return setup_of(*(rule | {"enabled": False} for rule in RULES))
    return setup_of(*RULES, to=HOOK | {"enabled": False})


def actions(threads, setup, *telegrams):
    return [data["action"] for data in threads.play(setup, *telegrams)]


def test_nothing_starts_and_no_cancel_comes_of_what_was_never_told(paused):
    telegrams = [E.eew(1, {NOTO: "7"}), E.cancel("VXSE45", 2, serial=1), E.tsunami({"360": "52"})]
    assert actions(Threads(), paused, *telegrams) == []


def test_a_cancel_and_a_lifting_still_go(paused):
    threads = Threads()
    begun = [E.eew(1, {NOTO: "4"}), E.tsunami({"360": "62"}, at=2)]
    assert actions(threads, setup_of(*RULES), *begun) == ["new", "new"]
    assert actions(threads, paused, E.eew(2, {NOTO: "5+"}, at=3)) == []
    over = [E.cancel("VXSE45", 4, serial=2), E.tsunami({"360": "60"}, at=900)]
    assert actions(threads, paused, *over) == ["cancel", "downgrade"]


def test_what_is_still_going_on_is_told_after_the_pause(paused):
    threads = Threads()
    threads.play(paused, E.eew(1, {NOTO: "4"}))
    assert actions(threads, setup_of(*RULES), E.eew(2, {NOTO: "4"})) == ["new"]
