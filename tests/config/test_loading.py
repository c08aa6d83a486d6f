"""Each ordinary way of writing a rules file, and the errors for the rest."""

import dataclasses
import os
from datetime import time, timedelta
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.config import ConfigError, load, load_text
from bot.pipeline.setup import Setup
from bot.telegram import Intensity, Kind
from tests.harness.fuzz import damaged, with_odd_value
from tests.harness.play import dumped

CLEAN = """\
version: 1
max_age: {eew: 3m}
sources:
  http:
    token: ${TEST_TOKEN}
server:
  listen: 127.0.0.1:8080
destinations:
  office:
    type: discord
    url: https://discord.com/api/webhooks/1/SECRETPATH
    quiet_hours: {start: 22:00, end: 07:00}
rules:
  - name: 揺れ
    when:
      areas: [石川県, 東京都]
      min_intensity: 5-
      kinds: [earthquake]
      drills: true
    to: [office]
    mention: here
    text: |
      地震です
      　{{ intensity }}
"""


def loaded(text, **environment):
    return load_text(text, Path("rules.yaml"), environment)


def meaning(config):
    rules = [[getattr(rule, f.name) for f in dataclasses.fields(rule)] for rule in config.rules]
    return rules, config.settings, config.destinations


def rule_with(when):
    return loaded(f"destinations: {{a: {{type: console}}}}\nrules:\n- to: a\n  when: {when}").rules[
        0
    ]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp932", "euc_jp"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_any_editor(tmp_path, encoding, newline):
    for name, text in (("rules.yaml", CLEAN), (".env", "# 秘密\nＴＥＳＴ_TOKEN＝abc\n")):
        (tmp_path / name).write_bytes(text.replace("\n", newline).encode(encoding))
    assert meaning(load(tmp_path / "rules.yaml")) == meaning(loaded(CLEAN, TEST_TOKEN="abc"))


@pytest.mark.parametrize(
    ("clean", "written"),
    [
        ("[石川県, 東京都]", "石川県、東京都"),
        ("[石川県, 東京都]", "Ishikawa, tokyo"),
        ("[石川県, 東京都]", "[石川，　東京]　# 自宅"),
        ("[石川県, 東京都]", "[{prefecture: １７}, {Prefecture: Tokyo}]"),
        ("min_intensity: 5-", "Min-Intensity:　震度５弱　"),
        ("min_intensity", "ｍｉｎ＿ｉｎｔｅｎｓｉｔｙ"),
        ("[earthquake]", "EARTHQUAKE"),
        ("true", "Yes"),
        ("version: 1", "version:\xa01"),
        ("[office]", "Ｏｆｆｉｃｅ"),
        ("here", '["@Here"]'),
        ("type: discord", "Type: Discord"),
        ("3m", "３分"),
        ("22:00", "２２：００"),
        ("  - name", "  -　name"),
        (
            "https://discord.com/api/webhooks/1/SECRETPATH",
            '" https://discordapp.com/api/webhooks/1/SECRETPATH　"',
        ),
        ("type: discord", "<<: {type: discord, url: x}"),
    ],
)
def test_ordinary_spellings(clean, written):
    assert meaning(loaded(CLEAN.replace(clean, written))) == meaning(loaded(CLEAN))


@pytest.mark.parametrize(
    "written",
    ["5弱", "５弱", "震度5弱", "5 lower", "Lower 5", "5弱以上", *(f"5{d}" for d in "-－ー−‐―—–ｰ")],
)
def test_intensities(written):
    assert rule_with(f"{{min_intensity: {written}}}").min_intensity is Intensity.FIVE_LOWER


def test_yamls_traps():
    assert [area.name for area in rule_with("{areas: [04, 0123500]}").areas] == ["宮城県", "石狩市"]
    assert loaded(CLEAN).destinations["office"].quiet_hours.start == time(22)
    assert loaded(CLEAN.replace("office", "no")).rules[0].to == ("no",)


