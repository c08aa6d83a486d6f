"""A command at a pseudo-terminal, as a person would meet it."""

import contextlib
import os
import pty
import select
import subprocess
import sys

from tests.harness.process import ENVIRONMENT

# A password's prompt opens /dev/tty, so the terminal must be the command's own.
# A shell starts a background job with SIGINT ignored, which its children would inherit.
_AT_TERMINAL = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_DFL)
os.login_tty(0)
os.execvp(sys.argv[1], sys.argv[1:])
"""


class Terminal:
    program = (sys.executable, "-m", "bot")

    def __init__(self, *arguments, folder, **environment):
        self._master, slave = pty.openpty()
        line = [sys.executable, "-c", _AT_TERMINAL, *self.program, *arguments]
        self._process = subprocess.Popen(
            line, stdin=slave, cwd=folder, env=ENVIRONMENT | environment
        )
        os.close(slave)
        self._shown, self._answered_at = b"", 0

    @property
    def screen(self):
        return self._shown.decode(errors="replace")

    def answer(self, question, typed):
        """Wait for a prompt that has these words, and type a line."""
        while not (question in self.screen[self._answered_at :] and self.screen.endswith(": ")):
            assert self._read(), f"it ended without asking {question!r}:\n{self.screen}"
        self._answered_at = len(self.screen)
        self._type(typed)
        return self

    def wait_for(self, words):
        while words not in self.screen:
            assert self._read(), f"it ended without saying {words!r}:\n{self.screen}"
        return self

    def interrupt(self):
        os.write(self._master, b"\x03")
        return self

    def exit_status(self):
        while self._read():
            pass
        os.close(self._master)
        return self._process.wait()

    def _type(self, line):
        os.write(self._master, line.encode() if line == "\x03" else f"{line}\n".encode())

    def _read(self):
        if not select.select([self._master], [], [], 40)[0]:
            self._process.kill()
            raise AssertionError(f"it hangs:\n{self.screen}")
        with contextlib.suppress(OSError):
            self._shown += (chunk := os.read(self._master, 4096))
            return bool(chunk)
        return False
