"""From what waits in a lane to its next request."""

import math

import pytest

from bot.delivery.job import Context, Post
from bot.delivery.limits import RateLimit
from bot.delivery.plan import next_job, plan
from bot.engine import Alert
from bot.store.lanes import Queued
from bot.store.outbox import Delivery
from tests.harness.play import DISCORD, HOOK, SLACK, setup_of

NOW = 1000.0
POSTED = Post(standing=True, reference={"id": "1"})
PRIORITIES = {"new": 1, "escalation": 1, "downgrade": 1, "cancel": 0, "map": 3}


def row(number, action, thread="t", due_at=0, kind="earthquake", **alert):
    alert = Alert(kind, str(number), alert.pop("pressed_at", NOW), **alert)
    priority = PRIORITIES.get(action, 2)
    return Delivery(number, "uid", thread, action, priority, 0, False, 0, due_at, alert)


def planned(actions, post=POSTED, to=DISCORD):
    """The job, and the state in which each closed row ends."""
    queue = [row(n, a) if isinstance(a, str) else a for n, a in enumerate(actions, 1)]
    job, closed = next_job(queue, post, setup_of({}, to=to).destination("out"), NOW - 180)
    return job, {each.row.id: each.state.value for each in closed}


def plan_lane(*rows, limit=None, disabled=None, name="out", now=NOW):
    setup = setup_of({}, to=HOOK)
    key = setup.destinations["out"].name if name == "out" else name
    waiting = [Queued(each, key, "lane", None, disabled) for each in rows]
    return plan(waiting, limit or RateLimit(), Context(setup, now, now))


@pytest.mark.parametrize(("to", "edit"), [(DISCORD, True), (SLACK, False), (HOOK, False)])
def test_an_update_is_an_edit_where_that_is_possible(to, edit):
    job, _ = planned(["update"], to=to)
    assert job.action == "update"
    assert job.edit is edit


def test_an_update_whose_message_was_deleted_is_posted():
    job, _ = planned(["update"], Post(standing=True))
    assert not job.edit


@pytest.mark.parametrize("action", ["update", "escalation"])
def test_the_first_message_to_arrive_goes_out_as_new(action):
    job, _ = planned([action], Post())
    assert job.action == "new"
    assert not job.edit


def test_waiting_edits_collapse_into_the_newest_which_stays_major():
    job, closed = planned([row(1, "update", major=True), "update", "update"])
    assert job.row.id == 3
    assert job.content.major
    assert closed == {1: "skipped", 2: "skipped"}


def test_a_slack_webhook_keeps_major_updates_and_a_generic_one_keeps_all():
    queue = ["update", row(2, "update", major=True), "update"]
    assert planned(queue, to=SLACK)[1] == {1: "skipped"}
    assert planned(queue, to=HOOK)[1] == {}


def test_a_message_that_has_waited_says_the_latest():
    job, _ = planned(["new", "update", "update"], Post())
    assert job.row.id == 1
    assert job.content.event_id == "3"


def test_a_row_is_as_urgent_as_the_cancel_behind_it():
    job, _ = planned(["new", "cancel"], Post())
    assert job.action == "new"
    assert job.priority == 0


@pytest.mark.parametrize("action", ["cancel", "downgrade"])
def test_a_retraction_is_dropped_only_if_nothing_can_have_arrived(action):
    assert planned([action], Post()) == (None, {1: "dropped"})
    assert planned([action], Post(uncertain=True))[0].action == action


def test_an_old_early_warning_expires_but_its_edit_does_not():
    old = {"kind": "eew", "pressed_at": NOW - 181}
    assert planned([row(1, "escalation", **old)]) == (None, {1: "expired"})
    assert planned([row(1, "update", **old)])[0].edit


def test_a_map_gives_way_to_text_and_needs_a_message():
    job, closed = planned(["map", "update"])
    assert job.action == "update"
    assert closed == {1: "skipped"}
    assert planned(["map"], Post()) == (None, {1: "skipped"})


def test_a_retried_row_that_is_older_than_what_was_delivered_is_skipped():
    assert planned(["new"], Post(standing=True, last_row=2)) == (None, {1: "skipped"})


def test_the_most_urgent_thread_that_is_ready_goes_first():
    urgent = row(3, "new", "c")._replace(priority=0)
    assert plan_lane(row(1, "new", "a"), row(2, "new", "b"), urgent).job.row.id == 3
    waiting = urgent._replace(due_at=NOW + 5)
    assert plan_lane(row(1, "new", "a"), row(2, "new", "b"), waiting).job.row.id == 1


def test_a_lane_waits_for_its_rate_limit():
    lane = plan_lane(row(1, "new"), limit=RateLimit(not_before=NOW + 2))
    assert lane.job is None
    assert lane.due_at == NOW + 2


def test_a_disabled_destination_fails_all_that_waits():
    lane = plan_lane(row(1, "new"), row(2, "withdraw"), disabled="HTTP 410")
    assert [closed.state for _, closed in lane.closed] == ["failed", "skipped"]
    assert lane.due_at == math.inf


def test_an_unknown_destination_is_given_time_to_be_loaded():
    assert plan_lane(row(1, "new"), name="other", now=10).closed == []
    ((_, closed),) = plan_lane(row(1, "new"), name="other").closed
    assert closed.reason == "it is no longer configured"


def test_a_job_knows_when_a_waiting_message_falls_due():
    assert plan_lane(row(1, "new", "a", due_at=NOW + 5), row(2, "new")).job.give_way_at == NOW + 5


@pytest.mark.parametrize("later", ["escalation", "cancel"])
def test_the_retry_of_an_unanswered_message_never_says_something_older(later):
    job, closed = planned(["new", "update", "update", later], Post(uncertain=True))
    assert (job.row.id, job.content.event_id) == (1, "3")
    assert closed == {2: "skipped"}
