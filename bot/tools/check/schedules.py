"""Describe the settings that limit what a destination is sent, or when it is sent."""

from collections.abc import Iterator

from bot.destinations import Destination
from bot.render.wording import Wording
from bot.support.i18n import language, tr


def schedules_of(destination: Destination) -> Iterator[str]:
    """Yield a sentence for each setting that limits or times the destination's messages.

    Examples are a pause, quiet hours and a digest.
    """
    settings = destination.settings
    if not settings.enabled:
        yield tr("Paused: it gets only the cancels and liftings of what it has had")
    if destination.only_alarms:
        yield tr(
            "Alarms only: its request reads neither `action` nor `text`, so it is sent no cancel, "
            "no downgrade, and nothing that meets no rule"
        )
    if reason := destination.why_no_exercise(drill=False):
        yield tr("A test reaches it only when it is named, because {reason}", reason=reason)
    if not destination.takes_drills:
        yield tr("So does a drill, and JMA's drills never do")
    if hours := settings.quiet_hours:
        yield tr(
            "Quiet hours: every day from {start:%H:%M} to {end:%H:%M} ({zone}), a message below "
            "intensity {below} {effect}",
            effect=_effect_of_quiet_hours(destination),
            start=hours.start,
            end=hours.end,
            zone=hours.timezone,
            below=Wording(language()).term("intensities", hours.below),
        )
        yield tr("Never quiet: warnings, tsunami, Nankai extra information, long-period class 3 up")
    if settings.swarms == "fold":
        yield Wording(language()).say("swarm.explained")
    if digest := settings.digest:
        if digest.every == 1:
            day = tr("day")
        else:
            weekdays = tr("Monday Tuesday Wednesday Thursday Friday Saturday Sunday").split()
            day = weekdays[digest.weekday]
        yield tr(
            "Digest: every {day} at {at:%H:%M} ({zone})",
            day=day,
            at=digest.at,
            zone=digest.timezone,
        )


def _effect_of_quiet_hours(destination: Destination) -> str:
    """Return the end of a sentence that says what happens to a message during quiet hours."""
    if destination.posts_silently:
        return tr("is still posted, but without a sound or a mention")
    if destination.chat:
        return tr("mentions nobody. It is still posted, and this platform cannot do so silently")
    return tr("is still sent, with `silent: true` and no mentions")
