from bot.delivery.limits import Gate, RateLimit, retry_delay
from bot.destinations import Outcome, Verdict
from bot.destinations.base import Bucket


def answered(budget, remaining, at=100, edit=False, bucket="one"):
    outcome = Outcome(Verdict.DELIVERED, bucket=Bucket(bucket, 5, remaining, 2))
    budget.spend(outcome, edit, 0, at)
    return budget


def test_edits_leave_room_in_the_bucket():
    budget = answered(RateLimit(), remaining=2)
    assert budget.free_at(edit=False) <= 100
    assert budget.free_at(edit=True) > 102
    assert answered(budget, remaining=0).free_at(edit=False) > 102


def test_posts_and_edits_may_have_buckets_of_their_own():
    budget = answered(answered(RateLimit(), 0), 4, edit=True, bucket="other")
    assert budget.free_at(edit=True) == 100
    assert budget.free_at(edit=False) > 102


def test_a_busy_channel_slows_the_edits_of_one_message():
    budget = RateLimit()
    for at in range(14):
        answered(budget, 4, at)
    assert budget.next_routine_edit_at(13, now=14, per_minute=30) == 0
    assert answered(budget, 4, 14).next_routine_edit_at(14, now=15, per_minute=30) == 18
    assert budget.next_routine_edit_at(14, now=70, per_minute=30) == 0


def test_the_gate_keeps_room_for_new_messages():
    gate = Gate()
    for _ in range(37):
        gate.spend(100)
    assert gate.room(100.5, edit=True) == 0
    assert gate.room(100.5) == 13
    assert gate.room(101.2) == 50


def test_a_request_counts_from_when_it_really_left_or_not_at_all():
    gate = Gate(sent=[100, 100])
    gate.correct(100, sent_at=100.5)
    gate.correct(100, sent_at=None)
    assert gate.room(100.6) == gate.room(101.5) == 49


def test_retries_begin_within_a_second_and_slow_down():
    assert retry_delay(1, current=True) < 1
    assert all(40 < retry_delay(failures, current=True) <= 60 for failures in (10, 5000))
    assert 60 < retry_delay(5000, current=False) <= 600


def test_after_a_5xx_an_urgent_message_waits_a_minute_at_most():
    limit = RateLimit()
    limit.spend(Outcome(Verdict.RETRY, "HTTP 503", wait=3600), False, 0, 100)
    assert limit.free_at(edit=False) == 3700
    assert limit.free_at(edit=False, urgent=True) == 160


def test_a_reload_ends_a_long_wait_but_not_a_rate_limit():
    long, short = RateLimit(), RateLimit()
    for limit, wait in ((long, 3600), (short, 20)):
        limit.spend(Outcome(Verdict.THROTTLED, wait=wait), False, 0, 100)
        limit.clear_long_waits(101)
    assert long.free_at(edit=False) <= 101
    assert short.free_at(edit=False) == 120
