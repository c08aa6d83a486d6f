"""Code 551: a VXSE51, VXSE52 or VXSE53."""

from collections.abc import Iterable
from dataclasses import replace

from bot.areas import Level, Place, japan
from bot.telegram.formats import relays
from bot.telegram.formats.p2pquake import scales
from bot.telegram.formats.relays import Json
from bot.telegram.model import Comments, FixedComment, Telegram
from bot.telegram.observed import Observation, Observed
from bot.telegram.scales import Intensity
from bot.telegram.values import Values

REPORT_TYPES = {
    "ScalePrompt": "VXSE51",
    "Destination": "VXSE52",
    "DetailScale": "VXSE53",
    "ScaleAndDestination": "VXSE53",
    "Foreign": "VXSE53",
}
# JMA's fixed comments, by the words that P2PQuake puts for them. Any other word says nothing.
_NO_TSUNAMI = ("0215", "この地震による津波の心配はありません。")
_DOMESTIC = {
    "None": _NO_TSUNAMI,
    "NonEffective": (
        "0212",
        "この地震により、日本の沿岸では若干の海面変動があるかもしれませんが、被害の心配はありません。",
    ),
    "Warning": ("0211", "津波警報等（大津波警報・津波警報あるいは津波注意報）を発表中です。"),
    "Checking": ("0217", "今後の情報に注意してください。"),
}
_DOMESTIC["Watch"] = _DOMESTIC["Warning"]
_FROM_ABROAD = _DOMESTIC | {
    "None": ("0230", "この地震による日本への津波の影響はありません。"),
    "Checking": ("0229", "日本への津波の有無については現在調査中です。"),
}
_ABROAD = {
    "None": _NO_TSUNAMI,
    "WarningPacificWide": ("0221", "太平洋の広域に津波発生の可能性があります。"),
    "WarningPacific": ("0222", "太平洋で津波発生の可能性があります。"),
    "WarningIndianWide": ("0224", "インド洋の広域に津波発生の可能性があります。"),
    "WarningIndian": ("0225", "インド洋で津波発生の可能性があります。"),
    "WarningNearby": ("0226", "震源の近傍で津波発生の可能性があります。"),
    "NonEffectiveNearby": (
        "0227",
        "震源の近傍で小さな津波発生の可能性がありますが、被害をもたらす津波の心配はありません。",
    ),
    "Potential": (
        "0228",
        "一般的に、この規模の地震が海域の浅い領域で発生すると、津波が発生することがあります。",
    ),
}


def with_report(telegram: Telegram, message: Json, values: Values) -> Telegram:
    quake = relays.part(message, "earthquake")
    detected_at = relays.moment(quake.get("time"), values)
    distant = relays.part(message, "issue").get("type") == "Foreign"
    located = telegram.type != "VXSE51"
    points = relays.items(message, "points")
    return replace(
        telegram,
        title="遠地地震に関する情報" if distant else telegram.title,
        target_at=detected_at,
        earthquakes=(scales.hypocentre(quake, (None, detected_at), values),) if located else (),
        observation=_observation(points, scales.intensity(quake.get("maxScale"), values), values),
        comments=Comments(
            forecast=_tsunami_comment(quake, distant),
            free=values.text(relays.part(message, "comments").get("freeFormComment")),
        ),
    )


def _tsunami_comment(quake: Json, distant: bool) -> FixedComment | None:
    here, abroad = str(quake.get("domesticTsunami")), str(quake.get("foreignTsunami"))
    # A missing key must not read as the word "None".
    said = [
        (_FROM_ABROAD if distant else _DOMESTIC).get(here)
        if quake.get("domesticTsunami")
        else None,
        _ABROAD.get(abroad) if distant and quake.get("foreignTsunami") else None,
    ]
    comments = dict(filter(None, said))
    return FixedComment("\n".join(comments.values()), tuple(comments)) if comments else None


def _observation(points: list[Json], top: Intensity | None, values: Values) -> Observation | None:
    """A VXSE53 comes as stations only, so the maxima of the areas that hold them are worked out."""
    listed: dict[Level, list[Observed]] = {Level.REGION: [], Level.STATION: []}
    highest: dict[Place, Intensity] = {}
    silent: dict[Place, None] = {}
    for point in points:
        if (name := values.text(point.get("addr"))) is None:
            continue
        level = Level.REGION if point.get("isArea") is True else Level.STATION
        value = scales.intensity(point.get("scale"), values)
        unreported = point.get("scale") == scales.UNREPORTED
        listed[level].append(Observed(relays.code_of(level, name), name, value, unreported))
        for place in _holders(level, name, values.text(point.get("pref")) or ""):
            if value:
                highest[place] = max(value, highest.get(place, value))
            elif unreported and place.level is Level.CITY:
                silent[place] = None
    if top is None and not any(listed.values()):
        return None
    ranked = sorted(
        [*highest, *(p for p in silent if p not in highest)], key=lambda p: -highest.get(p, 0)
    )

    def observed(place: Place) -> Observed:
        # As in JMA's telegram, a city is 未入電 unless another of its stations had 5- or more.
        unreported = place in silent and highest.get(place, 0) < Intensity.FIVE_LOWER
        return Observed(place.code, place.name, highest.get(place), unreported)

    prefectures, regions, cities = (
        tuple(observed(place) for place in ranked if place.level is level)
        for level in (Level.PREFECTURE, Level.REGION, Level.CITY)
    )
    return Observation(
        top,
        None,
        None,
        prefectures,
        (*listed[Level.REGION], *regions),
        cities,
        tuple(listed[Level.STATION]),
    )


def _holders(level: Level, name: str, prefecture_name: str) -> Iterable[Place]:
    """For a name that the table lacks: the city that it begins with, or else its prefecture."""
    table = japan()
    prefecture, place = table.named(Level.PREFECTURE, prefecture_name), table.named(level, name)
    holder = place.parent if place else None
    if holder is None and level is Level.STATION:
        city = table.city_beginning(name)
        holder = city if city and prefecture in (None, city.prefecture) else None
    holder = holder or prefecture
    while holder is not None:
        yield holder
        holder = holder.parent
