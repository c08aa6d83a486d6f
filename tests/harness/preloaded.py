"""What every forked `yurebot` would otherwise load for itself."""

import importlib

from bot.areas import japan

for name in (
    "bot.cli",
    "bot.service",
    "alembic.command",
    "bot.tools.replay.run",
    "bot.tools.check.templates",
    "psycopg",
):
    importlib.import_module(name)
japan()
