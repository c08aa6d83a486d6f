"""`yurebot run`: prepare the process, and run the service in it."""

import asyncio
import contextlib
import gc
import signal
import sys

from bot.cli.common import DEFAULT_RULES, FAILED, RulesFile, stop
from bot.support.reasons import worded


def run(config: RulesFile = DEFAULT_RULES) -> None:
    """Run the service, until Ctrl+C or SIGTERM."""
    if hasattr(signal, "SIGHUP"):
        # SIGHUP asks for a reload. Ignore it until the service handles it, or it would kill the
        # process.
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    from bot import service
    from bot.config import load
    from bot.support import i18n, logs, output

    loaded = load(config)
    output.never_block()
    logs.configure(as_json=loaded.settings.log_format == "json")
    try:
        # All further output is the log, which is in English whatever the operator's language.
        with i18n.speaking(i18n.ENGLISH), asyncio.Runner(loop_factory=_event_loop) as runner:
            setup = service.prepare(loaded)
            _tune_process(len(setup.destinations))
            runner.run(service.serve(setup))
    except service.ServiceError as error:
        stop(worded(str(error)), FAILED)


def _event_loop() -> asyncio.AbstractEventLoop:
    """Return uvloop's event loop, or asyncio's own on Windows, where uvloop does not run."""
    if sys.platform == "win32":
        return asyncio.new_event_loop()
    import uvloop

    return uvloop.new_event_loop()


def _tune_process(destination_count: int) -> None:
    """Tune garbage collection, thread switching and the limit on open files for quick alerts."""
    # Objects made at start-up are never freed, so later garbage collections can skip them.
    gc.collect()
    gc.freeze()
    # The threshold is so high that neither parsing the largest report nor sending to every
    # destination triggers a collection.
    gc.set_threshold(50_000 + 100 * min(destination_count, 2000), 5, 100)
    # Make a thread that parses a large report give way to the event loop every millisecond.
    sys.setswitchinterval(0.001)
    if sys.platform != "win32":
        import resource

        # Raise the limit on open files, because every destination may hold a connection.
        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 65536 if hard == resource.RLIM_INFINITY else hard
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
