"""Rules, and who hears of what they match."""

from bot.engine.rules.audience import Audience, Reader, Updates
from bot.engine.rules.rule import RULE_FIELDS, Rule, is_set
from bot.engine.rules.ruleset import RuleSet

__all__ = ["RULE_FIELDS", "Audience", "Reader", "Rule", "RuleSet", "Updates", "is_set"]
