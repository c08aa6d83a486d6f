"""Reads Discord's rate limits from its answers: how long to wait, and which requests must wait."""

from typing import Any

from bot.destinations.base import Bucket, Outcome, Verdict
from bot.http import Reply
from bot.support.reasons import Reason

# Discord gives these error codes for rate limits that apply only to edits.
_EDIT_LIMIT_CODES = (20022, 30046)
# A ban that does not say how long it lasts is assumed to last this long.
_DEFAULT_BAN_SECONDS = 60
# Each rate limit figure from Discord is capped at this value, so no wait is longer than a day.
_MAX_NUMBER = 86400.0


def read_bucket(reply: Reply) -> Bucket | None:
    """Return the rate limit that the answer's `X-RateLimit-*` headers describe, if it has them."""
    limit = _read_number(reply.headers.get("x-ratelimit-limit"))
    remaining = _read_number(reply.headers.get("x-ratelimit-remaining"))
    reset_after = _read_number(reply.headers.get("x-ratelimit-reset-after"))
    if remaining is None or reset_after is None:
        return None
    if not limit:
        limit = remaining + 1
    name = reply.headers.get("x-ratelimit-bucket", "")
    return Bucket(name, int(limit), int(remaining), reset_after)


def throttled_outcome(
    reply: Reply, bucket: Bucket | None, reason: str, edit: bool, post_bucket: str | None
) -> Outcome:
    """Return the outcome for a 429, which says how long to wait and which requests must wait.

    The wait may cover this destination's edits, all its requests, all requests under the same
    global limit, or every request to Discord.

    `edit` is true if the request was an edit. `post_bucket` names the bucket in which Discord last
    counted a new message.
    """
    wait = _seconds_to_wait(reply, bucket)
    if _is_ban(reply):
        wait = wait or _DEFAULT_BAN_SECONDS
        reason = Reason("discord.banned")
        return Outcome(Verdict.THROTTLED, reason, wait=wait, wait_all=wait, wait_everywhere=True)
    if _is_global_limit(reply):
        return Outcome(Verdict.THROTTLED, reason, wait=wait, wait_all=wait or 1, bucket=bucket)
    if edit and _limits_only_edits(reply, bucket, post_bucket):
        # Leave out the rate limit's state (`bucket`). If it showed no requests remaining, new
        # messages would have to wait too.
        return Outcome(Verdict.THROTTLED, reason, wait=wait, edits_only=True)
    return Outcome(Verdict.THROTTLED, reason, wait=wait, bucket=bucket)


def _is_ban(reply: Reply) -> bool:
    """Return whether a 429 is a ban of this host's IP address, rather than an ordinary limit.

    Cloudflare sends the ban in Discord's place, so it lacks Discord's rate limit fields.
    """
    if "retry_after" in reply.json:
        return False
    if any(name.startswith("x-ratelimit-") for name in reply.headers):
        return False
    return reply.json.get("code") == 0 or reply.is_web_page or "error code: 1015" in reply.text


def _is_global_limit(reply: Reply) -> bool:
    if reply.json.get("global") or reply.headers.get("x-ratelimit-global"):
        return True
    return reply.headers.get("x-ratelimit-scope") == "global"


def _limits_only_edits(reply: Reply, bucket: Bucket | None, post_bucket: str | None) -> bool:
    """Return whether new messages may still be sent after an edit was answered with a 429."""
    if reply.json.get("code") in _EDIT_LIMIT_CODES:
        return True
    post_bucket_is_empty = bucket and bucket.name == post_bucket and bucket.remaining == 0
    return not post_bucket_is_empty


def _seconds_to_wait(reply: Reply, bucket: Bucket | None) -> float | None:
    """Return the wait that a 429 asks for, or `None` if it names none.

    The body's figure is more exact than the headers', but old versions of the API give it in
    milliseconds. So the headers win where the two disagree by more than a second.
    """
    body_wait = _read_number(reply.json.get("retry_after"))
    header_wait = reply.retry_after
    if header_wait is None and bucket and bucket.remaining == 0:
        header_wait = bucket.reset_after
    if body_wait is None:
        return header_wait
    if header_wait is not None and abs(body_wait - header_wait) > 1:
        return header_wait
    return body_wait


def _read_number(value: Any) -> float | None:
    """Return the value as a number from 0 to `_MAX_NUMBER`, or `None` if it is not a number."""
    try:
        return min(max(0.0, float(value)), _MAX_NUMBER)
    except (TypeError, ValueError):
        return None
