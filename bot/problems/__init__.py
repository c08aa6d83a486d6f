"""Detect the conditions in which an alert would not get through, and tell the operator."""

from bot.problems.events import EVENTS, Problem

__all__ = ["EVENTS", "Problem"]
