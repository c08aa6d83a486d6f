"""Programs that add to yurebot or embed it, each run as a process of its own."""

import contextlib
import re
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

from tests.harness.process import ENVIRONMENT
from tests.harness.telegrams import NOTO, Event, encoded
from tests.harness.waiting import until

ROOT = Path(__file__).parents[2]
TOYS = Path(__file__).with_name("toys.py")


def python(folder, *arguments):
    line = [sys.executable, *map(str, arguments)]
    options = {"capture_output": True, "encoding": "utf-8", "timeout": 60}
    return subprocess.run(line, cwd=folder, env=ENVIRONMENT, check=False, **options)


@contextlib.contextmanager
def running(folder, program):
    with (folder / "output").open("w") as output:
        line = [sys.executable, program, "run"]
        process = subprocess.Popen(line, cwd=folder, env=ENVIRONMENT, stdout=output, stderr=output)
    try:
        yield lambda: (folder / "output").read_text("utf-8")
    finally:
        process.kill()
        process.wait()


def examples(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)


def test_a_telegram_goes_through_a_toy_source_format_condition_and_platform(yurebot):
    folder, now = yurebot.folder, datetime.now(UTC).isoformat()
    (folder / "quakes").write_text(f"QUAKE 1 {now} 390=6-\nQUAKE 2 {now} 390=4 391=3\n")
    rules = [{"name": "wide", "when": {"areas": "石川県", "min_intensity": 3, "min_regions": 2}}]
    diary = {"type": "diary", "path": "diary.txt"}
    yurebot.configure({"d": diary}, rules, sources={"file": {"path": "quakes"}})

    with running(folder, TOYS) as output:
        until(lambda: "delivered new" in output())
    (line,) = (folder / "diary.txt").read_text("utf-8").splitlines()
    assert "石川県 震度4" in line

    assert "intensity 3 or more and 2 regions or more" in python(folder, TOYS, "check").stdout
    (folder / "one").write_text(f"QUAKE 1 {now} 390=6-")
    explained = python(folder, TOYS, "replay", "one", "--explain").stdout
    assert "wide: does not match: only 1 region(s) shook" in explained


def test_a_toys_mistakes_are_reported_like_any_other(yurebot):
    rules = [{"when": {"min_regions": "many"}}, {"when": {"kinds": "eew", "min_regions": 2}}]
    yurebot.configure({"d": {"type": "diary", "pth": "x"}}, rules)
    errors = python(yurebot.folder, TOYS, "check").stderr
    assert "unknown key 'pth'; did you mean 'path'?" in errors
    assert re.search(r"rules.yaml:\d+: min_regions: 'many' is no number", errors)
    assert "min_regions: it applies to earthquake, but this rule covers only eew" in errors


def test_the_manuals_platform(yurebot, hook):
    (example,) = examples("architecture.md")
    program = f'{example}\nfrom bot.destinations import PLATFORMS\nPLATFORMS["gotify"] = Gotify'
    (yurebot.folder / "mine.py").write_text(f"{program}\nfrom bot.cli import main\nmain()", "utf-8")
    yurebot.configure({"phone": {"type": "gotify", "url": hook.url, "token": "an-app-token"}})
    hook.answer_next(200)
    done = python(yurebot.folder, "mine.py", "test")
    assert done.stdout == "phone: sent\n", done.stderr
    assert hook.requests == [("POST", "/message")]


def test_the_manuals_embedding(yurebot, hook):
    (example,) = examples("python.md")
    (yurebot.folder / "mine.py").write_text(example, "utf-8")
    (yurebot.folder / "telegram.xml").write_bytes(encoded(Event.recent().flash({NOTO: "4"})))
    yurebot.configure({"w": hook.destination()})
    done = python(yurebot.folder, "mine.py")
    assert done.stdout == "w new\n", done.stderr
    assert hook.types() == ["earthquake.new"]
