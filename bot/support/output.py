"""Keep standard output and error from blocking, so that a stalled reader never delays an alert."""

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
# A write that has lasted this long means that the reader has stalled.
_STALLED_SECONDS = 3
# At exit, the process waits this long for the buffered lines to be written.
_DRAIN_SECONDS = 1
# The streams that `never_block` has installed.
streams: list["NonBlockingStream"] = []


class NonBlockingStream(io.TextIOBase):
    """A text stream that buffers its lines for a background thread to write.

    New lines are dropped while the program that reads them is stalled, or the buffer is full.
    """

    def __init__(self, name: str, descriptor: int, clock: Clock) -> None:
        self.name = name
        self._descriptor = descriptor
        self._clock = clock
        self._dropped = metrics.LINES_DROPPED.labels(name)
        self._held: deque[bytes] = deque()
        self._held_bytes = 0
        self._changed = threading.Condition()
        self._writing_since: float | None = None
        self._error: str | None = None
        self._put: Callable[[bytes], int] = partial(os.write, descriptor)
        if sys.platform == "win32" and os.isatty(descriptor):
            # Windows' console would read bytes from `os.write` in its code page, such as cp932.
            # Python's file object for a console takes UTF-8.
            self._put = open(descriptor, "wb", buffering=0, closefd=False).write  # noqa: SIM115
        # Write to a regular file without the buffer. A file cannot stall, and no lines are then
        # lost if the process is killed.
        self._direct = stat.S_ISREG(os.fstat(descriptor).st_mode)
        if not self._direct:
            threading.Thread(target=self._write_held, name=name, daemon=True).start()

    @property
    def failure(self) -> str | None:
        """The reason why lines are being lost, or None if none are."""
        since = self._writing_since
        if since is not None and self._clock.ticks() - since > _STALLED_SECONDS:
            return Reason("output.stalled")
        return self._error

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
        """Wait at most this long for the buffered lines to be written."""
        with self._changed:
            self._changed.wait_for(lambda: not self._held, seconds)

    def _write_held(self) -> None:
        """Write the buffered lines in order, for ever. The stream's background thread runs this."""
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
                written = self._put(data)
                data = data[written:]
                self._error = None
            except BlockingIOError:
                # Another process that shares the descriptor has made it non-blocking.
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
            stream = NonBlockingStream(name, original.fileno(), Clock())
            streams.append(stream)
            setattr(sys, name, stream)
            atexit.register(stream.drain, _DRAIN_SECONDS)
