"""An address in Latin letters, whose parts stand between commas, the smallest first."""

import re

from bot.areas.names import Rank, index, normalise
from bot.areas.table import Level

_SUFFIXED = re.compile(r"(?i)[- ](shi|ku|machi|cho|mura|son|city|ward|town|village)$")


def read_romanised(written: str) -> list[str]:
    """Only the last parts count: a district may bear the name of a city elsewhere."""
    parts = [re.sub(r"^[\d\W]+|[\d\W]+$", "", part) for part in written.split(",")]
    parts = [p for p in parts if p and p.lower() != "japan" and not p.lower().endswith("-gun")]
    named = index(Level.PREFECTURE).get(normalise(parts[-1]), ()) if parts[1:] else ()
    prefectures = tuple(area.places[0].code for _, area in named) or ("",)
    *before, last = (parts[:-1] if named else parts) or [""]
    found = _cities(last, prefectures)
    # Without its prefecture, only a word like City shows that a name is one.
    if not (named or _SUFFIXED.search(last)):
        return []
    ward = _cities(before[-1], prefectures) if before and found[1:] else []
    return [city for city in found if city in ward] or found


def _cities(name: str, prefectures: tuple[str, ...]) -> list[str]:
    entries = index(Level.CITY).get(normalise(name), ())
    own = [(rank, a) for rank, a in entries if a.places[0].code.startswith(prefectures)]
    best = min((rank for rank, _ in own), default=Rank.FULL)
    # A ward's full name has a low rank, as it is short for the name with its city.
    ranks = (best, Rank.SHORT_OF_WARD) if name.lower().endswith(("ku", "ward")) else (best,)
    return sorted({place.code for rank, area in own if rank in ranks for place in area.places})
