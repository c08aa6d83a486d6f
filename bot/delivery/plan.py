"""From what one destination is owed of one thread to the next request. Pure."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from bot.delivery.job import Job, Post
from bot.destinations import Destination
from bot.engine import Action
from bot.queueing import ALARMS, MAP, RETRACTIONS, WITHDRAW
from bot.store.outbox import State, Waiting
from bot.telegram import Kind

_SUPERSEDED = "a newer message says it all"


class Closed(NamedTuple):
    """A row that ends without a request."""

    row: Waiting
    state: State
    reason: str


def next_job(
    queue: Sequence[Waiting], post: Post, destination: Destination, eew_cutoff: float
) -> tuple[Job | None, list[Closed]]:
    """`queue` is oldest first. An early warning pressed before `eew_cutoff` is out of date."""
    kept, closed = _collapse(queue, post, destination)
    for position, row in enumerate(kept):
        edit = row.action in (WITHDRAW, MAP) or (
            row.action == Action.UPDATE and post.standing and _can_edit(post, destination)
        )
        if ending := _ending(row, post, destination, edit, eew_cutoff):
            closed.append(Closed(row, *ending))
            continue
        never_told = not post.standing and row.action in (Action.ESCALATION, Action.UPDATE)
        content, behind = row.alert, kept[position + 1 :]
        if destination.editable and row.action != Action.CANCEL and not edit:
            # A message that has had to wait goes out saying the latest.
            content = behind[0].alert if behind and behind[0].action == Action.UPDATE else content
        action = Action.NEW.value if never_told else row.action
        priority = min([each.priority for each in kept[position:]])
        return Job(row, destination, post, action, edit, content, priority), closed
    return None, closed


def _can_edit(post: Post, destination: Destination) -> bool:
    return destination.editable and "id" in (post.reference or {})


def _collapse(
    queue: Sequence[Waiting], post: Post, destination: Destination
) -> tuple[list[Waiting], list[Closed]]:
    kept: list[Waiting] = []
    closed: list[Closed] = []
    text_waits = any(row.action != MAP for row in queue)
    for row in queue:
        # Text asks for a map of its own. An older row is one that `outbox retry` brought back.
        if text_waits if row.action == MAP else row.id < post.last_row:
            closed.append(Closed(row, State.SKIPPED, _SUPERSEDED))
            continue
        while kept and _supersedes(row, kept[-1], destination):
            older = kept.pop()
            closed.append(Closed(older, State.SKIPPED, _SUPERSEDED))
            if older.alert.major and older.action == row.action == Action.UPDATE:
                row = row._replace(alert=replace(row.alert, major=True))
        kept.append(row)
    return kept, closed


def _supersedes(newer: Waiting, older: Waiting, destination: Destination) -> bool:
    if older.action == MAP:
        return True
    if older.action == WITHDRAW:
        return older.attempts > 0 and newer.action in ALARMS
    if older.action != Action.UPDATE or not destination.collapses:
        return False
    return destination.editable or not older.alert.major


def _ending(
    row: Waiting, post: Post, destination: Destination, edit: bool, eew_cutoff: float
) -> tuple[State, str] | None:
    alert = row.alert
    if row.action in RETRACTIONS:
        if post.standing or post.uncertain:
            return None
        return State.DROPPED, "nothing of its thread was delivered"
    if row.action in (WITHDRAW, MAP):
        wanted = post.standing == (row.action == MAP) and _can_edit(post, destination)
        return None if wanted else (State.SKIPPED, "there is no message to edit")
    # An old telegram may still update what a destination has, as it may edit it.
    updates_old_news = row.action == Action.UPDATE and post.standing and not alert.fresh
    if edit or updates_old_news:
        return None
    if alert.kind == Kind.EEW and alert.pressed_at < eew_cutoff and not alert.mark:
        return State.EXPIRED, "the early warning outlived max_age before it could be delivered"
    return None
