"""Merge two messages that wait for a chat, because its readers need only what is true now."""

from dataclasses import replace

from bot.engine import Action, Alert
from bot.engine.alert import ThreadAlert
from bot.engine.decide.actions import ALARMS
from bot.engine.decide.mentions import Mentions
from bot.engine.decide.urgency import ALARMING_INTENSITY

Message = tuple[Action, Alert]
# A first message followed by its cancel. If the first cannot have arrived, neither is sent.
CANCELLED_UNSENT = (Action.NEW, Action.CANCEL)


def merged(older: Message, newer: Message, may_have_arrived: bool = False) -> Message:
    """Return one message that says what the newer one says, with the mentions of both.

    The older message must not be a cancel. `may_have_arrived` is true if a request for it went
    unanswered.
    """
    old_action, old = older
    new_action, new = newer
    if new_action is Action.CANCEL:
        return newer
    if not (isinstance(old, ThreadAlert) and isinstance(new, ThreadAlert)):
        # A newer summary or note simply replaces the older one. If the older one was to be a first
        # post (`new`), the replacement is too.
        return Action.NEW if old_action is Action.NEW else new_action, new
    if old_action is Action.UPDATE:
        return new_action, replace(new, major=new.major or old.major)

    mentions = Mentions(areas_of={**old.mentions.areas_of, **new.mentions.areas_of})
    # Nobody is pinged if the newer message says that the danger is over.
    if new_action is not Action.DOWNGRADE or new.need.danger >= ALARMING_INTENSITY:
        due = tuple(dict.fromkeys(old.mentions.due + new.mentions.due))
        all_repeats = dict.fromkeys(old.mentions.repeats + new.mentions.repeats)
        repeats = tuple(mention for mention in all_repeats if mention not in due)
        mentions = replace(mentions, due=due, repeats=repeats)
    alert = replace(
        new,
        mentions=mentions,
        since=old.since or new.since,
        fresh=old.fresh or new.fresh,
        may_wait=old.may_wait and (new.may_wait or new_action is Action.UPDATE),
        earlier_danger=max(old.earlier_danger, old.need.danger),
        follows_up=old.follows_up and new.follows_up,
    )
    return _merged_action(old_action, new_action, new, may_have_arrived), alert


def _merged_action(
    older: Action, newer: Action, alert: ThreadAlert, may_have_arrived: bool
) -> Action:
    if newer is Action.UPDATE:
        return older
    if newer in ALARMS:
        return older if older is Action.NEW else newer
    # The newer message downgrades or revises the older one. If the older one is an alarm that
    # readers cannot have seen, the merged message is still sent as that alarm. The exception is an
    # escalation whose danger is no longer alarming.
    still_news = older is Action.NEW or alert.need.danger >= ALARMING_INTENSITY
    if older in ALARMS and still_news and not may_have_arrived:
        return older
    if older is Action.DOWNGRADE:
        return older
    return newer
