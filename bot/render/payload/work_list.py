"""Group many sites by their value, the worst first, as a list for staff to work through."""

from collections.abc import Sequence
from typing import NamedTuple

from bot.render.payload.schema import SiteData, SiteGroupData, WorkListData
from bot.telegram import Grade
from bot.telegram.scales import INTENSITY_BY_LABEL

# These limits count the characters of site names. Discord allows 1,024 characters in a field, and
# 6,000 in a whole message.
_ROOM_PER_GROUP = 800
_ROOM_IN_ALL = 2400
_RESERVED_PER_GROUP = 100
_SEPARATOR_LENGTH = 2


class _Group(NamedTuple):
    """The value that a group's sites share. `SiteGroupData` describes these fields."""

    measure: str
    value: str = ""
    inland: bool = False


def work_list(sites: Sequence[SiteData], total: int, by_class: bool) -> WorkListData:
    """Group by value the sites that meet a rule, and add those whose value is unknown.

    `total` counts all watched sites, affected or not. `by_class` groups by long-period class.
    """
    names_by_group: dict[_Group, list[str]] = {}
    matched = 0
    others = total
    for site in sites:
        if site["matched"]:
            matched += 1
        if site["matched"] or site["unknown"]:
            names_by_group.setdefault(_group_of(site, by_class), []).append(site["name"])
            others -= 1

    entries: list[SiteGroupData] = []
    room = _ROOM_IN_ALL
    for group in sorted(names_by_group, key=_danger, reverse=True):
        names = names_by_group[group]
        # The worst groups use the character budget first, but leave some for each later group.
        later_groups = len(names_by_group) - len(entries) - 1
        allowed = min(_ROOM_PER_GROUP, room - _RESERVED_PER_GROUP * later_groups)
        shown, used = _fit_names(names, allowed)
        room -= used
        entry = SiteGroupData(
            measure=group.measure, value=group.value, inland=group.inland, names=names, shown=shown
        )
        entries.append(entry)
    return WorkListData(matched=matched, groups=entries, others=others)


def _group_of(site: SiteData, by_class: bool) -> _Group:
    if site["grade"]:
        return _Group("grade", site["grade"], site["inland"])
    if site["unknown"] and site["estimated"]:
        return _Group("estimated")
    if site["unknown"]:
        return _Group("unknown")
    if site["long_period"] and (by_class or not site["intensity"]):
        return _Group("class", str(site["long_period"]))
    if not site["intensity"]:
        return _Group("warned")
    if site["over"]:
        return _Group("or_more", site["intensity"])
    return _Group("intensity", site["intensity"])


def _danger(group: _Group) -> tuple[int, bool]:
    """Return a group's sort key. The second item decides between groups of equal value."""
    if group.measure == "grade":
        if group.value == "unknown":
            return 0, not group.inland
        return Grade[group.value.upper()], not group.inland
    if group.measure in ("intensity", "or_more"):
        return INTENSITY_BY_LABEL[group.value], group.measure == "or_more"
    if group.measure == "class":
        return int(group.value), False
    return 0, group.measure == "estimated"


def _fit_names(names: Sequence[str], room: int) -> tuple[int, int]:
    """Return how many names fit, and the characters that they take. The first name always fits."""
    count = 0
    used = 0
    for name in names:
        if count and used + len(name) > room:
            break
        count += 1
        used += len(name) + _SEPARATOR_LENGTH
    return count, used
