"""The condition `min_tsunami`."""

from bot.engine.conditions.base import Condition, OwningRule, Phrases, why_below
from bot.engine.state import State
from bot.support import fields
from bot.support.i18n import tr, translatable
from bot.telegram import Grade, Kind
from bot.telegram.scales import GRADE_BY_NAME

_GRADES = {grade.label: grade for grade in Grade if grade}
_GRADES |= {name: grade for name, grade in GRADE_BY_NAME.items() if grade}
_GRADES |= {"予報": Grade.FORECAST, "注意報": Grade.ADVISORY, "警報": Grade.WARNING}
_read_grade = fields.choice(translatable("tsunami grade"), _GRADES)


class MinTsunami(Condition):
    """Matches if the tsunami grade of a watched coast reaches the rule's threshold."""

    applies_to = implies = frozenset({Kind.TSUNAMI})
    default = Grade.ADVISORY
    about_areas = True

    def read(self, written: object) -> Grade:
        return _read_grade(written)

    def why_not(self, value: Grade, rule: OwningRule, state: State) -> str | None:
        return why_below(tr("tsunami grade"), state.grade_in(rule.watch), value)

    def strictness(self, value: Grade) -> float:
        return value

    def describe(self, value: Grade, rule: OwningRule, kind: Kind, phrases: Phrases) -> str:
        return phrases.say("rule.tsunami", grade=phrases.say(f"map.grade.{value}"))
