"""The kinds of problem, and how each is detected.

To add one, add an entry to `EVENTS`, and its phrases under `system` in templates/wording/LANG.yaml.
"""

import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from bot.pipeline import Pipeline
from bot.pipeline.subscribed import CHANNEL_NAME
from bot.problems.probe import Probe
from bot.sources.base import Health
from bot.sources.needs import unserved_rules
from bot.store import codec
from bot.store.database import MEMORY
from bot.support import output
from bot.support.reasons import Reason, http_status

_MIN_FREE_BYTES = 100 * 10**6
_MAX_CLOCK_ERROR_SECONDS = 30
# A telegram that is dated in the future counts as a problem for at most this long.
_FUTURE_STAMP_SECONDS = 3600
# All the channels that subscribed through the Discord bot are reported together, under this name.
# The bot's users manage those channels, not the operator.
_BOT_NAME = "discord_bot"


class Problem(NamedTuple):
    """A condition in which an alert would not get through."""

    # This is the kind of problem, as a key of `EVENTS`.
    event: str
    # This names the thing that is affected, such as a source or a destination.
    name: str
    reason: str
    # If only one part of the named thing fails, this names that part.
    part: str = ""

    @property
    def key(self) -> str:
        """A string that identifies the problem, and stays the same even if its reason changes."""
        return f"{self.event} {self.name} {self.part}"

    @property
    def phrase(self) -> str:
        """The key of the phrase that describes this problem in the wording files."""
        if self.part:
            return f"system.{self.event}_in_part"
        return f"system.{self.event}"


class Finding(NamedTuple):
    """A problem as a detecting function reports it: a `Problem` without its `event`."""

    name: str
    reason: str
    part: str = ""


@dataclass
class Observations:
    """The data that the problem detectors examine. `Watchdog` keeps it up to date."""

    pipeline: Pipeline
    sources: list[Health] = field(default_factory=list)
    probe: Probe = field(default_factory=lambda: Probe(None, None, {}))
    reload_error: str | None = None
    # This maps a destination's name to the reason why a recent delivery to it failed.
    failed_deliveries: dict[str, str] = field(default_factory=dict)
    # These are the names of watched places for which our table of JMA's codes is out of date.
    outdated_places: set[str] = field(default_factory=set)
    # These rules need data that no configured source provides. The list changes only at a reload.
    unserved_rules: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.find_unserved_rules()

    def find_unserved_rules(self) -> None:
        self.unserved_rules = [rule.name for rule in unserved_rules(self.pipeline.setup)]


def _source_down(observed: Observations) -> Iterator[Finding]:
    for source in observed.sources:
        if not source.alive:
            yield Finding(source.name, source.state)
        for part, reason in source.failing.items():
            yield Finding(source.name, reason, part)


def _database_failing(observed: Observations) -> Iterator[Finding]:
    if observed.probe.error:
        name = "PostgreSQL" if observed.pipeline.database.shared else "SQLite"
        yield Finding(name, observed.probe.error)


