"""Detect the conditions in which an alert would not get through, and tell the operator."""

from bot.problems.events import EVENTS as EVENTS
from bot.problems.events import Problem as Problem