@pytest.mark.parametrize(
    ("when", "kinds"),
    [
        ("{areas: 東京都}", "eew earthquake nankai tsunami"),
        ("{min_magnitude: M7}", "eew earthquake"),
        ("{warning: true}", "eew"),
        ("{warning: false, nankai: [調査中, 120]}", "nankai"),
        ("{min_long_period: 階級2, min_tsunami: 大津波警報}", "eew earthquake tsunami"),
    ],
)
def test_implied_kinds(when, kinds):
    assert rule_with(when).kinds == set(kinds.split())


def test_a_name_may_hold_emoji():
    assert loaded(CLEAN.replace("揺れ", "👨\u200d👩\u200d👧")).rules[0].name == "👨\u200d👩\u200d👧"


def test_max_age():
    ages = loaded(CLEAN.replace("{eew: 3m}", "{eew: 1m30s, tsunami: unlimited}")).settings.max_age
    assert [ages[k] for k in (Kind.EEW, Kind.TSUNAMI, Kind.NANKAI)] == [
        timedelta(seconds=90),
        None,
        timedelta(days=1),
    ]
    assert set(loaded(CLEAN.replace("{eew: 3m}", "unlimited")).settings.max_age.values()) == {None}


def test_a_secret_is_required_only_when_asked_for():
    config = loaded(CLEAN)
    config.require_destinations(["office"])
    with pytest.raises(ConfigError, match=r"rules\.yaml:5: TEST_TOKEN is not set"):
        config.require()


def test_an_empty_default_switches_a_destination_off():
    text = CLEAN.replace("https://discord.com/api/webhooks/1/SECRETPATH", "${HOOK:-}")
    assert loaded(text).switched_off == ("office",)
    assert loaded(text, HOOK="http://127.0.0.1/x").switched_off == ()


