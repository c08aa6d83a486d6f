"""Faults that are put into the real code, to show that the checks can fail.

`python -m tests.simulation.faults` prints the share of seeds that catch each.
"""

import argparse
import math
import multiprocessing
from dataclasses import replace

import pytest

from bot.delivery import claim, compose, leases, next_request, plan, record
from bot.delivery.limits import Gate, RateLimit
from bot.engine import Action, active, alert
from bot.engine.decide import decider, view
from bot.engine.decide.compare import Difference
from bot.engine.decide.urgency import Need
from bot.engine.state import slots
from bot.engine.swarms.counting import Counter
from bot.jobs import digest
from bot.jobs.watchdog import Watchdog
from bot.pipeline import Pipeline
from bot.queue.model import Status
from bot.store import destinations
from tests.simulation.loop import VirtualClock
from tests.simulation.seeds import SEEDS_IN_CI, simulate

# By name: what puts it in, and a part of the complaint that must catch it.
FAULTS = {}


def fault(*caught_by):
    def register(put_in):
        FAULTS[put_in.__name__] = put_in, caught_by
        return put_in

    return register


def wrap(patch, owner, name, wrapper):
    """`wrapper` is called with the real function, and then its arguments."""
    real = getattr(owner, name)
    patch.setattr(owner, name, lambda *arguments: wrapper(real, *arguments))


LATE = ("never came", "for no good reason")


@fault(*LATE)
def never_retry(patch):
    patch.setattr(record.PendingWrites, "_gives_up", lambda self, attempt, row: True)


@fault("the cancel that was due")
def drop_a_cancel(patch):
    def dropping(real, row, *rest):
        return (Status.DROPPED, "gone") if row.action is Action.CANCEL else real(row, *rest)

    wrap(patch, next_request, "_reason_to_close", dropping)


@fault("although it had answered")
def post_twice(patch):
    def forgetting(real, writes, result):
        first = result.attempt.row.attempts == 0 and not result.attempt.edit
        if first and getattr(result, "post", None):
            return writes._retry(
                result.attempt, result.attempt.row._replace(attempts=1), "again", 0
            )
        return real(writes, result)

    wrap(patch, record.PendingWrites, "add", forgetting)


@fault("the mention")
def lose_a_mention(patch):
    def only_at_first(real, attempt, late_by):
        return () if attempt.row.attempts or attempt.post.standing else real(attempt, late_by)

    wrap(patch, compose, "_mentions", only_at_first)


@fault("the fall of")
def skip_a_revision(patch):
    falls = {Difference.INTENSITY_FELL, Difference.COAST_LOWERED, Difference.PART_CANCELLED}
    wrap(patch, decider, "compare", lambda real, told, truth: real(told, truth) - falls)


@fault(*LATE, "an old state")
def let_a_relay_outrank_jma(patch):
    patch.setattr(Pipeline, "_from_the_future", lambda self, documents, behind: [])
    patch.setattr(
        slots, "_is_ahead", lambda copy, full: slots.rank(copy)[::-1] >= slots.rank(full)[::-1]
    )


@fault("waited behind")
def serve_by_id(patch):
    patch.setattr(view, "need_of", lambda state, watch, figures: Need())
    patch.setattr(alert, "_follows_up", lambda decision: False)


@fault("when it was outdated")
def send_what_is_outdated(patch):
    patch.setattr(next_request, "_collapse", lambda queue, post, destination, request: list(queue))


@fault("the cancel that was due", "the fall of")
def take_no_answer_for_no_delivery(patch):
    def certain(real, writes, result):
        return real(writes, result._replace(outcome=replace(result.outcome, uncertain=False)))

    patch.setattr(claim, "mark_maybe_delivered", lambda connection, due: None)
    wrap(patch, record.PendingWrites, "_add_failure", certain)


@fault("as news", "not owed", "never came")
def know_a_destination_by_its_name(patch):
    patch.setattr(destinations, "_SAME", destinations._SAME[-1:])


