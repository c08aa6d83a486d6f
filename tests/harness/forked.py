"""The `yurebot` command as a fork of a process that has done its imports, which are most of a start."""

import atexit
import multiprocessing
import os
import signal
import subprocess
import sys

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["tests.harness.preloaded"])


def can_fork(environment):
    """These variables act as the interpreter starts."""
    early = ("PYTHON", "LD_", "COVERAGE", "LC_", "LANG", "TZ")
    return not any(name.startswith(early) for name in environment) and "coverage" not in sys.modules


class Forked:
    """Has as much of `subprocess.Popen` as the tests use. Its streams are appended to files."""

    def __init__(self, arguments, folder, environment, stdout, stderr):
        given = (arguments, str(folder), environment, str(stdout), str(stderr))
        self._process = _CONTEXT.Process(target=_main, args=given)
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("yurebot", timeout)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def _main(arguments, folder, environment, stdout, stderr):
    from bot.cli import main

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for number, path in ((1, stdout), (2, stderr)):
        os.dup2(os.open(path, os.O_WRONLY | os.O_APPEND | os.O_CREAT), number)
    sys.argv = ["yurebot", *arguments]
    try:
        main()
    finally:
        atexit._run_exitfuncs()
