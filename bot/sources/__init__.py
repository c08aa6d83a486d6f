"""The sources that telegrams come from. Each source has a folder, and a line in `SOURCES`."""

from bot.sources.base import Health, Source, SourceContext, SourceSettings
from bot.sources.dmdata import DmdataSettings
from bot.sources.http import HttpSettings
from bot.sources.jma import JmaSettings
from bot.sources.p2pquake import P2pquakeSettings
from bot.sources.wolfx import WolfxSettings

# This maps each key under `sources` in the rules file to the class that reads its settings.
SOURCES: dict[str, type[SourceSettings]] = {
    "dmdata": DmdataSettings,
    "p2pquake": P2pquakeSettings,
    "wolfx": WolfxSettings,
    "jma": JmaSettings,
    "http": HttpSettings,
}

__all__ = ["SOURCES", "Health", "Source", "SourceContext", "SourceSettings"]
