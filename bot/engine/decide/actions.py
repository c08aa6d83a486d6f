"""The actions that a destination can be sent."""

from enum import StrEnum


class Action(StrEnum):
    """What a destination is sent about a thread."""

    # The first message of the thread.
    NEW = "new"
    # Things have become worse than the last post said.
    ESCALATION = "escalation"
    # A tsunami's highest grade has fallen, or an earthquake matches no rule after a correction.
    DOWNGRADE = "downgrade"
    # The last post has become untrue, short of a downgrade. A chat gets a new post, not an edit.
    REVISION = "revision"
    # Only details have changed. A platform that can edit shows them in the last post.
    UPDATE = "update"
    # JMA has cancelled the whole thread.
    CANCEL = "cancel"

    # The next three actions edit a posted message. Delivery creates them, and the engine does not.

    # Mark a message as cancelled.
    WITHDRAW = "withdraw"
    # Add the map to a message.
    MAP = "map"
    # Cut a message down to one line, because a later message has replaced it.
    SHRINK = "shrink"

    @property
    def published(self) -> "Action":
        """The action as templates and programs see it. A revision is shown as an `update`."""
        if self is Action.REVISION:
            return Action.UPDATE
        return self


# These actions announce a new or greater danger, so their messages may mention (ping) people.
ALARMS = (Action.NEW, Action.ESCALATION)
# These actions take back something that an earlier post said.
RETRACTIONS = (Action.CANCEL, Action.DOWNGRADE, Action.REVISION)
# A destination that may have received one of these actions must also get the thread's cancel.
MAY_BE_NEWS = (*ALARMS, Action.REVISION, Action.UPDATE)
# These actions edit a message that was already posted, and tell the reader nothing new.
AFTER_A_POST = (Action.WITHDRAW, Action.MAP, Action.SHRINK)
