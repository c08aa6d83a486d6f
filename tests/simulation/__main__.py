"""`python -m tests.simulation --seeds N` runs N seeds on every core. `--seed N` tells one's story."""

import argparse
import multiprocessing
import os
import sys
import time
import traceback

from tests.simulation.seeds import simulate


def _complaints(seed):
    try:
        return seed, simulate(seed).complaints
    except Exception:
        return seed, [traceback.format_exc()]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--seed", type=int)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    asked = parser.parse_args()
    if asked.seed is not None:
        verdict = simulate(asked.seed)
        print(*verdict.story, *verdict.complaints, sep="\n")
        return bool(verdict.complaints)
    began, failed = time.monotonic(), 0
    with multiprocessing.Pool(asked.jobs, maxtasksperchild=50) as pool:
        seeds = range(asked.first, asked.first + asked.seeds)
        for seed, complaints in pool.imap_unordered(_complaints, seeds, 5):
            failed += bool(complaints)
            for complaint in complaints[:3]:
                print(f"seed {seed}: {complaint}", flush=True)
    print(f"{failed} of {asked.seeds} seeds failed, in {time.monotonic() - began:.0f} s.")
    if failed:
        print("`make simulate SEED=n` replays one, and tells its story.")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
