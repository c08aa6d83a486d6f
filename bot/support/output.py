"""Standard output and error for the service: a reader that stalls costs lines, never alerts."""

import atexit
import io
import os
import select
import stat
import sys
import threading
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import TextIO

from bot.support import metrics
from bot.support.clock import Clock
from bot.support.reasons import Reason

_MAX_HELD_BYTES = 1024 * 1024
_STALLED_SECONDS, _DRAIN_SECONDS = 3, 1
# Those that `never_block` has put in place.
streams: list["NonBlockingStream"] = []


class NonBlockingStream(io.TextIOBase):
    """Leaves the writing to a thread, and drops what a stalled reader has no room for."""

    def __init__(self, name: str, descriptor: int, clock: Clock) -> None:
        self.name, self._descriptor, self._clock = name, descriptor, clock
        self._dropped = metrics.LINES_DROPPED.labels(name)
        self._held: deque[bytes] = deque()
        self._held_bytes = 0
        self._changed = threading.Condition()
        self._writing_since: float | None = None
        self._error: str | None = None
        self._put: Callable[[bytes], int] = partial(os.write, descriptor)
        if sys.platform == "win32" and os.isatty(descriptor):
            # A console would read plain bytes in its own code page, such as cp932.
            self._put = open(descriptor, "wb", buffering=0, closefd=False).write  # noqa: SIM115
        # A file has no reader to wait for, and this way a kill loses none of its lines.
        self._direct = stat.S_ISREG(os.fstat(descriptor).st_mode)
        if not self._direct:
            threading.Thread(target=self._write_held, name=name, daemon=True).start()

    @property
    def failure(self) -> str | None:
        """Why lines are being lost, if they are."""
        since = self._writing_since
        stalled = since is not None and self._clock.ticks() - since > _STALLED_SECONDS
        return Reason("output.stalled") if stalled else self._error

    def write(self, text: str) -> int:
        data = text.encode(errors="backslashreplace")
        if self._direct:
            self._write(data)
            return len(text)
        with self._changed:
            if self._held and (self.failure or self._held_bytes > _MAX_HELD_BYTES):
                self._dropped.inc(data.count(b"\n"))
            else:
                self._held.append(data)
                self._held_bytes += len(data)
                self._changed.notify_all()
        return len(text)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._descriptor

    def drain(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._held, seconds)

    def _write_held(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._held)
            self._writing_since = self._clock.ticks()
            self._write(self._held[0])
            self._writing_since = None
            with self._changed:
                self._held_bytes -= len(self._held.popleft())
                self._changed.notify_all()

    def _write(self, data: bytes) -> None:
        while data:
            try:
                data, self._error = data[self._put(data) :], None
            except BlockingIOError:  # Whoever shares the descriptor has made it non-blocking.
                select.select([], [self._descriptor], [])
            except OSError as error:
                self._error = error.strerror
                self._dropped.inc(data.count(b"\n"))
                return


def never_block() -> None:
    """Replace `sys.stdout` and `sys.stderr` for the rest of the process."""
    for name in ("stdout", "stderr"):
        original: TextIO | None = getattr(sys, name)
        if original is not None:
            original.flush()
            streams.append(NonBlockingStream(name, original.fileno(), Clock()))
            setattr(sys, name, streams[-1])
            atexit.register(streams[-1].drain, _DRAIN_SECONDS)
