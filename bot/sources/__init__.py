"""Where telegrams come from: a folder per source, and a line here."""

from bot.sources.base import Health, Source, SourceContext, SourceSettings
from bot.sources.dmdata import DmdataSettings
from bot.sources.http import HttpSettings
from bot.sources.jma import JmaSettings
from bot.sources.p2pquake import P2pquakeSettings
from bot.sources.wolfx import WolfxSettings

# By their keys under `sources`.
SOURCES: dict[str, type[SourceSettings]] = {
    "dmdata": DmdataSettings,
    "p2pquake": P2pquakeSettings,
    "wolfx": WolfxSettings,
    "jma": JmaSettings,
    "http": HttpSettings,
}

__all__ = ["SOURCES", "Health", "Source", "SourceContext", "SourceSettings"]
