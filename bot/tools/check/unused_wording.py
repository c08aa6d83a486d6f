"""Find a rule's wording that no message can ever have."""

from collections.abc import Sequence
from typing import Any

from bot.destinations import Destination
from bot.engine import Rule
from bot.engine.conditions import CONDITIONS, Condition
from bot.pipeline.setup import Setup
from bot.render.own_wording import places_of
from bot.support.i18n import tr
from bot.telegram import Kind


def why_wording_is_unused(rule: Rule, targets: Sequence[Destination], setup: Setup) -> str | None:
    """Return the reason, or `None` if the rule has no wording or a destination can get it."""
    if not (rule.text or rule.template):
        return None
    showing = [each for each in targets if each.shows_text]
    if not showing:
        return tr("its destinations are sent no text")
    speaking = [each for each in showing if rule.wording_in(each.language)]
    if not speaking:
        return tr("none of its destinations has a language that it is written in")

    names = []
    for destination in speaking:
        for kind in sorted(rule.kinds):
            other = _speaks_instead(rule, kind, destination, setup.config.rules)
            if other is None:
                return None
            names.append(other.name)
    if not names:
        return None
    return tr("rule {name} speaks for the same places, and comes first", name=names[0])


def _speaks_instead(
    rule: Rule, kind: Kind, destination: Destination, rules: Sequence[Rule]
) -> Rule | None:
    """Return an earlier rule that has wording, the same thresholds and all this rule's places."""
    for other in rules:
        if other is rule:
            break
        if not (other.wording_in(destination.language) and other.enabled):
            continue
        if destination.name not in other.to or kind not in other.kinds:
            continue
        if _thresholds(other, kind) != _thresholds(rule, kind) or rule.drills > other.drills:
            continue
        if all(other.watches(place, kind) for place in places_of(rule, kind)):
            return other
    return None


def _thresholds(rule: Rule, kind: Kind) -> list[tuple[Condition, Any]]:
    return [pair for pair in rule.conditions(kind) if pair[0] is not CONDITIONS["areas"]]
