"""A fixed set of seeds passes and replays exactly, and known faults do not get past the checks."""

import subprocess
import sys
from dataclasses import replace

import pytest

from bot.delivery import claim, leases
from bot.delivery.limits import RateLimit
from bot.delivery.record import PendingWrites
from bot.engine import swarms
from bot.engine.actions import decide
from bot.jobs.watchdog import Watchdog
from bot.store import destinations
from tests.harness.process import ENVIRONMENT
from tests.simulation.seeds import simulate

BATCH = 30


@pytest.mark.parametrize("first", range(0, 4 * BATCH, BATCH))
def test_seeds_pass(first):
    complaints = {seed: simulate(seed).complaints for seed in range(first, first + BATCH)}
    failed = {seed: found for seed, found in complaints.items() if found}
    assert not failed, "`make simulate SEED=n` replays one"


def test_a_seed_replays_exactly_in_another_process(request):
    replayed = subprocess.run(
        [sys.executable, "-m", "tests.simulation", "--seed", "23"],
        cwd=request.config.rootpath,
        env=ENVIRONMENT | {"PYTHONHASHSEED": "1"},
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    assert replayed.stdout.splitlines() == simulate(23).story


def no_answer_means_not_delivered(patch):
    patch.setattr(claim, "_doubt_abandoned", lambda connection, due: None)
    add_failure = PendingWrites._add_failure
    patch.setattr(
        PendingWrites,
        "_add_failure",
        lambda writes, job, outcome: add_failure(writes, job, replace(outcome, uncertain=False)),
    )


def known_by_name(patch):
    patch.setattr(destinations, "_SAME", destinations._SAME[-1:])


def its_own_lease_is_taken_for_a_dead_ones(patch):
    patch.setattr(leases.Leases, "_is_abandoned", lambda self, token: True)


def a_limit_on_edits_holds_everything(patch):
    spend = RateLimit.spend
    patch.setattr(
        RateLimit,
        "spend",
        lambda limit, outcome, *rest: spend(limit, replace(outcome, edits_only=False), *rest),
    )


def an_edit_never_gives_way(patch):
    patch.setattr(leases.Leases, "_give_way", lambda self, job: None)


def everything_is_folded(patch):
    patch.setattr(swarms._Counter, "_is_exempt", lambda self, decision: False)


def every_escalation_is_paced(patch):
    patch.setattr(decide, "_first_warning", lambda told, now: False)


def the_operator_is_never_told(patch):
    patch.setattr(Watchdog, "check", Watchdog.look)


@pytest.mark.parametrize(
    ("put_back", "complaint", "likely_seed"),
    [
        (no_answer_means_not_delivered, "and never its", 64),
        (known_by_name, "which it was not owed", 57),
        (its_own_lease_is_taken_for_a_dead_ones, "although it had answered", 18),
        (a_limit_on_edits_holds_everything, "for no good reason", 30),
        (an_edit_never_gives_way, "for no good reason", 81),
        (everything_is_folded, "was folded", 27),
        (every_escalation_is_paced, "urgent escalation", 214),
        (the_operator_is_never_told, "the operator heard of no problem", 11),
    ],
)
def test_it_catches_a_fault_that_is_put_back(monkeypatch, put_back, complaint, likely_seed):
    put_back(monkeypatch)
    # Any change to the code moves what a seed meets, so the others stay as a fallback.
    seeds = (likely_seed, *range(300))
    assert any(complaint in "".join(simulate(seed).complaints) for seed in seeds)
