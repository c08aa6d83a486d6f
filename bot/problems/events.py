"""The one list of problems. A new one is an entry here, and its phrases in wording/operator/."""

import contextlib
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
# A telegram from the future counts as a problem for this long at most.
_FUTURE_STAMP_SECONDS = 3600
# The channels that subscribed through the bot are its users' affair, and count as one.
_BOT = "discord_bot"


class Problem(NamedTuple):
    """A state in which an alert would not get through."""

    event: str
    name: str
    reason: str
    # Set if only this part of `name` fails.
    part: str = ""

    @property
    def key(self) -> str:
        """What stays the same for as long as the problem lasts."""
        return f"{self.event} {self.name} {self.part}"

    @property
    def phrase(self) -> str:
        """Its key in the wording."""
        return f"system.{self.event}{'_in_part' if self.part else ''}"


@dataclass
class Observations:
    """All that problems are found in. `Watchdog` keeps it up to date."""

    pipeline: Pipeline
    sources: list[Health] = field(default_factory=list)
    probe: Probe = field(default_factory=lambda: Probe(None, None, {}))
    reload_error: str | None = None
    # The reason, by destination.
    failed_deliveries: dict[str, str] = field(default_factory=dict)
    outdated_places: set[str] = field(default_factory=set)
    # The names of the rules that no source can serve. They change only at a reload.
    unserved: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.follow_rules()

    def follow_rules(self) -> None:
        self.unserved = [rule.name for rule in unserved_rules(self.pipeline.setup)]


# A problem's name and reason, and perhaps its part.
Found = Iterator[tuple[str, str] | tuple[str, str, str]]


def _source_down(seen: Observations) -> Found:
    for source in seen.sources:
        if not source.alive:
            yield source.name, source.state
        yield from ((source.name, reason, part) for part, reason in source.failing.items())


def _database_failing(seen: Observations) -> Found:
    if seen.probe.error:
        yield "PostgreSQL" if seen.pipeline.database.shared else "SQLite", seen.probe.error


def _disk_low(seen: Observations) -> Found:
    database = seen.pipeline.database
    if not database.shared and database.location != MEMORY:
        with contextlib.suppress(OSError):  # A folder that is gone is the database's problem.
            if (free := shutil.disk_usage(Path(database.location).parent).free) < _MIN_FREE_BYTES:
                yield "SQLite", Reason("disk.left", size=free // 10**6)


def _clock_wrong(seen: Observations) -> Found:
    source = max(seen.sources, key=lambda each: abs(each.host_ahead or 0), default=None)
    if source and abs(ahead := source.host_ahead or 0) > _MAX_CLOCK_ERROR_SECONDS:
        code = "clock.ahead" if ahead > 0 else "clock.behind"
        yield "host", Reason(code, seconds=abs(ahead), name=source.name)


def _destination_disabled(seen: Observations) -> Found:
    # A channel that shuts the bot out is no problem. A refusal of its token is.
    config = seen.pipeline.setup.config
    disabled = seen.probe.disabled.items()
    yield from _by_destination(
        seen, {n: r for n, r in disabled if n in config.destinations or http_status(r) == 401}
    )
    for name, variable in sorted(config.lacking_address.items()):
        yield name, Reason("destination.no_address", variable=variable)


def _rule_unserved(seen: Observations) -> Found:
    for name in seen.unserved:
        yield name, Reason("rule.unserved")


def _by_destination(seen: Observations, reasons: Mapping[str, str]) -> Found:
    config = seen.pipeline.setup.config
    yield from ((name, reason) for name, reason in reasons.items() if name in config.destinations)
    channels = [reason for name, reason in reasons.items() if CHANNEL_NAME.fullmatch(name)]
    if channels and config.settings.bot:
        yield _BOT, Reason("channels", count=len(channels), reason=channels[0])


def _reload_failed(seen: Observations) -> Found:
    if seen.reload_error:
        yield seen.pipeline.setup.config.path.name, seen.reload_error


def _template_failed(seen: Observations) -> Found:
    setup = seen.pipeline.setup
    yield from setup.renderer.errors.items()
    for name in setup.config.destinations:
        if error := setup.destinations[name].template_error:
            yield name, error


def _site_unplaced(seen: Observations) -> Found:
    config = seen.pipeline.setup.config
    if problems := config.site_problems:
        first = "; ".join(problems[:3])
        yield (
            config.sites.path.name if config.sites else "sites",
            Reason("sites.unplaced", count=len(problems), first=first),
        )


def _places_outdated(seen: Observations) -> Found:
    if names := sorted(seen.outdated_places):
        yield (
            "places",
            Reason("places.outdated", names=", ".join(names[:10])),
        )


def _telegram_from_future(seen: Observations) -> Found:
    if any(_clock_wrong(seen)):
        return  # That is the cause.
    clock = seen.pipeline.clock
    for source, (telegram, ticks) in seen.pipeline.future_stamps.items():
        still_ahead = telegram.pressed_at.timestamp() > clock.now()
        if still_ahead and clock.ticks() - ticks < _FUTURE_STAMP_SECONDS:
            time = telegram.pressed_at.isoformat()
            yield source, Reason("telegram.from_future", type=telegram.type, time=time)


def _record_unreadable(seen: Observations) -> Found:
    if set_aside := dict(codec.set_aside):
        yield "database", "; ".join(f"{what} ({why})" for what, why in set_aside.items())


def _output_stalled(seen: Observations) -> Found:
    yield from ((stream.name, reason) for stream in output.streams if (reason := stream.failure))


class Event(NamedTuple):
    """A kind of problem."""

    find: Callable[[Observations], Iterable[tuple[str, ...]]]
    # The `event` of the note that says that it is over.
    ends_with: str
    # `/healthz` answers 503 meanwhile, unless only a part fails.
    unhealthy: bool = False
    # Seconds that it must last for the operator to hear of it. `None` is `source_down_after`.
    tell_after: float | None = 0
    # It may come and go by itself, so its end is told only once that has held for a while.
    flaps: bool = True

    def wait(self, source_down_after: float) -> float:
        return source_down_after if self.tell_after is None else self.tell_after


EVENTS = {
    "database_failing": Event(_database_failing, "database_back", unhealthy=True, tell_after=1),
    "source_down": Event(_source_down, "source_back", unhealthy=True, tell_after=None),
    "disk_low": Event(_disk_low, "disk_ok"),
    "clock_wrong": Event(_clock_wrong, "clock_ok"),
    "destination_disabled": Event(_destination_disabled, "destination_enabled"),
    "destination_stuck": Event(lambda s: _by_destination(s, s.probe.stuck), "destination_unstuck"),
    "delivery_failed": Event(lambda s: _by_destination(s, s.failed_deliveries), "delivery_ok"),
    "reload_failed": Event(_reload_failed, "reload_ok", flaps=False),
    "template_failed": Event(_template_failed, "template_ok", flaps=False),
    "site_unplaced": Event(_site_unplaced, "sites_ok", flaps=False),
    "rule_unserved": Event(_rule_unserved, "rule_served", flaps=False),
    "places_outdated": Event(_places_outdated, "places_ok", flaps=False),
    "telegram_from_future": Event(_telegram_from_future, "telegram_times_ok", flaps=False),
    "record_unreadable": Event(_record_unreadable, "records_ok", flaps=False),
    "output_stalled": Event(_output_stalled, "output_ok"),
    # Only a chat without an operator hears of this event. `Outage` detects it, so it is never
    # listed.
    "alerts_stopped": Event(lambda seen: (), "alerts_resumed"),
}
