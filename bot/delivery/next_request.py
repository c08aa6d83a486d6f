"""Choose the next request from the messages about one event that wait for one destination.

Each message is a row of the outbox, and every kind takes the same steps: drop or merge the rows
that newer ones have replaced, close the rows that must not be sent, and make a request of the first
row that is left. There is no I/O here.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bot.delivery.attempt import Attempt, Form
from bot.delivery.post import LatestMessage, Post
from bot.destinations import Destination
from bot.engine import Action
from bot.engine.alert import Alert, StateAlert, SwarmAlert, ThreadAlert
from bot.queue.merging import CANCELLED_UNSENT, merged
from bot.queue.model import EXPIRED, NO_ALARM, Delivery, Status, priority_of
from bot.support.reasons import Reason
from bot.telegram import Kind

# These actions edit a message that a later one has replaced or cancelled. Other messages about the
# same event never wait for them.
OF_EARLIER_MESSAGES = (Action.SHRINK, Action.WITHDRAW)
_SUPERSEDED = Reason("delivery.superseded")
_CANCELLED = Reason("delivery.cancelled_unsent")


class Closed(NamedTuple):
    """A queued message that ends without being sent."""

    row: Delivery
    status: Status
    reason: str
    # The updated record of what the destination has received, or `None` if that is unchanged.
    post: Post | None = None


@dataclass(slots=True)
class NextRequest:
    """The next request to make, the messages that end unsent, and those changed by a merge."""

    attempt: Attempt | None = None
    closed: list[Closed] = field(default_factory=list)
    merged: list[Delivery] = field(default_factory=list)

    def skip(self, row: Delivery, reason: str = _SUPERSEDED) -> None:
        """Mark a queued message as skipped, because other messages have made it unnecessary."""
        self.closed.append(Closed(row, Status.SKIPPED, reason))

    def close(self, row: Delivery, status: Status, reason: str, post: Post) -> Post:
        """End a message unsent, and return the updated record of what its destination has."""
        after = post.without(row)
        changed = None if after is post else after
        self.closed.append(Closed(row, status, reason, changed))
        return after


def next_request(
    thread_rows: Sequence[Delivery], post: Post, destination: Destination, eew_cutoff: float
) -> NextRequest:
    """Choose the next request from the waiting messages in `thread_rows`, which are oldest first.

    `post` records what the destination has already received about their event. An early warning
    that was issued before `eew_cutoff` is out of date.
    """
    request = NextRequest()
    if thread_rows[0].action in OF_EARLIER_MESSAGES:
        post = _earlier_post(thread_rows[0].alert)
    needed = _still_needed(thread_rows, post, destination, request)
    for position, row in enumerate(needed):
        edit = _is_edit(row, post, destination)
        closing = _reason_to_close(row, post, destination, edit, eew_cutoff)
        if closing:
            status, reason = closing
            post = request.close(row, status, reason, post)
            continue
        row = _as_sent(row, post, edit)
        # The message takes the priority of the most urgent one behind it, since that one cannot be
        # sent until this one has been.
        for behind in needed[position + 1 :]:
            row = row._replace(priority=min(row.priority, behind.priority))
        form = Form.EDIT if edit else Form.POST
        request.attempt = Attempt(row, destination, post, form)
        break
    return request


def _earlier_post(alert: Alert) -> Post:
    """Return a `Post` whose latest message is the old one to be shortened or marked cancelled."""
    if isinstance(alert, ThreadAlert) and alert.earlier_message:
        message = LatestMessage(alert.earlier_message.reference, alert.earlier_message.mentions)
        return Post(standing=True, latest=message)
    return Post()


def _still_needed(
    thread_rows: Sequence[Delivery], post: Post, destination: Destination, request: NextRequest
) -> list[Delivery]:
    """Return the messages that are still worth sending, and skip the others in `request`."""
    first = thread_rows[0]
    if first.action in OF_EARLIER_MESSAGES:
        return [first]
    if not isinstance(first.alert, StateAlert | SwarmAlert):
        return _collapse(thread_rows, post, destination, request)
    # A `send: state` message or a swarm's summary replaces its earlier versions, so only the newest
    # row for each event id is needed.
    newest: dict[str, Delivery] = {}
    for row in thread_rows:
        # `yurebot outbox retry` can bring back a row that is older than the one delivered since.
        if row.id > post.last_row:
            newest[row.alert.event_id] = row
    needed = []
    for row in thread_rows:
        if newest.get(row.alert.event_id) is row and not _is_empty_and_unposted(row, post):
            needed.append(row)
        else:
            request.skip(row)
    return needed[:1]


def _collapse(
    thread_rows: Sequence[Delivery], post: Post, destination: Destination, request: NextRequest
) -> list[Delivery]:
    """Return one event's waiting messages, without those that newer ones have replaced.

    For a chat, each message is merged with the next, unless the earlier one is a cancel.
    """
    kept: list[Delivery] = []
    text_waits = any(row.action is not Action.MAP for row in thread_rows)
    for row in thread_rows:
        if row.action is Action.MAP:
            # Only the newest map is needed. If text is waiting, no map is, because a fresh one is
            # queued once that text has been sent.
            superseded = text_waits or row is not thread_rows[-1]
        else:
            # `yurebot outbox retry` can bring back a row that is older than one delivered since.
            superseded = row.id < post.last_row
        if superseded:
            request.skip(row)
        elif not kept or not destination.collapses or kept[-1].action is Action.CANCEL:
            kept.append(row)
        elif (kept[-1].action, row.action) == CANCELLED_UNSENT and not post.may_stand:
            request.skip(kept.pop(), _CANCELLED)
            request.skip(row, _CANCELLED)
        else:
            kept[-1], absorbed = _merge(kept[-1], row, post, destination)
            request.skip(absorbed)
            request.merged.append(kept[-1])
    return kept


def _merge(
    older: Delivery, newer: Delivery, post: Post, destination: Destination
) -> tuple[Delivery, Delivery]:
    """Merge two queued messages. Return the merged row, and the row that is no longer needed."""
    was_a_post = older.action is not Action.UPDATE
    action, alert = merged(
        (older.action, older.alert), (newer.action, newer.alert), may_have_arrived=post.uncertain
    )
    if was_a_post and newer.action is Action.UPDATE and destination.editable:
        # Keep the older row. It may already have been sent once, and a platform recognises a
        # repeated post only if the id is the same.
        stays, absorbed = older, newer
    else:
        stays, absorbed = newer, older
    stays = stays._replace(
        action=action,
        priority=priority_of(action, alert),
        alert=alert,
        created_at=older.created_at if was_a_post else newer.created_at,
        due_at=min(older.due_at, newer.due_at),
        clock_offset=newer.clock_offset,
    )
    return stays, absorbed


def _is_edit(row: Delivery, post: Post, destination: Destination) -> bool:
    """True if the row is sent by editing a message, and not by posting one."""
    if row.action is Action.MAP or row.action in OF_EARLIER_MESSAGES:
        return True
    if isinstance(row.alert, StateAlert):
        return False
    may_edit = row.action is Action.UPDATE or isinstance(row.alert, SwarmAlert)
    return may_edit and post.can_be_edited_at(destination)


def _reason_to_close(
    row: Delivery, post: Post, destination: Destination, edit: bool, eew_cutoff: float
) -> tuple[Status, str] | None:
    """Return a final status and a reason if the message must not be sent, or else `None`."""
    alert = row.alert
    if not isinstance(alert, ThreadAlert):
        return None
    edits_earlier = row.action in OF_EARLIER_MESSAGES
    if not edits_earlier and destination.would_mistake(row.action, alert.meets_no_rule):
        return Status.SKIPPED, Reason(NO_ALARM)
    if row.action in (Action.CANCEL, Action.DOWNGRADE):
        if post.may_stand:
            return None
        return Status.DROPPED, Reason("delivery.nothing_delivered")
    if edit:
        if post.can_be_edited_at(destination):
            return None
        return Status.SKIPPED, Reason("delivery.nothing_to_edit")
    # An update to an existing message is sent even if its telegram was too old to raise an alarm,
    # just as an edit would be.
    if row.action is Action.UPDATE and post.standing and not alert.fresh:
        return None
    if alert.kind == Kind.EEW and alert.pressed_at < eew_cutoff and not alert.mark:
        return Status.EXPIRED, EXPIRED
    return None


def _as_sent(row: Delivery, post: Post, edit: bool) -> Delivery:
    """Return the row with its action and list of changes fitted to what readers have seen."""
    action = row.action
    alert = row.alert
    if isinstance(alert, SwarmAlert):
        action = Action.UPDATE if _summary_was_posted(row, post) else Action.NEW
        return row._replace(action=action, priority=priority_of(action, alert))
    if not isinstance(alert, ThreadAlert) or action in OF_EARLIER_MESSAGES:
        return row
    if _would_be_first(action, post):
        # The destination has no message about this event, so this one is sent as `new`, even if it
        # was queued as a follow-up.
        priority = priority_of(Action.NEW, replace(alert, follows_up=False))
        return row._replace(action=Action.NEW, priority=priority)
    # A message lists what has changed since the figures that readers last saw. An edit compares
    # with the same figures as the original message did. If an escalation was never posted, the
    # figures from before that escalation are used instead.
    since = None
    if edit and alert.since:
        since = post.skipped_rise or post.latest.since
    elif action is Action.ESCALATION:
        since = post.skipped_rise
    if since:
        return row._replace(alert=replace(alert, since=since))
    return row


def _would_be_first(action: Action, post: Post) -> bool:
    """True if this action follows up on a message that the destination does not have."""
    if action is Action.REVISION:
        return not post.may_stand
    return action in (Action.ESCALATION, Action.UPDATE) and not post.standing


def _summary_was_posted(row: Delivery, post: Post) -> bool:
    """True if this swarm summary has been posted, or is empty and may have been."""
    # The ids of a region's summaries sort in the order of their times.
    if post.summary and row.alert.event_id <= post.summary.summary:
        return True
    return post.uncertain and _is_empty_summary(row)


def _is_empty_and_unposted(row: Delivery, post: Post) -> bool:
    return _is_empty_summary(row) and not _summary_was_posted(row, post)


def _is_empty_summary(row: Delivery) -> bool:
    return isinstance(row.alert, SwarmAlert) and not row.alert.contents["count"]
