"""The `note` of a swarm's summary."""

from datetime import datetime

from bot.areas import Level, japan
from bot.engine.alert import ListedEarthquake, SwarmContents
from bot.engine.swarms.swarm import Member, Summary
from bot.render.wording import Wording
from bot.telegram import Intensity
from bot.telegram.values import JST

_LISTED = 5


def summary_note(summary: Summary, wording: Wording) -> SwarmContents:
    members = sorted(summary.members, key=lambda each: (each.time, each.counted_at), reverse=True)
    strongest = max(members, key=lambda each: (each.intensity, each.magnitude or 0), default=None)
    return {
        "region": wording.named(Level.REGION, summary.region, summary.region),
        "region_code": summary.region,
        "start": _iso(min([summary.began_at, *(each.time for each in members)])),
        "count": len(members),
        "strongest": _earthquake(strongest, wording) if strongest else None,
        "earthquakes": [_earthquake(each, wording) for each in members[:_LISTED]],
        "relays": sorted({relay for each in members for relay in each.relays.split()}),
    }


def _earthquake(member: Member, wording: Wording) -> ListedEarthquake:
    place = japan().by_key.get(member.place or "")
    return {
        "time": _iso(member.time),
        "intensity": Intensity(member.intensity).label,
        "epicentre": wording.epicentre_named(member.epicentre_code, member.epicentre),
        "magnitude": member.magnitude,
        "place": wording.place(place) if place else None,
    }


def _iso(seconds: int) -> str:
    return datetime.fromtimestamp(seconds, JST).isoformat()
