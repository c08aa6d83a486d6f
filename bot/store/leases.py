"""Expires the entries (leases) in a shared list that their instances have stopped renewing."""

from collections.abc import Mapping


def still_held(
    ends: Mapping[str, float], now: float, seconds: float, after_outage: bool
) -> dict[str, float]:
    """Return the unexpired entries of `ends`, which maps each holder to its monotonic expiry time.

    After a database outage, every entry is kept and expires `seconds` from now, because no holder
    could renew its entry during the outage.
    """
    if after_outage:
        return dict.fromkeys(ends, now + seconds)
    return {holder: end for holder, end in ends.items() if end > now}
