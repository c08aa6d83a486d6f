"""Read the `destinations` of a rules file. Each platform's folder defines its own keys."""

from typing import Any
from urllib.parse import urlsplit

from bot.config import misplaced
from bot.config.document import KeyPath
from bot.config.mistakes import Mistakes
from bot.config.rules import read_name
from bot.destinations import PLATFORMS, Destination, DestinationSettings
from bot.support import fields
from bot.support.i18n import tr, translatable

_read_platform = fields.choice(translatable("destination type"), PLATFORMS)


def read_destinations(section: Any, mistakes: Mistakes) -> dict[str, DestinationSettings | None]:
    """Map each destination's name to its settings, or to None if it is switched off or invalid."""
    if not section:
        return {}
    if not isinstance(section, dict):
        mistakes.add(("destinations",), tr("write each as `name:`, with its keys indented below"))
        raise mistakes.as_error()
    mistakes.stop_at_first(misplaced.in_destinations(section))

    destinations: dict[str, DestinationSettings | None] = {}
    taken_names: set[str] = set()
    for name, keys in section.items():
        path = ("destinations", name)
        destinations[name.strip()] = None
        try:
            if fields.word(read_name(name)) in taken_names:
                raise ValueError(tr("another destination has this name, but for its letter case"))
            taken_names.add(fields.word(name))
            destinations[name.strip()] = _read_destination(keys, path, mistakes)
        except ValueError as error:
            mistakes.add((*path, "type"), str(error))
    return destinations


def _read_destination(
    written: object, path: KeyPath, mistakes: Mistakes
) -> DestinationSettings | None:
    """Validate one destination's keys. Raise `ValueError` if its `type` is missing or unknown."""
    keys = fields.by_word(written) if isinstance(written, dict) else {}
    if "type" not in keys:
        choices = ", ".join(PLATFORMS)
        raise ValueError(
            tr("{name!r} needs a `type`, one of: {choices}", name=path[1], choices=choices)
        )
    platform = _read_platform(keys["type"])

    url = keys.get("url")
    if isinstance(url, str) and not url.strip():
        # An empty `url` switches the destination off, so none of its variables has to be set.
        mistakes.unset = [variable for variable in mistakes.unset if variable.path[:2] != path]
        return None
    owner = _other_platform_that_owns(url, platform)
    if owner:
        cause = tr(
            "this is a {name} address under `type: {platform}`; write `type: {right}`",
            name=owner.title(),
            platform=fields.word(keys["type"]),
            right=owner,
        )
        mistakes.add((*path, "url"), cause)
        return None
    return mistakes.validate(platform.settings_type, written, path)


def _other_platform_that_owns(url: object, chosen: type[Destination]) -> str | None:
    """Return the name of the platform that this URL belongs to, unless that is `chosen`."""
    try:
        parts = urlsplit(fields.address(url))
    except ValueError:
        return None
    for name, platform in PLATFORMS.items():
        if not issubclass(chosen, platform) and platform.owns(parts):
            return name
    return None
