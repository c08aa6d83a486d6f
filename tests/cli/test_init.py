"""`init` at a terminal, and without one."""

import stat
import sys
from pathlib import Path

import pytest

from bot.config import load
from bot.config.starter import STARTER
from tests.harness.process import command
from tests.harness.terminal import Terminal


def test_in_japanese_from_nothing_to_a_test_message(tmp_path, discord):
    address = discord.destination()["url"]
    terminal = Terminal("init", folder=tmp_path, LANG="ja_JP.UTF-8")
    terminal.answer("言語", "").answer("地域", "府中").answer("広島府中市", "2")
    terminal.answer("震度", "5").answer("5弱（5-）", "４")
    terminal.answer("URL", "https://discord.com/channels/1/2").answer("URL", address)
    assert terminal.answer("お知らせ", "").answer("テスト", "はい").exit_status() == 0

    assert address not in terminal.screen
    assert (tmp_path / ".env").read_text() == f"DISCORD_WEBHOOK={address}\n"
    assert stat.S_IMODE((tmp_path / ".env").stat().st_mode) == 0o600
    written = (tmp_path / "rules.yaml").read_text("utf-8")
    assert address not in written
    assert "# yurebot のルールです。" in written
    (message,) = discord.posted()
    assert message.startswith("【テスト・実際の地震ではありません】地震情報｜広島府中市 震度4")


def test_in_english_for_slack_and_readers_of_korean(tmp_path, slack):
    (tmp_path / ".env").write_text("OTHER=kept\n")
    terminal = Terminal("init", "--min-intensity", "5 upper", folder=tmp_path)
    terminal.answer("language", "ko").answer("place", "田無市").answer("another", "Kanazawa City")
    terminal.answer("address", slack.destination()["url"]).answer("such notes", "")
    assert terminal.answer("test", "").exit_status() == 0
    assert "가나자와 시 진도 5강" in slack.texts()[0]
    assert (tmp_path / ".env").read_text().startswith("OTHER=kept\nSLACK_WEBHOOK=")
    assert load(tmp_path / "rules.yaml").settings.operator.destination == "slack"


@pytest.mark.parametrize("on_path", [True, False])
def test_it_says_where_the_command_is_if_the_shell_would_not_find_it(tmp_path, on_path):
    installed = Path(sys.executable).with_name("yurebot")
    given = ("--language=en", "--area=Osaka", "--min-intensity=4")
    path = installed.parent if on_path else tmp_path
    terminal = Terminal("init", *given, folder=tmp_path, PATH=str(path))
    assert terminal.answer("address", "").answer("test", "n").exit_status() == 0
    assert (str(installed) in terminal.screen) is not on_path


def test_it_overwrites_nothing_unasked(tmp_path):
    (tmp_path / "rules.yaml").write_text("mine")
    (tmp_path / ".env").write_text("DISCORD_WEBHOOK=http://127.0.0.1:9/api/webhooks/1/old\n")
    before = {path: path.read_text() for path in tmp_path.iterdir()}
    assert Terminal("init", folder=tmp_path).answer("Replace it?", "").exit_status() == 0
    interrupted = (
        Terminal("init", folder=tmp_path).answer("Replace it?", "y").answer("language", "")
    )
    assert interrupted.answer("place", "\x03").exit_status() != 0
    assert "Traceback" not in interrupted.screen
    assert {path: path.read_text() for path in tmp_path.iterdir()} == before

    terminal = Terminal(
        "init", "--language=en", "--area=Osaka", "--min-intensity=4", folder=tmp_path
    )
    terminal.answer("Replace it?", "y").answer("address", "http://127.0.0.1:9/api/webhooks/1/new")
    terminal.answer("such notes", "n").answer("another DISCORD_WEBHOOK", "")
    assert terminal.answer("test", "n").exit_status() == 0
    assert "\n# operator:" in (tmp_path / "rules.yaml").read_text("utf-8")
    assert "大阪府" in (tmp_path / "rules.yaml").read_text("utf-8")
    assert (tmp_path / ".env").read_text().endswith("/old\n")


def test_make_run_asks_only_in_a_fresh_clone_and_at_a_terminal(tmp_path):
    (tmp_path / "rules.yaml").write_text(STARTER, encoding="utf-8")
    without_terminal = command("init", "--if-new", folder=tmp_path)
    assert without_terminal.returncode == 0
    assert without_terminal.stdout == ""

    first = Terminal("init", "--if-new", folder=tmp_path).answer("Set it up now?", "")
    first.answer("language", "").answer("place", "").answer("weakest", "").answer("address", "")
    assert first.answer("test message to screen", "n").exit_status() == 0
    second = Terminal("init", "--if-new", folder=tmp_path)
    assert second.exit_status() == 0
    assert second.screen == ""


def test_without_a_terminal_the_options_say_it_all(tmp_path):
    options = ("--language", "zh-hant", "--area", "横浜市", "--area", "Minato City, Tokyo")
    assert command("init", *options, folder=tmp_path).returncode == 0
    config = load(tmp_path / "rules.yaml")
    assert config.settings.language == "zh-Hant"
    assert [area.name for area in config.rules[0].areas] == ["横浜市", "東京港区"]
    assert not (tmp_path / ".env").exists()


def test_in_a_clone_the_answers_go_into_a_file_that_git_ignores(tmp_path):
    (tmp_path / ".git").mkdir()
    (tmp_path / "rules.yaml").write_text(STARTER, encoding="utf-8")
    terminal = Terminal("init", "--if-new", "--language=en", "--area=Shizuoka", folder=tmp_path)
    terminal.answer("weakest", "")
    assert "from 3: about 7 a year" in terminal.screen
    assert terminal.answer("address", "").answer("test message", "n").exit_status() == 0
    assert (tmp_path / "rules.yaml").read_text("utf-8") == STARTER
    assert "rules.local.yaml is valid" in command("check", folder=tmp_path).stdout
    assert "Shizuoka" not in command("check", "-c", "rules.yaml", folder=tmp_path).stdout


def test_yurebot_alone_asks_and_goes_live(tmp_path, jma):
    # The starter file names the real sources. With this proxy, they lead to a fake instead.
    offline = {"HTTPS_PROXY": jma.url, "YUREBOT_LISTEN": "127.0.0.1:0"}
    terminal = Terminal(folder=tmp_path, **offline)
    terminal.answer("language", "").answer("place", "").answer("weakest", "").answer("address", "")
    terminal.answer("test message", "n").wait_for("is running").interrupt()
    assert terminal.exit_status() == 0
    again = Terminal(folder=tmp_path, **offline)
    again.exit_status()
    assert "Usage:" in again.screen
