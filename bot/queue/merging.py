"""Merge two messages that wait for a chat, because its readers need only what is true now."""

from dataclasses import replace

from bot.engine import Alert
from bot.engine.decide.figures import ALARMING_INTENSITY
from bot.queue.model import ALARMS, DeliveryAction

Message = tuple[DeliveryAction, Alert]
# If a `new` cannot have arrived and its cancel is waiting behind it, neither needs to be sent.
CANCELLED_UNSENT = (DeliveryAction.NEW, DeliveryAction.CANCEL)


def merged(older: Message, newer: Message, may_have_arrived: bool = False) -> Message:
    """Return one message that says what the newer one says, with the mentions of both.

    The older message must not be a cancel. `may_have_arrived` is true if a request for it went
    unanswered.
    """
    old_action, old = older
    new_action, new = newer
    if new_action is DeliveryAction.CANCEL:
        return newer
    if old_action is DeliveryAction.UPDATE:
        return new_action, replace(new, major=new.major or old.major)
    if new_action is DeliveryAction.DOWNGRADE and new.danger < ALARMING_INTENSITY:
        # The danger is over, so nobody needs to be woken.
        mentions, repeats = [], []
    else:
        mentions = list(dict.fromkeys([*old.mentions, *new.mentions]))
        all_repeats = dict.fromkeys([*old.repeats, *new.repeats])
        repeats = [mention for mention in all_repeats if mention not in mentions]
    alert = replace(
        new,
        mentions=mentions,
        repeats=repeats,
        areas_of={**old.areas_of, **new.areas_of},
        since=old.since or new.since,
        fresh=old.fresh or new.fresh,
        may_wait=old.may_wait and (new.may_wait or new_action is DeliveryAction.UPDATE),
        earlier_danger=max(old.earlier_danger, old.danger),
        follows_up=old.follows_up and new.follows_up,
    )
    return _merged_action(old_action, new_action, new, may_have_arrived), alert


def _merged_action(
    older: DeliveryAction, newer: DeliveryAction, alert: Alert, may_have_arrived: bool
) -> DeliveryAction:
    if newer is DeliveryAction.UPDATE:
        return older
    if newer in ALARMS:
        return older if older is DeliveryAction.NEW else newer
    # The newer message reports a fall. If readers have not heard the alarm before it, the merged
    # message stays an alarm, unless the alarm was an escalation and the danger is over.
    still_news = older is DeliveryAction.NEW or alert.danger >= ALARMING_INTENSITY
    if older in ALARMS and still_news and not may_have_arrived:
        return older
    if older is DeliveryAction.DOWNGRADE:
        return older
    return newer
