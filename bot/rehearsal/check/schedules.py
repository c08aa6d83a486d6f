"""When a destination's quiet hours, digest and summaries apply, in words."""

from collections.abc import Iterator

from bot.destinations import DestinationSettings
from bot.render.wording import Wording
from bot.support.i18n import language, tr


def schedules_of(settings: DestinationSettings) -> Iterator[str]:
    if hours := settings.quiet_hours:
        yield tr(
            "Quiet hours: every day from {start:%H:%M} to {end:%H:%M} ({zone}), a message below "
            "intensity {below} is still posted, but mentions nobody",
            start=hours.start,
            end=hours.end,
            zone=hours.timezone,
            below=Wording(language()).term("intensities", hours.below),
        )
        yield tr("Never quiet: warnings, tsunami, Nankai extra information, long-period class 3 up")
    if settings.swarms == "fold":
        yield Wording(language()).say("swarm.explained")
    if digest := settings.digest:
        weekdays = tr("Monday Tuesday Wednesday Thursday Friday Saturday Sunday").split()
        yield tr(
            "Digest: every {day} at {at:%H:%M} ({zone})",
            day=tr("day") if digest.every == 1 else weekdays[digest.weekday],
            at=digest.at,
            zone=digest.timezone,
        )
