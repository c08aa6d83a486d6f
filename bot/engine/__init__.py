"""Threads, rules and actions. Pure: no I/O, no clock, no platform."""

from bot.engine.actions.alert import Alert
from bot.engine.actions.decision import Action, Decision
from bot.engine.actions.recipient import Recipient
from bot.engine.advance import Freshness, Step, advance
from bot.engine.fold import fold
from bot.engine.rules import Rule, RuleSet, Updates
from bot.engine.state import State, Watch
from bot.engine.threads.thread import Thread

__all__ = [
    "Action",
    "Alert",
    "Decision",
    "Freshness",
    "Recipient",
    "Rule",
    "RuleSet",
    "State",
    "Step",
    "Thread",
    "Updates",
    "Watch",
    "advance",
    "fold",
]
