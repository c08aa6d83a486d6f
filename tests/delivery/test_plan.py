"""From what waits in a lane to its next request."""

import math

import pytest

from bot.delivery.attempt import Context
from bot.delivery.limits import RateLimit
from bot.delivery.next_request import next_request
from bot.delivery.plan import plan
from bot.delivery.post import LatestMessage, Post
from bot.engine import Action
from bot.engine.alert import ThreadAlert
from bot.engine.decide.urgency import Need, Urgency
from bot.queue.lanes import Queued
from bot.queue.model import Delivery, priority_of
from bot.telegram import Kind
from tests.harness.play import DISCORD, HOOK, SLACK, setup_of

NOW = 1000.0
POSTED = Post(standing=True, latest=LatestMessage({"id": "1"}))


def row(number, action, thread="t", due_at=0, kind="earthquake", **fields):
    fields = {"pressed_at": NOW, "cause": "telegram"} | fields
    alert = ThreadAlert(kind=Kind(kind), event_id=str(number), **fields)
    action = Action(action)
    priority = priority_of(action, alert)
    return Delivery(number, "uid", thread, action, priority, 0, False, 0, due_at, alert)


def planned(actions, post=POSTED, to=DISCORD):
    """The attempt, and the state in which each closed row ends."""
    queue = [row(n, a) if isinstance(a, str) else a for n, a in enumerate(actions, 1)]
    request = next_request(queue, post, setup_of({}, to=to).destination("out"), NOW - 180)
    return request.attempt, {closed.row.id: closed.status.value for closed in request.closed}


def plan_lane(*rows, limit=None, disabled=None, name="out", now=NOW):
    setup = setup_of({}, to=HOOK)
    key = setup.destinations["out"].name if name == "out" else name
    waiting = [Queued(each, key, "lane", None, disabled) for each in rows]
    return plan(waiting, limit or RateLimit(), Context(setup, now, now))


@pytest.mark.parametrize(("to", "edit"), [(DISCORD, True), (SLACK, False), (HOOK, False)])
def test_an_update_is_an_edit_where_that_is_possible(to, edit):
    attempt, _ = planned(["update"], to=to)
    assert attempt.action == "update"
    assert attempt.edit is edit


def test_an_update_whose_message_was_deleted_is_posted():
    attempt, _ = planned(["update"], Post(standing=True))
    assert not attempt.edit


@pytest.mark.parametrize("action", ["update", "escalation"])
def test_the_first_message_to_arrive_goes_out_as_new(action):
    attempt, _ = planned([action], Post())
    assert attempt.action == "new"
    assert not attempt.edit


def test_waiting_edits_collapse_into_the_newest_which_stays_major():
    attempt, closed = planned([row(1, "update", major=True), "update", "update"])
    assert attempt.row.id == 3
    assert attempt.alert.major
    assert closed == {1: "skipped", 2: "skipped"}


def test_a_slack_webhook_gets_the_newest_update_and_a_generic_one_gets_all():
    queue = ["update", row(2, "update", major=True), "update"]
    assert planned(queue, to=SLACK)[1] == {1: "skipped", 2: "skipped"}
    assert planned(queue, to=HOOK)[1] == {}


def test_a_message_that_has_waited_says_the_latest():
    attempt, _ = planned(["new", "update", "update"], Post())
    assert attempt.row.id == 1
    assert attempt.alert.event_id == "3"


def test_a_row_is_as_urgent_as_the_cancel_behind_it():
    cancel = row(2, "cancel", need=Need(Urgency.WARNING))
    attempt, _ = planned(["new", cancel], Post(), to=HOOK)
    assert attempt.action == "new"
    assert attempt.priority == cancel.priority


@pytest.mark.parametrize("action", ["cancel", "downgrade"])
def test_a_retraction_is_dropped_only_if_nothing_can_have_arrived(action):
    assert planned([action], Post()) == (None, {1: "dropped"})
    assert planned([action], Post(uncertain=True))[0].action == action


def test_an_old_early_warning_expires_but_its_edit_does_not():
    old = {"kind": "eew", "pressed_at": NOW - 181}
    assert planned([row(1, "escalation", **old)]) == (None, {1: "expired"})
    assert planned([row(1, "update", **old)])[0].edit


def test_a_map_gives_way_to_text_and_needs_a_message():
    attempt, closed = planned(["map", "update"])
    assert attempt.action == "update"
    assert closed == {1: "skipped"}
    assert planned(["map"], Post()) == (None, {1: "skipped"})


def test_a_retried_row_that_is_older_than_what_was_delivered_is_skipped():
    assert planned(["new"], Post(standing=True, last_row=2)) == (None, {1: "skipped"})


def test_the_most_urgent_thread_that_is_ready_goes_first():
    urgent = row(3, "new", "c")._replace(priority=0)
    assert plan_lane(row(1, "new", "a"), row(2, "new", "b"), urgent).attempt.row.id == 3
    waiting = urgent._replace(due_at=NOW + 5)
    assert plan_lane(row(1, "new", "a"), row(2, "new", "b"), waiting).attempt.row.id == 1


def test_a_lane_waits_for_its_rate_limit():
    lane = plan_lane(row(1, "new"), limit=RateLimit(not_before=NOW + 2))
    assert lane.attempt is None
    assert lane.due_at == NOW + 2


def test_a_disabled_destination_fails_all_that_waits():
    lane = plan_lane(row(1, "new"), row(2, "withdraw"), disabled="HTTP 410")
    assert [closed.status for _, closed in lane.closed] == ["failed", "skipped"]
    assert lane.due_at == math.inf


def test_an_unknown_destination_is_given_time_to_be_loaded():
    assert plan_lane(row(1, "new"), name="other", now=10).closed == []
    ((_, closed),) = plan_lane(row(1, "new"), name="other").closed
    assert closed.reason == "it is no longer configured"


def test_a_attempt_knows_when_a_waiting_message_falls_due():
    assert (
        plan_lane(row(1, "new", "a", due_at=NOW + 5), row(2, "new")).attempt.lease.give_way_at
        == NOW + 5
    )


@pytest.mark.parametrize(
    ("actions", "post", "danger", "expected"),
    [
        (["new", "update", "escalation"], Post(), 5, "new"),
        (["new", "update", "cancel"], Post(), 0, None),
        (["new", "update", "cancel"], Post(uncertain=True), 0, "cancel"),
        (["new", "downgrade"], Post(uncertain=True), 5, "downgrade"),
        (["escalation", "revision"], POSTED, 5, "escalation"),
        (["escalation", "downgrade"], POSTED, 0, "downgrade"),
        (["downgrade", "escalation", "update"], POSTED, 7, "escalation"),
        (["escalation", "cancel", "new"], POSTED, 5, "cancel"),
    ],
)
def test_all_that_waits_for_a_chat_leaves_as_one_post(actions, post, danger, expected):
    attempt, _ = planned(
        [row(n, a, need=Need(danger=danger)) for n, a in enumerate(actions, 1)], post, SLACK
    )
    assert (attempt and attempt.action) == expected
    if expected not in (None, "cancel"):
        assert attempt.alert.event_id == str(len(actions))


def test_a_map_behind_an_early_warning_does_not_age_it_by_a_stepped_clock():
    warning = row(1, "new", kind="eew")._replace(clock_offset=0)
    rows = warning, row(2, "map", kind="eew")
    waiting = [Queued(each, "out", "lane", None, None) for each in rows]
    lane = plan(
        waiting, RateLimit(), Context(setup_of({}, to=DISCORD, timeless=False), NOW + 3600, NOW)
    )
    assert lane.attempt.row.id == 1
