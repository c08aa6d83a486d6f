"""Merge two messages that wait for a chat, because its readers need only what is true now."""

from dataclasses import replace

from bot.engine import Action, Alert
from bot.engine.alert import ThreadAlert
from bot.engine.decide.actions import ALARMS
from bot.engine.decide.mentions import Mentions
from bot.engine.decide.urgency import ALARMING_INTENSITY

Message = tuple[Action, Alert]
# If a `new` cannot have arrived and its cancel is waiting behind it, neither needs to be sent.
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
        # A summary or a note is complete in itself. It is a first post if either of the two was.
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
    # The newer message reports a fall. If readers have not heard the alarm before it, the merged
    # message stays an alarm, unless the alarm was an escalation and the danger is over.
    still_news = older is Action.NEW or alert.need.danger >= ALARMING_INTENSITY
    if older in ALARMS and still_news and not may_have_arrived:
        return older
    if older is Action.DOWNGRADE:
        return older
    return newer
