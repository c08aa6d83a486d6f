"""Discord, through a webhook or as the bot.

`destination.py` makes the request and interprets the answer, with `limits.py` for rate limits.
`body.py` builds the JSON. `settings.py` and `bot.py` hold the keys of the rules file.
"""

from bot.destinations.discord.destination import Discord
from bot.destinations.discord.settings import DiscordSettings

__all__ = ["Discord", "DiscordSettings"]
