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
        # Until the service listens for it, a reload must not kill the process.
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    from bot import service
    from bot.config import load
    from bot.support import i18n, logs, output

    loaded = load(config)
    output.never_block()
    logs.configure(as_json=loaded.settings.log_format == "json")
    try:
        # From here on all is a log, which is English.
        with i18n.speaking(i18n.ENGLISH), asyncio.Runner(loop_factory=_event_loop) as runner:
            setup = service.prepare(loaded)
            _tune_process(len(setup.destinations))
            runner.run(service.serve(setup))
    except service.ServiceError as error:
        stop(worded(str(error)), FAILED)


def _event_loop() -> asyncio.AbstractEventLoop:
    if sys.platform == "win32":
        return asyncio.new_event_loop()
    import uvloop

    return uvloop.new_event_loop()


def _tune_process(destinations: int) -> None:
    # Objects made at start-up live for good, so garbage collections can skip them.
    gc.collect()
    gc.freeze()
    # High enough that the largest report, or a request to everyone, triggers no collection.
    gc.set_threshold(50_000 + 100 * min(destinations, 2000), 5, 100)
    # A thread that parses a large report gives way to the event loop this often.
    sys.setswitchinterval(0.001)
    if sys.platform != "win32":
        import resource

        # Every destination may hold a connection.
        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        with contextlib.suppress(ValueError, OSError):
            most = 65536 if hard == resource.RLIM_INFINITY else hard
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, most), hard))
