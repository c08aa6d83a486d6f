"""The source for dmdata.jp.

It listens on one or two WebSockets, and reads dmdata's telegram list for what those missed.
"""

from bot.sources.dmdata.source import Dmdata as Dmdata
from bot.sources.dmdata.source import DmdataSettings as DmdataSettings
