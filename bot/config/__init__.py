"""Turn rules.yaml into typed settings, or into an error that gives the file, line and cause."""

from bot.config.errors import ConfigError
from bot.config.load import load, load_text
from bot.config.loaded import Config

__all__ = ["Config", "ConfigError", "load", "load_text"]
