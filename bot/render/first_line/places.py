"""Word lists of places. Each public function returns alternative wordings, the fullest first."""

from collections.abc import Iterable, Sequence
from operator import attrgetter

from bot.areas import Place, japan
from bot.engine import State
from bot.render.payload.shaking import region_name
from bot.render.wording import Wording

# A long list shows this many names before "and N more".
_NAMED = 3


def names(all_names: Sequence[str], wording: Wording) -> list[str]:
    """Return the ways to list these names, with ever fewer names and a count of the rest."""
    return [wording.some(all_names, count) for count in _counts_to_try(len(all_names))]


def regions(codes: Sequence[str], state: State, wording: Wording) -> list[str]:
    """Return the ways to name regions. For three or more, their prefectures are named instead."""
    region_names = []
    for code in codes:
        region_names.append(region_name(code, state, wording))
    prefectures = _prefectures_of(codes)
    all_known = all(code in japan().regions for code in codes)
    if not prefectures or not all_known:
        return names(region_names, wording)

    forms = []
    if len(codes) < _NAMED:
        forms.append(wording.some(region_names, len(codes)))
    if len(prefectures) <= _NAMED:
        forms.append(wording.say("line.prefectures.few").join(map(wording.place, prefectures)))
    for count in _counts_to_try(len(prefectures)):
        forms.append(_first_prefectures(prefectures, count, wording))
    return forms


def coast_range(codes: Sequence[str], wording: Wording) -> list[str]:
    """Return the ways to give coasts as a range of prefectures, from north to south.

    The result is empty if the coasts are few enough to be named.
    """
    if len(codes) <= _NAMED + 1:
        return []
    region_codes: list[str] = []
    for code in codes:
        if coast := japan().coasts.get(code):
            region_codes += coast.regions
    # Prefectures are numbered from north to south.
    prefectures = sorted(_prefectures_of(region_codes), key=attrgetter("code"))
    if not prefectures:
        return []

    first = prefectures[0]
    last = prefectures[-1]
    key = "line.coasts.range" if len(prefectures) > 1 else "line.coasts.within"
    count = len(codes)
    return [
        wording.say(key, first=wording.place(first), last=wording.place(last), count=count),
        wording.say(key, first=_short(first, wording), last=_short(last, wording), count=count),
    ]


def _counts_to_try(total: int) -> list[int]:
    """Return the numbers of names to try showing, out of `total`, from the most to the fewest.

    "And 1 more" is no shorter than a name, so hiding exactly one name is the last resort.
    """
    counts = []
    if total <= _NAMED + 1:
        counts.append(total)
    counts.extend(range(min(_NAMED, total - 2), 1, -1))
    counts.append(1)
    return counts


def _prefectures_of(region_codes: Iterable[str]) -> list[Place]:
    prefectures = []
    for code in region_codes:
        region = japan().regions.get(code)
        if region and region.parent:
            prefectures.append(region.parent)
    return list(dict.fromkeys(prefectures))


def _first_prefectures(prefectures: Sequence[Place], count: int, wording: Wording) -> str:
    """Give the short names of the first `count` prefectures, and the number of the others."""
    short_names = [_short(prefecture, wording) for prefecture in prefectures[:count]]
    shown = wording.say("line.prefectures.many").join(short_names)
    others = prefectures[count:]
    if not others:
        return shown
    # Japanese has one word for counting prefectures whose names all end in 県, and another for a
    # mix that includes a 都, 道 or 府.
    if all(prefecture.name.endswith("県") for prefecture in others):
        key = "line.prefectures.more"
    else:
        key = "line.prefectures.more_mixed"
    return wording.say(key, names=shown, count=len(others))


def _short(prefecture: Place, wording: Wording) -> str:
    """Return a prefecture's name without an ending such as 県 or " Prefecture"."""
    name = wording.place(prefecture)
    for ending in wording.say("line.prefectures.endings").split("|"):
        if name.endswith(ending):
            return name.removesuffix(ending)
    return name
