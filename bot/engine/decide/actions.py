"""The actions that a destination can be sent."""

from enum import StrEnum


class Action(StrEnum):
    """What a destination is sent about a thread."""

    # The first message of the thread.
    NEW = "new"
    # Things have become worse than the last post said.
    ESCALATION = "escalation"
    # A tsunami's highest grade has fallen, or a corrected earthquake meets no rule.
    DOWNGRADE = "downgrade"
    # The last post has become untrue in another way, so a chat gets a new post and not an edit.
    REVISION = "revision"
    # Only details have changed. A platform that can edit shows them in the last post.
    UPDATE = "update"
    # JMA has cancelled the whole thread.
    CANCEL = "cancel"

    # Delivery adds the last three itself. Each edits a message that has already been posted.
    # Mark a message as cancelled.
    WITHDRAW = "withdraw"
    # Add the map to a message.
    MAP = "map"
    # Cut a message down to one line, because a later message has replaced it.
    SHRINK = "shrink"

    @property
    def published(self) -> "Action":
        """The action as templates and programs see it. They get a revision as a flagged update."""
        if self is Action.REVISION:
            return Action.UPDATE
        return self


# These actions tell of a new or greater danger, and may ping.
ALARMS = (Action.NEW, Action.ESCALATION)
# These actions take back something that an earlier post said.
RETRACTIONS = (Action.CANCEL, Action.DOWNGRADE, Action.REVISION)
# A destination that may have received one of these actions must also get the thread's cancel.
MAY_BE_NEWS = (*ALARMS, Action.REVISION, Action.UPDATE)
# These actions edit a message that was already posted, and tell the reader nothing new.
AFTER_A_POST = (Action.WITHDRAW, Action.MAP, Action.SHRINK)
