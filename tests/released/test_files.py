"""Every release's rules files, and copies of the templates of 9121d7f, in an operator's folder."""

import json
import shutil
from pathlib import Path

import pytest

from tests.harness.process import command
from tests.harness.telegrams import KANAZAWA, NOTO, TOKYO_23, Event, encoded

SHARED = Path(__file__).parents[3] / "shared" / "released"
# Copies of the templates are promised to keep working from this release on.
PROMISED = "9121d7f"
with_promised_templates = pytest.mark.parametrize("release", [PROMISED], indirect=True)
E = Event()
STORY = [
    E.eew(1, {NOTO: "6-", TOKYO_23: "4"}, warned=[NOTO], classes={NOTO: "2"}),
    E.flash({NOTO: "6-", TOKYO_23: "4"}),
    E.tsunami({"360": ("51", "3"), "312": "62"}),
    E.report({NOTO: "6-", TOKYO_23: "4"}, {KANAZAWA: "5-"}),
    E.nankai("120"),
    E.cancel("VTSE41", 2000),
]


def replayed(folder):
    (folder / "story.json").write_bytes(encoded(STORY))
    checked = command("check", folder=folder)
    assert checked.returncode == 0, checked.stderr
    done = command("replay", "story.json", "--json", folder=folder)
    # A template that fails is logged there.
    assert done.stderr == ""
    return [json.loads(line) for line in done.stdout.splitlines()]


def checked_reports(folder):
    """Replay the story with a starter file, and return the messages other than early warnings."""
    reports = [line for line in replayed(folder) if line["kind"] != "eew"]
    assert [f"{line['kind']} {line['action']}" for line in reports] == [
        "earthquake new",
        "tsunami new",
        "earthquake update",
        "nankai new",
        "tsunami cancel",
    ]
    return reports


def test_its_starter_file(release, tmp_path):
    shutil.copy(release / "rules.yaml", tmp_path)
    checked_reports(tmp_path)


@with_promised_templates
def test_its_starter_file_with_a_copy_of_its_templates(release, tmp_path):
    shutil.copytree(release / "templates", tmp_path / "mine")
    report = tmp_path / "mine" / "earthquake.j2"
    report.write_text(report.read_text("utf-8") + "\nmy own footer", "utf-8")
    starter = (release / "rules.yaml").read_text("utf-8")
    (tmp_path / "rules.yaml").write_text(f"{starter}\ntemplates: mine\n", "utf-8")
    assert "my own footer" in checked_reports(tmp_path)[0]["text"]


@with_promised_templates
@pytest.mark.parametrize("with_macros", [True, False], ids=["only", "all but"])
@pytest.mark.parametrize("macros", ["parts.j2", "listing.j2"])
def test_some_of_its_templates_beside_todays(release, tmp_path, macros, with_macros):
    (tmp_path / "mine").mkdir()
    for template in (release / "templates").glob("*.j2"):
        if (template.name == macros) == with_macros:
            shutil.copy(template, tmp_path / "mine")
    rules = (
        "destinations: {d: {type: console}}\nrules: [{when: {areas: [石川県, 東京都]}, to: d}]\n"
    )
    (tmp_path / "rules.yaml").write_text(f"{rules}templates: mine\n", "utf-8")
    assert {"eew", "earthquake"} <= {line["kind"] for line in replayed(tmp_path)}


def test_a_rules_file_with_every_key(release, tmp_path):
    if not (SHARED / release.name).is_dir():
        pytest.skip("the list of what was released is absent")
    if release.name == PROMISED:
        shutil.copytree(release / "templates", tmp_path / "templates")
    else:
        (tmp_path / "templates").mkdir()
    shutil.copy(SHARED / release.name / "rules.yaml", tmp_path)
    reached = {line["destination"] for line in replayed(tmp_path)}
    assert reached >= {"screen", "community", "forum", "channel", "office", "pager"}
