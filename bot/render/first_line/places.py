"""Ways to name some places, from the fullest to the shortest."""

from collections.abc import Iterable, Sequence

from bot.areas import Level, Place, japan
from bot.engine import State
from bot.render.wording import Wording

_NAMED = 3


def _counts(total: int) -> list[int]:
    """How many to name. "And one more" saves nothing, so it is the last resort."""
    whole = [total] if total <= _NAMED + 1 else []
    return [*whole, *range(min(_NAMED, total - 2), 1, -1), 1]


def names(all_names: Sequence[str], wording: Wording) -> list[str]:
    return [wording.some(all_names, count) for count in _counts(len(all_names))]


def regions(codes: Sequence[str], state: State, wording: Wording) -> list[str]:
    """Many become their prefectures."""
    own = [wording.named(Level.REGION, code, state.region_names.get(code, code)) for code in codes]
    around = _prefectures_of(codes)
    if not around or not japan().regions.keys() >= set(codes):
        return names(own, wording)
    forms = names(own, wording)[:1] if len(codes) < _NAMED else []
    if len(around) <= _NAMED:
        forms.append(wording.say("line.prefectures.few").join(map(wording.place, around)))
    return forms + [_first_prefectures(around, count, wording) for count in _counts(len(around))]


def coast_range(codes: Sequence[str], wording: Wording) -> list[str]:
    """From north to south, for more coasts than can be named."""
    coasts = filter(None, map(japan().coasts.get, codes))
    around = sorted(_prefectures_of(r for c in coasts for r in c.regions), key=lambda p: p.code)
    if len(codes) <= _NAMED + 1 or not around:
        return []
    key = "line.coasts.range" if around[1:] else "line.coasts.within"
    ends = [(wording.place(end), _short(end, wording)) for end in (around[0], around[-1])]
    forms = zip(*ends, strict=True)
    return [wording.say(key, first=first, last=last, count=len(codes)) for first, last in forms]


def _prefectures_of(region_codes: Iterable[str]) -> list[Place]:
    known = filter(None, map(japan().regions.get, region_codes))
    return list(dict.fromkeys(region.parent for region in known if region.parent))


def _first_prefectures(prefectures: Sequence[Place], count: int, wording: Wording) -> str:
    first, rest = prefectures[:count], prefectures[count:]
    shown = wording.say("line.prefectures.many").join(_short(each, wording) for each in first)
    key = "more" if all(each.name.endswith("県") for each in rest) else "more_mixed"
    return wording.say(f"line.prefectures.{key}", names=shown, count=len(rest)) if rest else shown


def _short(prefecture: Place, wording: Wording) -> str:
    name, endings = wording.place(prefecture), wording.say("line.prefectures.endings").split("|")
    return name.removesuffix(next(filter(name.endswith, endings), ""))
