"""Many sites as a list to work through: grouped, the worst first, and counted."""

from collections.abc import Sequence

from bot.render.payload.schema import SiteData, SiteGroupData, WorkListData
from bot.telegram import Grade
from bot.telegram.scales import INTENSITY_BY_LABEL

# Characters of names. Discord allows a field 1,024, and a whole message 6,000.
_PER_GROUP, _IN_ALL = 800, 2400
_Key = tuple[str, str, bool]


def work_list(sites: Sequence[SiteData], total: int, by_class: bool) -> WorkListData:
    groups: dict[_Key, list[str]] = {}
    for site in sites:
        if site["matched"] or site["unknown"]:
            groups.setdefault(_group_of(site, by_class), []).append(site["name"])
    room, listed = _IN_ALL, list[SiteGroupData]()
    for done, key in enumerate(sorted(groups, key=_danger, reverse=True)):
        # The worst get the most, but every group names some.
        shown, used = _fitting(groups[key], min(_PER_GROUP, room - 100 * (len(groups) - done - 1)))
        room -= used
        measure, value, inland = key
        names = groups[key]
        listed.append(
            SiteGroupData(measure=measure, value=value, inland=inland, names=names, shown=shown)
        )
    matched = sum(site["matched"] for site in sites)
    return WorkListData(
        matched=matched, groups=listed, others=total - sum(map(len, groups.values()))
    )


def _group_of(site: SiteData, by_class: bool) -> _Key:
    if site["grade"]:
        return "grade", site["grade"], site["inland"]
    if site["unknown"]:
        return "estimated" if site["estimated"] else "unknown", "", False
    if site["long_period"] and (by_class or not site["intensity"]):
        return "class", str(site["long_period"]), False
    if not site["intensity"]:
        return "warned", "", False
    return "or_more" if site["over"] else "intensity", site["intensity"], False


def _danger(key: _Key) -> tuple[float, bool]:
    measure, value, inland = key
    if measure == "grade":
        return Grade[value.upper()] if value != "unknown" else 0, not inland
    if measure in ("intensity", "or_more"):
        return INTENSITY_BY_LABEL[value], measure == "or_more"
    return int(value or 0), measure == "estimated"


def _fitting(names: Sequence[str], room: int) -> tuple[int, int]:
    count = used = 0
    for name in names:
        if count and used + len(name) > room:
            break
        count, used = count + 1, used + len(name) + 2
    return count, used
