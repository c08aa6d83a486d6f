"""A fixed set of seeds passes and replays exactly, and known faults do not get past the checks."""

import subprocess
import sys

import pytest

from tests.harness.process import ENVIRONMENT
from tests.simulation.faults import FAULTS, catches
from tests.simulation.seeds import SEEDS_IN_CI, simulate

BATCH = 20
# From `make faults`, for those that few seeds meet.
_LIKELY_SEED = {}


@pytest.mark.parametrize("first", range(0, SEEDS_IN_CI, BATCH))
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


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_that_is_put_in_is_caught(name):
    # Any change to the code moves what a seed meets, so the others stay as a fallback.
    seeds = (_LIKELY_SEED.get(name, 0), *range(SEEDS_IN_CI))
    assert any(catches(name, seed) for seed in seeds)
