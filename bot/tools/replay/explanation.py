"""`replay --explain`: why each rule did or did not match a telegram."""

from collections.abc import Iterator, Sequence

from bot.engine import Step
from bot.engine.decide.view import WatchedViews
from bot.pipeline.setup import Setup
from bot.render.wording import Wording
from bot.support.i18n import language, tr
from bot.telegram import Document, Kind, Skipped, Telegram
from bot.telegram.types import HEARTBEAT


def explanation(
    setup: Setup, title: str, item: Document | Skipped, steps: Sequence[Step]
) -> Iterator[str]:
    if isinstance(item, Skipped):
        yield f"{title}: " + tr("skipped, because yurebot has no use for {type}", type=item.title)
        return
    yield f"{title}: {_name(item.telegram)}"
    yield from (f"  {line}" for line in _reasons(setup, item.telegram, steps))


def _reasons(setup: Setup, telegram: Telegram, steps: Sequence[Step]) -> Iterator[str]:
    if telegram.type == HEARTBEAT:
        yield tr("a heartbeat")
    elif not steps:
        yield tr("a repeat, or older than what stands: no change")
    for step in steps:
        yield from _of_rules(setup, step)
        yield from _left_untold(setup, telegram, step)


def _of_rules(setup: Setup, step: Step) -> Iterator[str]:
    for rule in setup.rules.rules:
        if rule.implied and step.state.kind not in rule.kinds:
            continue
        if (
            step.state.kind is Kind.TSUNAMI
            and rule.implies_tsunami
            and rule.name in setup.implied_rules
        ):
            continue  # Its implied rule has the same name, and gives the reason.
        if not rule.enabled:
            yield tr("{rule} (paused)", rule=f"{rule.name} → {', '.join(rule.to)}")
        elif why := rule.why_not(step.state, step.thread.drill):
            yield tr("{rule}: does not match: {reason}", rule=rule.name, reason=why)
        else:
            yield tr("{rule}: matches", rule=rule.name)
            if rule.sites:
                met = set(WatchedViews(step.state).matched_sites([rule]))
                names = [site.name for site in rule.sites if site.key in met]
                yield f"  {len(names)}/{len(rule.sites)}: {Wording(language()).some(names, 20)}"


def _left_untold(setup: Setup, telegram: Telegram, step: Step) -> Iterator[str]:
    for decision in step.group_decisions:
        for name in decision.destinations:
            if setup.destinations[name].would_mistake(decision.action, decision.meets_no_rule):
                yield tr("{name} gets nothing: it would take this for an alarm", name=name)
    for name in sorted(step.thread.told.keys() - {each.destination for each in step.decisions}):
        if step.thread.told[name].folded:
            yield tr("{name} gets no message of its own: it folds swarms", name=name)
        else:
            yield tr("{name} gets nothing: there is no news, or `updates` holds it back", name=name)
    if telegram.repeats_nankai and setup.rules.covering_nankai:
        yield tr("it repeats a Nankai telegram, so destinations that cover nankai skip it")


def _name(telegram: Telegram) -> str:
    serial = "" if telegram.serial is None else f" #{telegram.serial}"
    name, event = f"{telegram.type}{serial}", telegram.event_ids[0]
    return tr("{type} of event {event} ({info})", type=name, event=event, info=telegram.info_type)
