"""A chat is owed the present truth, so two actions that wait for it leave as one."""

from dataclasses import replace

from bot.engine import Alert
from bot.engine.decide.figures import ALARMING_INTENSITY
from bot.store.delivery import ALARMS, DeliveryAction

Waiting = tuple[DeliveryAction, Alert]
# If nothing can have arrived, these two leave nothing to say.
CANCELLED_UNSENT = (DeliveryAction.NEW, DeliveryAction.CANCEL)


def merged(older: Waiting, newer: Waiting, may_have_arrived: bool = False) -> Waiting:
    """What the newer says, with the mentions that were due. The older is no cancel."""
    (first, before), (second, alert) = older, newer
    if second is DeliveryAction.CANCEL:
        return newer
    if first is DeliveryAction.UPDATE:
        return second, replace(alert, major=alert.major or before.major)
    action = _action(first, second, alert, may_have_arrived)
    # A lifting needs nobody woken.
    over = second is DeliveryAction.DOWNGRADE and alert.danger < ALARMING_INTENSITY
    due = [] if over else list(dict.fromkeys([*before.mentions, *alert.mentions]))
    repeats = dict.fromkeys([] if over else [*before.repeats, *alert.repeats])
    return action, replace(
        alert,
        mentions=due,
        repeats=[each for each in repeats if each not in due],
        areas_of={**before.areas_of, **alert.areas_of},
        since=before.since or alert.since,
        fresh=before.fresh or alert.fresh,
        may_wait=before.may_wait and (alert.may_wait or second is DeliveryAction.UPDATE),
        earlier_danger=max(before.earlier_danger, before.danger),
        follows_up=before.follows_up and alert.follows_up,
    )


def _action(
    first: DeliveryAction, second: DeliveryAction, alert: Alert, may_have_arrived: bool
) -> DeliveryAction:
    if second is DeliveryAction.UPDATE:
        return first
    if second in ALARMS:
        return first if first is DeliveryAction.NEW else second
    # A fall does not take back a rise that its reader has yet to hear of, unless it ends it.
    unheard = first is DeliveryAction.NEW or alert.danger >= ALARMING_INTENSITY
    if first in ALARMS and unheard and not may_have_arrived:
        return first
    return first if first is DeliveryAction.DOWNGRADE else second
