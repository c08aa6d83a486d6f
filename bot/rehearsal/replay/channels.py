"""Channels as they stand after a dry run, with their edits made and paced by press time."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from bot.delivery.compose import compose, scene_for
from bot.delivery.job import Job
from bot.delivery.pace import PACE_SECONDS
from bot.destinations import Destination, Sending
from bot.engine import Action
from bot.pipeline.queueing import SHRINK, WITHDRAW
from bot.pipeline.setup import Setup
from bot.render.maps.scene import Scene
from bot.telegram import Kind


class DryRunMessage(NamedTuple):
    destination: Destination
    sending: Sending
    scene: Scene | None


def composed(job: Job, setup: Setup, with_scene: bool) -> DryRunMessage:
    sending = compose(job, setup, job.content.pressed_at)
    return DryRunMessage(job.destination, sending, scene_for(job, setup) if with_scene else None)


@dataclass
class _Posted:
    # The edit that would give the message its present form.
    job: Job
    at: float


class Channels:
    """Follows each action to a destination whose messages can be edited."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._threads: dict[tuple[str, str], list[_Posted]] = {}

    def add(self, job: Job, sending: Sending) -> None:
        posts = self._threads.setdefault((job.destination.name, job.row.thread), [])
        alert, at = job.content, job.content.pressed_at
        if job.edit and posts:
            _edit(posts[-1], job, posts[-1].job.action)
            return
        if posts and posts[-1].at > at and job.action in (Action.ESCALATION, Action.CANCEL):
            # It overtakes an escalation that was waiting for its turn.
            alert = replace(alert, since=posts.pop().job.content.since)
        if alert.may_wait:
            at = max(at, _turn(posts))
        if posts and posts[-1].job.action != Action.CANCEL:
            _edit(posts[-1], job, WITHDRAW if job.action == Action.CANCEL else SHRINK)
        post = replace(job.post, mentions=sending.mentions)
        posts.append(_Posted(replace(job, post=post, edit=True, content=alert), at))

    def standing(self) -> list[DryRunMessage]:
        """By destination, and oldest first."""
        posts = [post for thread in self._threads.values() for post in thread]
        posts.sort(key=lambda post: (post.job.destination.name, post.at))
        return [composed(post.job, self._setup, with_scene=True) for post in posts]


def _edit(posted: _Posted, by: Job, action: str) -> None:
    since = posted.job.content.since if by.content.since else by.content.since
    content = replace(by.content, since=since)
    posted.job = replace(posted.job, action=action, content=content, telegrams=by.telegrams)


def _turn(posts: list[_Posted]) -> float:
    last = posts[-1] if posts else None
    if last and last.job.row.action == Action.ESCALATION and last.job.content.kind == Kind.EEW:
        return last.at + PACE_SECONDS
    return -math.inf