@fault("although it had answered")
def take_over_its_own_lease(patch):
    patch.setattr(leases.Leases, "_is_abandoned", lambda self, token: True)


@fault("for no good reason")
def hold_posts_for_a_limit_on_edits(patch):
    def for_all(real, limit, outcome, *rest):
        return real(limit, replace(outcome, edits_only=False), *rest)

    wrap(patch, RateLimit, "spend", for_all)


@fault("for no good reason")
def let_an_edit_hold_a_post(patch):
    patch.setattr(leases.Leases, "_give_way", lambda self, attempt: None)


@fault(*LATE)
def fold_a_strong_earthquake(patch):
    def may_fold(self, decision):
        name = decision.destinations[0]
        return name in self._rules.folding and name not in self._step.forewarned

    patch.setattr(Counter, "_may_fold", may_fold)


@fault("for no good reason")
def pace_a_first_warning(patch):
    patch.setattr(decider, "_is_first_warning", lambda *figures: False)
    wrap(
        patch, decider, "_escalation_can_wait", lambda real, told, truth, *rest: truth.kind == "eew"
    )


@fault("the operator heard of no problem")
def hide_a_loss_from_the_operator(patch):
    patch.setattr(Watchdog, "_note_delivery", lambda self, destination, failure: None)


@fault("in its quiet hours")
def ignore_quiet_hours(patch):
    patch.setattr(compose, "_is_quiet", lambda attempt, setup, now: False)


@fault("was pinged by")
def ping_with_every_post(patch):
    patch.setattr(
        compose,
        "_mentions",
        lambda attempt, late_by: (
            [*alert.mentions.due, *alert.mentions.repeats]
            if (alert := attempt.thread_alert)
            else []
        ),
    )


@fault("in 0 digests")
def leave_a_late_report_out_of_the_digests(patch):
    patch.setattr(digest, "_LATE_SECONDS", 0)


@fault("over its global limit")
def ignore_the_shared_limit(patch):
    patch.setattr(Gate, "spend", lambda self, now: None)


@fault(*LATE)
def withhold_a_warning_after_a_refusal(patch):
    patch.setattr(plan, "_is_worth_trying", lambda rows, post: False)


@fault("an old state")
def drop_the_updates(patch):
    wrap(patch, decider, "compare", lambda real, *both: real(*both) - {Difference.DETAIL})


@fault("never got the action")
def collapse_a_programs_actions(patch):
    patch.setattr("bot.destinations.webhook.Webhook.collapses", True)


@fault(*LATE, "a second summary", "as news")
def trust_the_wall_clock_across_a_restart(patch):
    patch.setattr(VirtualClock, "boot", None)


@fault("lost in silence")
def leave_a_loss_unlisted(patch):
    def unlisted(real, writes, row, state, reason):
        lost = state in (Status.FAILED, Status.EXPIRED)
        return real(writes, row, Status.SKIPPED if lost else state, reason)

    wrap(patch, record.PendingWrites, "_save", unlisted)


@fault("is left with an early warning")
def leave_a_siren_on(patch):
    wrap(patch, active, "_until", lambda real, *rest: math.inf)


def catches(name, seed):
    put_in, caught_by = FAULTS[name]
    with pytest.MonkeyPatch.context() as patch:
        put_in(patch)
        complaints = "\n".join(simulate(seed).complaints)
    return any(words in complaints for words in caught_by)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(FAULTS))
    parser.add_argument("--seeds", type=int, default=SEEDS_IN_CI)
    asked, fewest = parser.parse_args(), math.inf
    print("| Fault | Seeds that catch it | The first |\n|---|---|---|")
    with multiprocessing.Pool(maxtasksperchild=50) as pool:
        for name in asked.names:
            caught = pool.starmap(catches, [(name, seed) for seed in range(asked.seeds)], 5)
            first = caught.index(True) if any(caught) else "none"
            print(f"| {name} | {sum(caught) / asked.seeds:.0%} | {first} |", flush=True)
            fewest = min(fewest, sum(caught))
    return not fewest


if __name__ == "__main__":
    raise SystemExit(main())
