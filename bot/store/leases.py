"""Decides which leases still hold, in a list that several instances share and keep renewing."""

from collections.abc import Mapping


def still_held(
    ends: Mapping[str, float], now: float, seconds: float, after_outage: bool
) -> dict[str, float]:
    """Return the leases that have not run out. `ends` gives each holder's monotonic end time.

    After an outage of the database, every lease is extended by `seconds`. No holder could renew
    during the outage, so each must get the chance to keep its place.
    """
    if after_outage:
        return dict.fromkeys(ends, now + seconds)
    return {holder: end for holder, end in ends.items() if end > now}
