"""A fixed set of seeds passes and replays exactly, and known faults do not get past the checks."""

import subprocess
import sys

import pytest

from tests.harness.process import ENVIRONMENT
from tests.simulation.faults import FAULTS, catches
from tests.simulation.seeds import SEEDS_IN_CI, simulate

BATCH = 20
_FOUND_A_FAULT = (
    253,
    282,
    485,
    953,
    1200,
    1461,
    1600,
    2437,
    3355,
    3775,
    6945,
    8255,
    8448,
    10810,
    11865,
    13823,
)
# From `make faults`, for those that few seeds meet.
_LIKELY_SEED = {
    "never_retry": 8,
    "serve_by_id": 40,
    "let_a_relay_outrank_jma": 11,
    "take_no_answer_for_no_delivery": 193,
    "take_over_its_own_lease": 164,
    "fold_a_strong_earthquake": 22,
    "let_an_edit_hold_a_post": 130,
    "pace_a_first_warning": 87,
    "hide_a_loss_from_the_operator": 23,
    "ignore_the_shared_limit": 4,
    "ignore_quiet_hours": 22,
    "withhold_a_warning_after_a_refusal": 72,
    "drop_the_updates": 25,
    "collapse_a_programs_actions": 36,
    "trust_the_wall_clock_across_a_restart": 73,
    "leave_a_loss_unlisted": 6,
    "leave_a_siren_on": 84,
    "skip_a_revision": 6,
    "know_a_destination_by_its_name": 2,
    "hold_posts_for_a_limit_on_edits": 2,
    "ping_with_every_post": 1,
}


@pytest.mark.parametrize("first", range(0, SEEDS_IN_CI, BATCH))
def test_seeds_pass(first):
    complaints = {seed: simulate(seed).complaints for seed in range(first, first + BATCH)}
    failed = {seed: found for seed, found in complaints.items() if found}
    assert not failed, "`make simulate SEED=n` replays one"


@pytest.mark.parametrize("seed", _FOUND_A_FAULT)
def test_a_seed_that_once_failed_passes(seed):
    assert not simulate(seed).complaints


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


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_that_is_put_in_is_caught(name):
    # Any change to the code moves what a seed meets, so the others stay as a fallback.
    seeds = (_LIKELY_SEED.get(name, 0), *range(SEEDS_IN_CI))
    assert any(catches(name, seed) for seed in seeds)
