"""Say why each rule did or did not match a telegram, for `yurebot replay --explain`."""

from collections.abc import Iterator, Sequence

from bot.engine import Rule, Step
from bot.engine.decide.view import WatchedViews
from bot.pipeline.setup import Setup
from bot.render.wording import Wording
from bot.support.i18n import language, tr
from bot.telegram import Document, Kind, Skipped, Telegram
from bot.telegram.types import HEARTBEAT

_MAX_SITES_NAMED = 20


def explanation(
    setup: Setup, title: str, item: Document | Skipped, steps: Sequence[Step]
) -> Iterator[str]:
    """Yield a heading for a telegram, and lines that explain the engine's `steps` for it."""
    if isinstance(item, Skipped):
        yield f"{title}: " + tr("skipped, because yurebot has no use for {type}", type=item.title)
        return
    yield f"{title}: {_name_of(item.telegram)}"
    for line in _reasons(setup, item.telegram, steps):
        yield f"  {line}"


def _name_of(telegram: Telegram) -> str:
    name = telegram.type
    if telegram.serial is not None:
        name = f"{name} #{telegram.serial}"
    event_id = telegram.event_ids[0]
    return tr(
        "{type} of event {event} ({info})", type=name, event=event_id, info=telegram.info_type
    )


def _reasons(setup: Setup, telegram: Telegram, steps: Sequence[Step]) -> Iterator[str]:
    if telegram.type == HEARTBEAT:
        yield tr("a heartbeat")
    elif not steps:
        yield tr("a repeat, or older than what stands: no change")
    for step in steps:
        for rule in setup.rules.rules:
            if _is_worth_explaining(rule, step.state.kind, setup):
                yield from _explain_rule(rule, step)
        yield from _explain_missing_messages(setup, telegram, step)


def _is_worth_explaining(rule: Rule, kind: Kind, setup: Setup) -> bool:
    """Return whether `--explain` should list this rule for this kind of telegram.

    For a rule about shaking, yurebot may add a tsunami rule with the same name. Of those two, only
    the one that fits the kind is listed.
    """
    if rule.implied and kind not in rule.kinds:
        return False
    has_implied_rule = rule.implies_tsunami and rule.name in setup.implied_rules
    return not (kind is Kind.TSUNAMI and has_implied_rule)


def _explain_rule(rule: Rule, step: Step) -> Iterator[str]:
    """Yield lines that say why a rule does not match, or that it matches and at which sites."""
    if not rule.enabled:
        yield tr("{rule} (paused)", rule=f"{rule.name} → {', '.join(rule.to)}")
        return
    reason = rule.why_not(step.state, step.thread.drill)
    if reason:
        yield tr("{rule}: does not match: {reason}", rule=rule.name, reason=reason)
        return
    yield tr("{rule}: matches", rule=rule.name)
    if rule.sites:
        matched_keys = set(WatchedViews(step.state).matched_sites([rule]))
        names = [site.name for site in rule.sites if site.key in matched_keys]
        listed = Wording(language()).some(names, _MAX_SITES_NAMED)
        yield f"  {len(names)}/{len(rule.sites)}: {listed}"


def _explain_missing_messages(setup: Setup, telegram: Telegram, step: Step) -> Iterator[str]:
    """Yield the reason for each destination that gets no message though its rule has matched."""
    for decision in step.group_decisions:
        for name in decision.destinations:
            if setup.destinations[name].would_mistake(decision.action, decision.meets_no_rule):
                yield tr("{name} gets nothing: it would take this for an alarm", name=name)
    with_an_action = {decision.destination for decision in step.decisions}
    for name in sorted(step.thread.told.keys() - with_an_action):
        if step.thread.told[name].folded:
            yield tr("{name} gets no message of its own: it folds swarms", name=name)
        else:
            yield tr("{name} gets nothing: there is no news, or `updates` holds it back", name=name)
    if telegram.repeats_nankai and setup.rules.covering_nankai:
        yield tr("it repeats a Nankai telegram, so destinations that cover nankai skip it")
