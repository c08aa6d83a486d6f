"""The source for dmdata.jp.

It listens on one or two WebSockets, and fetches any missed telegrams from dmdata's telegram list.
"""

from bot.sources.dmdata.source import Dmdata as Dmdata
from bot.sources.dmdata.source import DmdataSettings as DmdataSettings
