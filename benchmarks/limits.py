"""How input past a limit is refused, and how cost grows below it. Each case is a fresh process."""

import gzip
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.inputs import large_report, multiplied
from benchmarks.rig import heading, row

_PROGRAM = """
import re, sys, time
from pathlib import Path
from bot.config import ConfigError, load
from bot.telegram import TelegramError
from bot.telegram import read
def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) // 1024
path, before, began = Path(sys.argv[1]), peak(), time.perf_counter()
try:
    load(path) if path.suffix == ".yaml" else read(path.read_bytes())
    outcome = "read"
except (ConfigError, TelegramError):
    outcome = "refused"
print(outcome, f"{1000 * (time.perf_counter() - began):.0f}", peak(), peak() - before)
"""


def _cases():
    bomb = [
        "a0: &a0 [x]",
        *(f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 30)),
    ]
    return {
        "The large report": large_report(),
        "With ten times its stations": multiplied(large_report(), 10),
        "With thirty times": multiplied(large_report(), 30),
        "256 MB of gzip": gzip.compress(bytes(2**28)),
        "16 MB of nested XML": b"<a>" * 5_000_000,
        "16 MB of empty XML elements": b"<a>" + b"<b/>" * 4_000_000 + b"</a>",
        "XML that is too deep only at its end": b"<a>" + b"<b/>" * 700_000 + b"<a>" * 200,
        "16 MB of nested JSON": b"[" * 16_000_000,
        "JSON that is too deep only at its end": b"[" + b"{}," * 700_000 + b"[" * 200 + b"]" * 201,
        "YAML aliases, 9 to the 29th": "\n".join(bomb).encode(),
        "YAML of a million values": b"a: [" + b"b," * 1_100_000 + b"]",
    }


async def measure():
    heading("Limits", "Input", "Outcome", "ms", "Peak MB", "MB more than at start")
    with tempfile.TemporaryDirectory() as folder:
        for name, raw in _cases().items():
            path = Path(folder, "input.yaml" if "YAML" in name else "input")
            path.write_bytes(raw)
            row(
                name,
                *subprocess.check_output([sys.executable, "-c", _PROGRAM, path], text=True).split(),
            )
