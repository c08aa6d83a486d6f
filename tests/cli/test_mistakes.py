"""Newcomers' mistakes: each has its line, its cause and the likely fix, in both languages."""

import re

import pytest
from typer.testing import CliRunner

from bot.cli import app
from bot.support import i18n
from tests.harness.play import DISCORD, HOOK, SLACK, dumped
from tests.harness.process import command

# Three English words in a row are a sentence that nobody translated.
ENGLISH = re.compile(r"[A-Za-z]{2,},? [a-z]{2,},? [a-z]{2,}")
RULES = """\
sources: {p2pquake: {}}
destinations:
  screen:
    type: console
rules:
  - name: home
    when:
      areas: [東京都]
      min_intensity: 3
    to: [screen]
"""


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text, language="en", encoding="utf-8"):
        (tmp_path / "rules.yaml").write_bytes(text.encode(encoding))
        with i18n.speaking(language):
            return CliRunner().invoke(app, ["check"], catch_exceptions=False)

    return run


@pytest.mark.parametrize(
    ("clean", "written", "error"),
    [
        ("東京都", "大宮市", ":8: .*did you mean さいたま大宮区"),
        ("東京都", "浦和市", ":8: .*did you mean さいたま浦和区"),
        ("東京都", "清水市", ":8: .*did you mean 静岡清水区"),
        ("東京都", "田無市", ":8: .*has been merged"),
        ("東京都", "全国", ":8: .*leave `areas` out"),
        ("      areas", "    areas", ":9: .*indent"),
        ("    to:", "     to:", ":10: .*indented by 5 spaces.*have 4"),
        ("    to:", "      to:", ":10: .*as far as the rule's `when:`"),
        ("    to:", "  - to:", ":10: .*only a rule's first line has a dash"),
        ("    type", "  type", ":4: .*under a destination's name"),
        ("min_intensity: 3", "震度: 3", ":9: .*did you mean 'min_intensity'"),
        ("min_intensity: 3", "min_intensity: >= 3", ":9: .*write the value alone"),
        ("min_intensity: 3", "min_intensity = 3", ":9: .*colon in place of the equals sign"),
        ("  - name", "  -name", ":6: .*space after the dash"),
        ("[screen]", "[screen]\n    text: {{ intensity }}!", ":11: .*put quotes around"),
        ("[screen]", '[screen]\n    text: "{{ intensty }}"', ":11: .*'intensty'.*'intensity'"),
        ("[screen]", '[screen]\n    text: "{{ earthquake.magnitud }}"', ":11: .*'magnitud'"),
        ("[screen]", '[screen]\n    text: "{% if late %}{{ x }}{% endif %}!"', ":11: .*'x'"),
        ("[screen]", '[screen]\n    text: "{{ intensity }"', ":11: .*unexpected '}'"),
        ("[screen]", '[screen]\n    text: "{% if late %}!"', ":11: .*endif"),
        ("[screen]", '[screen]\n    text: "{{ intensity | big }}"', ":11: .*'big'"),
        ("type: console", "type: console\n    swarms: yes", ":5: .*each, fold"),
    ],
    ids=lambda value: value[:24],
)
def test_an_error_is_given_once_with_its_line_and_its_fix(check, clean, written, error):
    english, japanese = (check(RULES.replace(clean, written), code) for code in ("en", "ja"))
    assert english.exit_code == japanese.exit_code == 2
    (line,) = english.stderr.splitlines()
    assert re.search(error, line)
    assert japanese.stderr.startswith(line.partition(" ")[0])
    assert not ENGLISH.search(japanese.stderr)


def test_a_place_beside_one_that_contains_it_is_pointed_out(check):
    assert "it watches all of 東京都" in check(RULES.replace("東京都", "Minato City, Tokyo")).stdout
    assert "watches all of" not in check(RULES.replace("東京都", '"Minato City, Tokyo"')).stdout


def test_single_braces_are_pointed_out(check):
    assert "write {{ intensity }}" in check(RULES + "    text: 震度{intensity}\n").stdout


@pytest.mark.parametrize("pasted", ["```yaml\n{}```\n", "Here it is:\n\n```\n{}```\nEnjoy.\n"])
def test_a_file_pasted_with_its_fence_is_read(check, pasted):
    assert check(pasted.replace("{}", RULES)).stdout == check(RULES).stdout


@pytest.mark.parametrize("encoding", ["cp932", "euc_jp"])
@pytest.mark.parametrize(
    "place", ["東京都", "石川", "北海道", "金沢市", "大阪府, 京都府", "那覇市"]
)
def test_a_japanese_encoding_is_read(check, encoding, place):
    text = RULES.replace("東京都", place)
    assert check(text, encoding=encoding).stdout == check(text).stdout


def test_check_says_when_quiet_hours_digests_and_summaries_apply(check):
    keys = (
        "    quiet_hours: {start: 22:00, end: 07:00}\n    digest: {every: weekly}\n    swarms: fold"
    )
    text = RULES.replace("type: console", f"type: console\n{keys}")
    for words in ("from 22:00 to 07:00 (Asia/Tokyo)", "every Monday at 09:00", "one summary"):
        assert words in check(text).stdout
    assert not ENGLISH.search(check(text, "ja").stdout)


@pytest.mark.parametrize("arguments", [["-h"], ["replay", "-h"], ["replay", "--jsn"], ["chek"]])
def test_help_and_wrong_usage_in_japanese(tmp_path, arguments):
    done = command(*arguments, folder=tmp_path, LANG="ja_JP.UTF-8")
    assert done.returncode == (0 if "-h" in arguments else 2)
    assert re.search("[ぁ-ん]", done.stdout + done.stderr)
    assert not ENGLISH.search(re.sub("yurebot.*", "", done.stdout + done.stderr))


def test_the_japanese_help_is_whole(tmp_path):
    said = command("-h", folder=tmp_path, LANG="ja_JP.UTF-8", COLUMNS="60").stdout
    with i18n.speaking("ja"):
        whole = [i18n.tr(each.callback.__doc__) for each in app.registered_commands]
    assert [text for text in whole if "".join(text.split()) not in "".join(said.split())] == []
    assert "<" not in said


def test_every_bad_place_is_reported_at_once(check):
    text = (
        RULES.replace("東京都", "大宮市, 静岡県, 浦和市")
        + "  - {when: {areas: 清水市}, to: screen}\n"
    )
    found = re.findall(r":(\d+): .*did you mean (\w+)", check(text).stderr)
    assert found == [("8", "さいたま大宮区"), ("8", "さいたま浦和区"), ("11", "静岡清水区")]


@pytest.mark.parametrize(
    ("platform", "effect"),
    [(DISCORD, "without a sound"), (SLACK, "cannot do so silently"), (HOOK, "`silent: true`")],
)
def test_check_says_what_quiet_hours_do_on_that_platform(check, platform, effect):
    quiet = platform | {"quiet_hours": {"start": "22:00", "end": "07:00"}}
    keys = {"destinations": {"out": quiet}, "rules": [{"when": {}, "to": "out"}]}
    assert effect in check(dumped(keys)).stdout
