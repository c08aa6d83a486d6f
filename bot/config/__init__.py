"""rules.yaml becomes typed settings, or an error with its file, line and cause."""

from bot.config.errors import ConfigError
from bot.config.load import Config, load, load_text

__all__ = ["Config", "ConfigError", "load", "load_text"]
