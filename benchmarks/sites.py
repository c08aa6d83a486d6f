"""What ten thousand named sites cost: at the start, and under the largest report."""

import csv
import gc
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import openpyxl

from benchmarks import inputs
from benchmarks.rig import heading, row, spread
from bot.areas import japan
from bot.telegram import read
from bot.tools.replay.dry_run import DryRun
from tests.harness.play import SLACK, dumped, setup_of

SITES, ROUNDS = 10_000, 5
WHEN = {"sites": "all", "min_intensity": "5-"}
RULES = {
    "One": [WHEN],
    "Three, each with its own wording": [
        {"when": WHEN | {"min_intensity": threshold}, "text": "{{ first_line }}"}
        for threshold in ("1", "3", "5-")
    ],
}
_START = "from bot.config import load; from bot.service import prepare; import pathlib; "
_START += "prepare(load(pathlib.Path('rules.yaml')))"


def _rows():
    table = Path(sys.modules["bot.areas.addresses"].__file__).with_name("municipalities.txt")
    lines = [line.split("|") for line in table.read_text("utf-8").splitlines()[3:1897]]
    yield ["店番", "店舗名", "住所", "担当", "電話"]
    for number in range(SITES):
        code, county, city, ward, towns, *_ = [*lines[number % len(lines)], "", ""]
        parts = japan().prefectures[code[:2]].name, county, city.split()[0], ward
        address = f"{''.join(parts)}{(towns or '本町').split()[0]}{number}"
        yield [number, f"第{number}店", address, f"{number % 20}課", f"000-{number:04}"]


def _write_sheets(folder):
    book = openpyxl.Workbook()
    with (folder / "sites.csv").open("w", encoding="cp932", errors="replace", newline="") as file:
        csv.writer(file).writerows(_rows())
    for each in _rows():
        book.active.append(each)
    book.save(folder / "sites.xlsx")


def _start_up(folder, sheet):
    keys = {"destinations": {"out": SLACK}, "rules": [{"when": WHEN if sheet else {}, "to": "out"}]}
    (folder / "rules.yaml").write_text(dumped(keys | ({"sites": sheet} if sheet else {})), "utf-8")
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", _START], cwd=folder, check=True, capture_output=True)
    return 1000 * (time.perf_counter() - began)


async def _report(folder, rules):
    setup = setup_of(*rules, to=SLACK, folder=folder, sites="sites.xlsx")
    setup.renderer.prepare(["ja"])
    async with DryRun(setup, with_scenes=False) as dry_run:
        # The service also keeps what it has loaded out of the garbage collector's rounds.
        gc.freeze()
        began = time.perf_counter()
        await dry_run.pipeline.accept("bench", [read(inputs.large_report())])
        decided = time.perf_counter()
        (message,) = await dry_run.until()
    assert message.sending.message.data["work_list"]["matched"] > 100
    return 1000 * (decided - began), 1000 * (time.perf_counter() - decided)


async def measure():
    with tempfile.TemporaryDirectory() as name:
        _write_sheets(folder := Path(name))
        heading("Start-up (ms)", "No sites", "10,000 in a .csv", "In an .xlsx")
        sheets = (None, "sites.csv", "sites.xlsx")
        row(*(spread([_start_up(folder, each) for _ in range(ROUNDS)]) for each in sheets))
        heading("The Noto report for 10,000 sites (ms)", "Rules", "Read and decided", "Then worded")
        for label, rules in RULES.items():
            rounds = [await _report(folder, rules) for _ in range(ROUNDS)]
            row(label, *map(spread, zip(*rounds, strict=True)))
