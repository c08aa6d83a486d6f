"""dmdata.jp: one or two sockets, and the telegram list for what they missed."""

from bot.sources.dmdata.settings import DmdataSettings
from bot.sources.dmdata.source import Dmdata

__all__ = ["Dmdata", "DmdataSettings"]
