"""The states in which an alert would not get through, and how the operator hears of them."""

from bot.problems.events import EVENTS, Problem

__all__ = ["EVENTS", "Problem"]