def bomb():
    lines = [f"k{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 30)]
    return "\n".join(["k0: &a0 [lol]", *lines])


@pytest.mark.parametrize(
    ("clean", "written", "error"),
    [
        (
            "min_intensity",
            "min_intensty",
            ":17: unknown key 'min_intensty'; did you mean 'min_intensity'",
        ),
        ("5-", "5", ":17: min_intensity: .*5- .*5\\+"),
        (" 5-", "", ":17: min_intensity: it has no value"),
        ("[石川県, 東京都]", "[]", ":16: areas: it is empty"),
        (
            "[石川県, 東京都]",
            "\n        - 東京都\n        - 府中市",
            ":18: areas: .*東京府中市.*広島府中市",
        ),
        ("石川県", "石河県", ":16: .*did you mean 石川県"),
        ("[earthquake]", "[tsunami]", ":17: min_intensity: it applies to .* covers only tsunami"),
        ("[earthquake]", "[earthquak]", ":18: kinds: .*did you mean 'earthquake'"),
        ("[office]", "[ofice]", ":20: to: there is no destination 'ofice'; did you mean 'office'"),
        ("    to: [office]\n", "", ":14: to: this key is required"),
        ("      drills", "\tdrills", ":19: the indentation holds a tab"),
        ("      drills", "    　drills", ":19: the indentation holds a full-width space"),
        ("drills: true", "kinds: eew", ":19: the key 'kinds' is repeated \\(first on line 18\\)"),
        ("drills: true", "KINDS: eew", ":19: .*repeated"),
        ("here", "@here", ":21: .*without its @"),
        ("[石川県, 東京都]", "[石川県, 東京都", ":16: .*close the bracket"),
        ("type: discord", "type：discord", ":10: .*half-width colon"),
        ("type: discord", "type: discrod", ":10: type: .*did you mean 'discord'"),
        (
            "discord.com/api/webhooks/1",
            "hooks.slack.com/services/T/B",
            ":11: url: this is a Slack address under `type: discord`",
        ),
        ("api/webhooks/1", "channels/1", ":11: url: this is no webhook address"),
        ("https://", "", ":11: url: it is no address"),
        (
            "url: https://discord.com/api/webhooks/1/SECRETPATH",
            "channel: 12",
            ":11: channel: .*needs `discord_bot`",
        ),
        ("3m", "3", ":2: eew: .*with a unit"),
        ("22:00", "25:00", ":12: start: .*no time of day"),
        ("5-", "${LEAST}", ":17: min_intensity: LEAST is not set"),
        ("version: 1", "language: fr", ":1: language: there is no wording for 'fr'"),
        ("version: 1", "templates: nowhere", ":1: templates: nowhere does not exist"),
        ("version: 1", "```yaml", ":1: .*remove the ```"),
        ("version: 1", "version: 2", ":1: version"),
        ("server:\n  listen: 127.0.0.1:8080\n", "", ":4: http: it needs `server"),
        ("version: 1", "a: !!python/object:os.system x", ":1: YAML tags"),
        ("version: 1", "a: &a [*a]", ":1: the alias"),
        ("version: 1", bomb(), "16 MB"),
        ("version: 1", "a: " + "[" * 100_000, "100 levels"),
        (CLEAN, "", ":1: it is empty"),
        (CLEAN, "- a", ":1: a group of"),
    ],
    ids=lambda value: value[:24],
)
def test_an_error_gives_the_line_the_cause_and_the_fix(clean, written, error):
    with pytest.raises(ConfigError, match=error) as raised:
        loaded(CLEAN.replace(clean, written))
    assert str(raised.value).startswith("rules.yaml:")
    assert "SECRETPATH" not in str(raised.value)


def test_a_broken_env_file_names_its_line(tmp_path):
    (tmp_path / "rules.yaml").write_text(CLEAN, encoding="utf-8")
    (tmp_path / ".env").write_text("A=1\n\nhttps://secret\n", encoding="utf-8")
    with pytest.raises(ConfigError, match=r"\.env:3: write each line as NAME=value$"):
        load(tmp_path / "rules.yaml")


def test_an_oversized_file_is_refused(tmp_path):
    (tmp_path / "rules.yaml").touch()
    os.truncate(tmp_path / "rules.yaml", 2**24 + 1)
    with pytest.raises(ConfigError, match="16 MB"):
        load(tmp_path / "rules.yaml")


EVERYTHING = yaml.load(CLEAN, yaml.BaseLoader) | {
    "database": "postgresql://user:password@host/db",
    "map": {"enabled": "no"},
    "operator": {"destination": "office", "source_down_after": "5m"},
    "discord_bot": {"token": "t", "servers": ["1"], "kinds": ["eew"]},
    "sources": {"jma": {"interval": "5"}, "dmdata": {"api_key": "k", "connections": "2"}},
}
EVERYTHING["destinations"] |= {
    "w": {"type": "webhook", "url": "http://h/", "secret": "whsec_YWJj", "headers": {"A": "b"}},
    "s": {
        "type": "slack",
        "token": "t",
        "channel": "c",
        "digest": {"at": "9:00", "timezone": "UTC"},
    },
}
EVERYTHING["rules"].append(
    {
        "when": {"areas": [{"city": "府中市", "prefecture": "13"}]},
        "to": "w",
        "mention": [{"role": "1"}],
    }
)


def loads_or_is_refused(text):
    try:
        Setup.of(loaded(text))
    except ConfigError as error:
        assert str(error).startswith("rules.yaml")


def test_the_fuzzers_fixture_is_valid():
    assert len(Setup.of(loaded(dumped(EVERYTHING))).destinations) == 3


@settings(max_examples=250)
@given(with_odd_value(EVERYTHING))
def test_fuzzed_values(keys):
    loads_or_is_refused(dumped(keys))


@settings(max_examples=250)
@given(st.data())
def test_fuzzed_text(data):
    loads_or_is_refused(data.draw(damaged(CLEAN.encode())).decode(errors="replace"))


@pytest.mark.parametrize("quote", ['"', "'"])
def test_quotes_that_dockers_env_file_keeps_are_stripped(quote):
    text = "version: 1\ndiscord_bot: {token: '${TOKEN}'}"
    config = load_text(text, Path("rules.yaml"), {"TOKEN": f"{quote}a-long-secret-token{quote}"})
    assert config.settings.bot.token == "a-long-secret-token"
