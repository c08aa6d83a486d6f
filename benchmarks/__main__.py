"""Prints Markdown. Name some parts to run only those."""

import os
import platform
import resource
import sys

import psutil
import uvloop

from benchmarks import (
    api,
    crowd,
    endurance,
    fan_out,
    freezes,
    housekeeping,
    inputs,
    large_report,
    limits,
    relays,
    sites,
)

PARTS = {
    "fan-out": fan_out.measure,
    "shapes": fan_out.measure_shapes,
    "rules": large_report.measure_rules,
    "interference": large_report.measure_interference,
    "map": large_report.measure_map,
    "sites": sites.measure,
    "crowd": crowd.measure,
    "housekeeping": housekeeping.measure,
    "api": api.measure,
    "relays": relays.measure,
    "silence": endurance.measure_silence,
    "intake": endurance.measure_intake,
    "postgres": endurance.measure_postgres,
    "freezes": freezes.measure,
    "limits": limits.measure,
}

if unknown := set(sys.argv[1:]) - PARTS.keys():
    sys.exit(f"there is no part {unknown.pop()}; choose from: {', '.join(PARTS)}")
_, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 65536), most_files))
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, ", end="")
print("real telegrams" if inputs.REAL else "made-up telegrams")
for name in sys.argv[1:] or PARTS:
    before = psutil.cpu_times()
    uvloop.run(PARTS[name]())
    # A virtual machine that is kept waiting slows long computations more than short ones.
    spent = {key: now - getattr(before, key) for key, now in psutil.cpu_times()._asdict().items()}
    stolen = spent.get("steal", 0) / (spent.get("steal", 0) + spent["user"] + spent["system"])
    print(f"\nThe host withheld {stolen:.0%} of the CPU time asked for.")
