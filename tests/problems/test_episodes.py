import pytest

from bot.problems import EVENTS, Problem
from bot.problems.episodes import Episodes
from bot.render.wording import Wording

DOWN, STUCK = Problem("source_down", "jma", "HTTP 503"), Problem("destination_stuck", "a", "")


def heard(problem, present, seconds, step=1, reachable=lambda second: True):
    """When the operator hears of a beginning (+) or an end (-)."""
    episodes, told, notes = Episodes(), {}, []
    for now in range(0, seconds, step):
        episodes.follow([problem] if present(now) else [], now)
        due = episodes.due(told, 300, now)
        for note in due if reachable(now) else ():
            notes.append(f"{'-' if note.ended else '+'}{now}")
            told = {} if note.ended else {problem.key: problem}
            if note.ended:
                episodes.close(problem)
    return notes


def test_a_short_outage_is_not_told():
    assert heard(DOWN, lambda now: now < 290, 1000) == []


def test_a_long_outage_is_told_once_and_so_is_its_end():
    assert heard(DOWN, lambda now: now < 900, 2000) == ["+300", "-904"]


def test_a_source_that_is_up_only_for_moments_is_down():
    assert heard(DOWN, lambda now: now % 100 > 1, 1000) == ["+302"]


@pytest.mark.parametrize("period", [4, 20, 120, 600, 3600])
def test_a_day_of_flapping_is_at_most_two_beginnings_and_their_ends(period):
    notes = heard(STUCK, lambda now: now < 86400 and now % period < period / 2, 100_000, step=2)
    assert "".join(note[0] for note in notes) in ("+-", "+-+-")


def test_a_problem_that_returns_much_later_is_a_new_one():
    notes = heard(STUCK, lambda now: now % 20_000 < 10, 30_000)
    assert notes == ["+0", "-14", "+20000", "-20014"]


def test_what_could_not_be_told_in_time_is_told_afterwards():
    notes = heard(DOWN, lambda now: now < 400, 600, reachable=lambda now: now >= 500)
    assert notes == ["+500", "-501"]


@pytest.mark.parametrize("event", EVENTS)
def test_each_event_has_its_words_in_japanese_and_english(event):
    keys = [f"system.{event}", f"system.{EVENTS[event].ends_with}"]
    # A chat's readers are told of an outage in one sentence, with no explanation under it.
    if event != "alerts_stopped":
        keys += [f"{key}_meaning" for key in keys]
    assert [key for key in keys if Wording("ja").say(key) == Wording("en").say(key)] == []
