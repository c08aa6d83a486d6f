"""Windows' own Python under Wine, with a Japanese locale. `make windows` runs this; the suite does not."""

import os
import re
import subprocess
import termios
from pathlib import Path

import pytest

from tests.harness.process import ENVIRONMENT, Yurebot
from tests.harness.telegrams import KANAZAWA, NOTO, Event
from tests.harness.terminal import Terminal
from tests.harness.waiting import until

BUILT = Path(__file__).parents[2] / "build/windows"
_PYTHON = f"Z:{BUILT / 'python'}".replace("/", "\\")
YUREBOT = ["wine", f"{_PYTHON}\\python.exe", "-m", "bot"]
WINE = {
    "WINEPREFIX": str(BUILT / "prefix"),
    "WINEPATH": f"{_PYTHON};{_PYTHON}\\Library\\bin",
    "WINEDEBUG": "-all",
    # Wine takes Windows' language and code page from the locale. yurebot must find them itself.
    "LOCPATH": str(BUILT / "locales"),
    "LC_ALL": "ja_JP.UTF-8",
}


class Console(Terminal):
    """Wine draws its console with escape sequences, and its Enter is a carriage return."""

    program = YUREBOT

    def _type(self, line):
        # Until the console first reads, the terminal would turn that into a line feed.
        until(lambda: not termios.tcgetattr(self._master)[0] & termios.ICRNL)
        os.write(self._master, f"{line}\r".encode())

    @property
    def screen(self):
        spaced = re.sub(r"\x1b\[\d*C", " ", super().screen)
        return re.sub(r"\x1b\[[\d;?]*\w", "", spaced)


@pytest.fixture(autouse=True)
def wine():
    yield
    subprocess.run(["wineserver", "--kill"], env=ENVIRONMENT | WINE, check=False)


def test_the_questions_in_japanese_on_a_cp932_console(tmp_path, discord):
    asked = [*YUREBOT[:2], "-c", "import ctypes; print(ctypes.windll.kernel32.GetACP())"]
    said = subprocess.run(asked, env=ENVIRONMENT | WINE, input=b"", capture_output=True, check=True)
    assert said.stdout.strip() == b"932"
    console = Console("init", folder=tmp_path, **WINE)
    console.answer("言語", "").answer("地域", "静岡県").answer("震度", "4")
    console.answer("URL", discord.destination()["url"]).answer("お知らせ", "")
    assert console.answer("テスト", "はい").exit_status() == 0
    assert "静岡県 震度4" in discord.contents()[0]


def test_a_map_a_saved_change_a_second_instance_and_ctrl_c(tmp_path, discord):
    to = {"chat": discord.destination(), "screen": {"type": "console"}}
    yurebot = Yurebot(tmp_path).configure(to, map=True, watch=True)
    console = Console("run", folder=tmp_path, **WINE).wait_for("is running")
    yurebot.url = re.search(r"http://127.0.0.1:\d+", console.screen)[0]
    yurebot.post(Event.recent().report({NOTO: "5-"}, {KANAZAWA: "3"}))
    console.wait_for("石川県")
    until(lambda: discord.channels["1"] and discord.channels["1"][0].get("picture"), 90)
    assert discord.channels["1"][0]["picture"].startswith(b"\x89PNG")

    yurebot.configure({"other": discord.destination("2")}, watch=True)
    console.wait_for("reloaded")
    yurebot.post(Event.recent("later").flash({NOTO: "6-"}))
    until(lambda: discord.channels["2"])

    second = Console("run", folder=tmp_path, **WINE)
    assert second.exit_status() == 1
    assert "すでに動いています" in second.screen
    assert console.interrupt().exit_status() == 0
    assert "stopping" in console.screen
    assert "Traceback" not in console.screen


def test_a_redirected_log_is_utf_8(tmp_path):
    yurebot = Yurebot(tmp_path).configure({"画面": {"type": "console"}})
    (tmp_path / "log").touch()
    line = ["wine", "cmd", "/c", "python -m bot run >> log 2>&1"]
    process = subprocess.Popen(line, cwd=tmp_path, env=ENVIRONMENT | WINE, stdin=subprocess.PIPE)
    until(lambda: "is running" in yurebot.log, 90)
    yurebot.url = re.search(r"http://127.0.0.1:\d+", yurebot.log)[0]
    yurebot.post(Event.recent().eew(1, {NOTO: "6-"}, warned=[NOTO]))
    until(lambda: "🚨 緊急地震速報（警報）" in yurebot.log)
    process.kill()
