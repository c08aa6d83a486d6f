"""What Discord's answers say of its rate limits: how long to wait, and who must."""

from typing import Any

from bot.destinations.base import Bucket, Outcome, Verdict
from bot.http import Reply
from bot.support.reasons import Reason

_EDIT_LIMITS = (20022, 30046)
# For a ban that does not say how long it lasts.
_BAN_SECONDS = 60


def bucket_of(reply: Reply) -> Bucket | None:
    limit, remaining, reset_after = (
        _number(reply.headers.get(f"x-ratelimit-{name}"))
        for name in ("limit", "remaining", "reset-after")
    )
    if remaining is None or reset_after is None:
        return None
    name = reply.headers.get("x-ratelimit-bucket", "")
    return Bucket(name, int(limit or remaining + 1), int(remaining), reset_after)


def throttled(reply: Reply, reason: str, edit: bool, post_bucket: str | None) -> Outcome:
    """For a 429. `post_bucket` is the bucket in which new messages were last counted."""
    bucket = bucket_of(reply)
    wait = _wait(reply, bucket)
    if _is_ban(reply):
        reason, wait = (
            Reason("discord.banned"),
            wait or _BAN_SECONDS,
        )
        return Outcome(Verdict.THROTTLED, reason, wait=wait, wait_all=wait, wait_everywhere=True)
    scope = reply.headers.get("x-ratelimit-scope")
    if reply.json.get("global") or reply.headers.get("x-ratelimit-global") or scope == "global":
        return Outcome(Verdict.THROTTLED, reason, wait=wait, wait_all=wait or 1, bucket=bucket)
    shared_with_posts = bucket and bucket.name == post_bucket and not bucket.remaining
    if edit and (reply.json.get("code") in _EDIT_LIMITS or not shared_with_posts):
        # The bucket is left out, or its reset would hold new messages back after all.
        return Outcome(Verdict.THROTTLED, reason, wait=wait, edits_only=True)
    return Outcome(Verdict.THROTTLED, reason, wait=wait, bucket=bucket)


def _is_ban(reply: Reply) -> bool:
    """Cloudflare answers in Discord's place, and knows nothing of its buckets."""
    if "retry_after" in reply.json or any(n.startswith("x-ratelimit-") for n in reply.headers):
        return False
    return reply.json.get("code") == 0 or reply.is_web_page or "error code: 1015" in reply.text


def _wait(reply: Reply, bucket: Bucket | None) -> float | None:
    """The body is more exact, but old versions of the API give milliseconds there."""
    body, header = _number(reply.json.get("retry_after")), reply.retry_after
    if header is None and bucket and not bucket.remaining:
        header = bucket.reset_after
    if body is None or (header is not None and abs(body - header) > 1):
        return header
    return body


def _number(value: Any) -> float | None:
    try:
        return min(max(0.0, float(value)), 86400.0)
    except (TypeError, ValueError):
        return None