def _disk_low(observed: Observations) -> Iterator[Finding]:
    database = observed.pipeline.database
    if database.shared or database.location == MEMORY:
        return
    try:
        free_bytes = shutil.disk_usage(Path(database.location).parent).free
    except OSError:
        # The folder may have disappeared. The database check reports that, so say nothing here.
        return
    if free_bytes < _MIN_FREE_BYTES:
        yield Finding("SQLite", Reason("disk.left", size=free_bytes // 10**6))


def _clock_wrong(observed: Observations) -> Iterator[Finding]:
    """Report a problem if the host's clock is far from a source's. Name the furthest source."""
    if not observed.sources:
        return
    furthest = max(observed.sources, key=lambda source: abs(source.host_ahead or 0))
    seconds_ahead = furthest.host_ahead or 0
    if abs(seconds_ahead) > _MAX_CLOCK_ERROR_SECONDS:
        code = "clock.ahead" if seconds_ahead > 0 else "clock.behind"
        yield Finding("host", Reason(code, seconds=abs(seconds_ahead), name=furthest.name))


def _destination_disabled(observed: Observations) -> Iterator[Finding]:
    config = observed.pipeline.setup.config
    reasons = {}
    for name, reason in observed.probe.disabled.items():
        # A Discord channel that subscribed may block the bot, which is not the operator's problem.
        # Such a channel is reported only if Discord refused the bot's token (401).
        if name in config.destinations or http_status(reason) == 401:
            reasons[name] = reason
    yield from _by_destination(observed, reasons)
    for name, variable in sorted(config.lacking_address.items()):
        yield Finding(name, Reason("destination.no_address", variable=variable))


def _destination_stuck(observed: Observations) -> Iterator[Finding]:
    return _by_destination(observed, observed.probe.stuck)


def _delivery_failed(observed: Observations) -> Iterator[Finding]:
    return _by_destination(observed, observed.failed_deliveries)


def _by_destination(observed: Observations, reasons: Mapping[str, str]) -> Iterator[Finding]:
    """Yield one finding for each destination in the rules file, and one for all the bot's channels.

    `reasons` maps the name of each affected destination to what is wrong with it.
    """
    config = observed.pipeline.setup.config
    channel_reasons = []
    for name, reason in reasons.items():
        if name in config.destinations:
            yield Finding(name, reason)
        if CHANNEL_NAME.fullmatch(name):
            channel_reasons.append(reason)
    if channel_reasons and config.settings.bot:
        summary = Reason("channels", count=len(channel_reasons), reason=channel_reasons[0])
        yield Finding(_BOT_NAME, summary)


def _rule_unserved(observed: Observations) -> Iterator[Finding]:
    for name in observed.unserved_rules:
        yield Finding(name, Reason("rule.unserved"))


def _reload_failed(observed: Observations) -> Iterator[Finding]:
    if observed.reload_error:
        yield Finding(observed.pipeline.setup.config.path.name, observed.reload_error)


def _template_failed(observed: Observations) -> Iterator[Finding]:
    setup = observed.pipeline.setup
    for template, error in setup.renderer.errors.items():
        yield Finding(template, error)
    for name in setup.config.destinations:
        template_error = setup.destinations[name].template_error
        if template_error:
            yield Finding(name, template_error)


def _site_unplaced(observed: Observations) -> Iterator[Finding]:
    config = observed.pipeline.setup.config
    problems = config.site_problems
    if problems:
        name = config.sites.path.name if config.sites else "sites"
        first_few = "; ".join(problems[:3])
        yield Finding(name, Reason("sites.unplaced", count=len(problems), first=first_few))


def _places_outdated(observed: Observations) -> Iterator[Finding]:
    if observed.outdated_places:
        first_few = sorted(observed.outdated_places)[:10]
        yield Finding("places", Reason("places.outdated", names=", ".join(first_few)))


def _telegram_from_future(observed: Observations) -> Iterator[Finding]:
    if any(_clock_wrong(observed)):
        # A wrong clock explains the telegram's date, and is reported as a problem of its own.
        return
    clock = observed.pipeline.clock
    for source, (telegram, received_at) in observed.pipeline.future_stamps.items():
        still_ahead = telegram.pressed_at.timestamp() > clock.now()
        if still_ahead and clock.ticks() - received_at < _FUTURE_STAMP_SECONDS:
            time = telegram.pressed_at.isoformat()
            yield Finding(source, Reason("telegram.from_future", type=telegram.type, time=time))


def _record_unreadable(observed: Observations) -> Iterator[Finding]:
    # Take a copy, because the database's thread may add to the dict during the loop.
    set_aside = dict(codec.set_aside)
    if set_aside:
        descriptions = [f"{record} ({error})" for record, error in set_aside.items()]
        yield Finding("database", "; ".join(descriptions))


def _output_stalled(observed: Observations) -> Iterator[Finding]:
    for stream in output.streams:
        failure = stream.failure
        if failure:
            yield Finding(stream.name, failure)


class Event(NamedTuple):
    """A kind of problem: how it is detected, and when the operator hears of it."""

    find: Callable[[Observations], Iterable[Finding]]
    # This is the event name of the message that tells the operator that the problem is over.
    ends_with: str
    # If true, `/healthz` answers 503 during the problem, unless only a part of something fails.
    unhealthy: bool = False
    # The problem is reported once it has lasted this many seconds. `None` means the operator's
    # `source_down_after` setting.
    tell_after: float | None = 0
    # If true, the problem may come and go, so its end is reported only after it has stayed away.
    flaps: bool = True

    def wait(self, source_down_after: float) -> float:
        """Return how many seconds the problem must last before the operator hears of it."""
        if self.tell_after is None:
            return source_down_after
        return self.tell_after


EVENTS = {
    "database_failing": Event(_database_failing, "database_back", unhealthy=True, tell_after=1),
    "source_down": Event(_source_down, "source_back", unhealthy=True, tell_after=None),
    "disk_low": Event(_disk_low, "disk_ok"),
    "clock_wrong": Event(_clock_wrong, "clock_ok"),
    "destination_disabled": Event(_destination_disabled, "destination_enabled"),
    "destination_stuck": Event(_destination_stuck, "destination_unstuck"),
    "delivery_failed": Event(_delivery_failed, "delivery_ok"),
    "reload_failed": Event(_reload_failed, "reload_ok", flaps=False),
    "template_failed": Event(_template_failed, "template_ok", flaps=False),
    "site_unplaced": Event(_site_unplaced, "sites_ok", flaps=False),
    "rule_unserved": Event(_rule_unserved, "rule_served", flaps=False),
    "places_outdated": Event(_places_outdated, "places_ok", flaps=False),
    "telegram_from_future": Event(_telegram_from_future, "telegram_times_ok", flaps=False),
    "record_unreadable": Event(_record_unreadable, "records_ok", flaps=False),
    "output_stalled": Event(_output_stalled, "output_ok"),
    # If no operator is configured, this event goes to a chat when no alert can get through. Its
    # detector finds nothing, because `notes.py` derives the event from the problems above.
    "alerts_stopped": Event(lambda observed: (), "alerts_resumed"),
}
