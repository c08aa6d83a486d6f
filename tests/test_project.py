"""What ships: the wheel, and the docs that are made from the code or must agree with it."""

import ast
import importlib.metadata
import json
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from functools import partial
from pathlib import Path

import pytest
import typer

from bot.cli import app
from bot.config import load_text
from bot.destinations import PLATFORMS
from bot.render.payload.schema import json_schema
from bot.render.payload.schema_page import as_markdown
from tests.harness import process

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
JAPANESE = sorted((ROOT / "docs/ja").glob("*.md"))


@pytest.mark.slow
def test_the_wheel_works_away_from_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    # `python -m` looks in the working directory first.
    site = tmp_path / "site"
    # A variable for the interpreter makes it start afresh.
    command = partial(process.command, PYTHONPATH="")
    assert [command(name, folder=site).returncode for name in ("init", "check")] == [0, 0]
    to = {
        code: {"type": "console", "language": code}
        for code in ("ja", "en", "ko", "zh-Hans", "zh-Hant")
    }
    rule = {"when": {"areas": "広島県", "min_intensity": 4}, "to": list(to)}
    (site / "all.yaml").write_text(json.dumps({"destinations": to, "rules": [rule]}))
    shown = command("replay", "--sample", "-c", "all.yaml", folder=site, YUREBOT_LANG="ja").stdout
    for words in (
        "広島県 震度4",
        "Hiroshima Prefecture: intensity 4",
        "히로시마현 진도 4",
        "广岛县 震度4｜有无",
        "廣島縣 震度4｜有無",
        "のテスト",
    ):
        assert words in shown
    (site / "yurebot.db").touch()
    assert "nothing has failed" in command("outbox", folder=site).stdout
    (site / "bot/templates/parts.j2").unlink()
    assert command("check", folder=site).returncode == 2


def test_the_published_schema_is_current():
    assert json.loads((ROOT / "docs/webhook.schema.json").read_text("utf-8")) == json_schema()
    assert (ROOT / "docs/data.md").read_text("utf-8").strip() == as_markdown(json_schema())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere_and_whole_examples_load(page):
    text = page.read_text("utf-8")
    links = re.findall(r"""(?:\]\(|src=")([\w./-]*)(?:#([\w-]+))?[)"]""", text)
    for link, anchor in links:
        target = page.parent / (link or page.name)
        assert target.exists(), link
        assert not anchor or anchor in _anchors(target), f"{link}#{anchor}"
    for example in re.findall(r"```yaml\n(version: 1\n.*?)```", text, re.DOTALL):
        assert load_text(example, page.with_name("rules.yaml"), {}).site_problems == ()


def test_the_japanese_readmes_conditions_are_valid():
    conditions = re.findall(r"\| `(\{.*\})` \|", (ROOT / "README.ja.md").read_text("utf-8"))
    rules = "".join(f"- {{when: {each}, to: a}}\n" for each in conditions)
    text = f"destinations: {{a: {{type: console}}}}\nrules:\n{rules}"
    assert len(load_text(text, ROOT / "rules.yaml", {}).rules) == len(conditions) > 0


@pytest.mark.parametrize("page", JAPANESE, ids=lambda page: page.name)
def test_the_japanese_pages_commands_and_partial_examples_are_valid(page):
    text = page.read_text("utf-8")
    commands = typer.main.get_command(app).commands
    for line in re.findall(r"(?:^|`)yurebot ([a-z][^`#\n]*)", text, re.MULTILINE):
        name, *arguments = line.split()
        commands[name].make_context(name, arguments)
    for example in re.findall(r"```yaml\n((?:rules|operator):.*?)```", text, re.DOTALL):
        rules = "" if example.startswith("rules") else "rules: [{when: {}, to: discord}]\n"
        load_text(f"destinations: {{discord: {{type: console}}}}\n{rules}{example}", page, {})


def test_the_japanese_troubleshooting_has_every_problem():
    english, japanese = (
        set(re.findall(r"^\| `([a-z]+_[a-z_]+)`", (ROOT / page).read_text("utf-8"), re.MULTILINE))
        for page in ("docs/trouble.md", "docs/ja/trouble.md")
    )
    assert english == japanese != set()


def _anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_the_systemd_unit_is_valid_and_hardened(tmp_path):
    unit = tmp_path / "yurebot.service"
    text = (ROOT / "docs/yurebot.service").read_text()
    unit.write_text(text.replace("/opt/yurebot/bin", str(Path(sys.executable).parent)))
    verified = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, check=True)
    assert b"yurebot.service" not in verified.stderr
    # Exposure runs from 0 to 100, and a unit with no hardening has over 90.
    judged = ["systemd-analyze", "security", "--offline=true", "--threshold=25", unit]
    subprocess.run(judged, capture_output=True, check=True)


def test_every_imported_package_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    required = project["dependencies"] + project["optional-dependencies"]["postgres"]
    declared = {_normalised(re.match(r"[\w.-]+", each)[0]) for each in required}
    source = "".join(path.read_text("utf-8") for path in (ROOT / "bot").rglob("*.py"))
    imported = set(re.findall(r"^ *(?:import|from) (\w+)[\w.]*(?: import|$)", source, re.MULTILINE))
    providers = importlib.metadata.packages_distributions()
    outside = imported - sys.stdlib_module_names - {"bot"}
    assert "httpx" in outside
    assert [
        name for name in outside if declared.isdisjoint(map(_normalised, providers[name]))
    ] == []


def _normalised(name):
    return re.sub(r"[-_.]+", "-", name).lower()


def test_no_platform_is_named_outside_its_own_module():
    """Text for people may name one. The registries must, the demo plays two, and a library is named after one."""
    own = (
        "destinations/__init__",
        "config/settings",
        "tools/demo",
        "slash/",
        "support/logs",
    )
    found = []
    for path in (ROOT / "bot").rglob("*.py"):
        where = path.relative_to(ROOT / "bot").as_posix()
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        names = [
            str(getattr(n, key, "")) for n in nodes for key in ("id", "attr", "name", "module")
        ]
        names += [n.value for n in nodes if isinstance(n, ast.Constant) and n.value in PLATFORMS]
        for platform in () if where.startswith(own) else ("discord", "slack", "teams", "ntfy"):
            if f"destinations/{platform}" not in where and any(
                platform in name.lower() for name in names
            ):
                found.append(f"{where}: {platform}")
    assert found == []
