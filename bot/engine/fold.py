"""The released name of `state_of`. An alias would not do, since `bot.engine.fold` is a function."""

from bot.engine.state.combine import state_of as fold
from bot.engine.state.measure import Levels

__all__ = ["Levels", "fold"]
