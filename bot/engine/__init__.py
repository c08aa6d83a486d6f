"""Groups telegrams by event, tests rules on them, and decides what each destination is sent.

This package does no I/O, reads no clock and knows nothing of any chat platform.
"""

from bot.engine.advance import Decision, Freshness, Step, advance
from bot.engine.alert import Alert as Alert
from bot.engine.decide.actions import Action
from bot.engine.decide.recipient import Recipient as Recipient
from bot.engine.rules.audience import Updates
from bot.engine.rules.rule import Rule
from bot.engine.rules.ruleset import RuleSet
from bot.engine.state import State, Watch
from bot.engine.state.combine import state_of
from bot.engine.threads.thread import Thread

__all__ = [
    "Action",
    "Decision",
    "Freshness",
    "Rule",
    "RuleSet",
    "State",
    "Step",
    "Thread",
    "Updates",
    "Watch",
    "advance",
    "state_of",
]
