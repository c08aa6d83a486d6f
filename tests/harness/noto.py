"""The three days of the Noto swarm of January 2024."""

import json
import re
from datetime import datetime, timedelta, timezone
from pathlib import Path

from bot.areas import japan
from tests.harness.telegrams import Event, hypocentre

INDEX = Path(__file__).parents[3] / "shared/swarm/noto-2024.jsonl"


def noto_swarm():
    """JMA's index of its reports, made into telegrams. Each city has one station."""
    jst, table = timezone(timedelta(hours=9)), japan()
    station_in = {station.parent.code: station for station in table.stations.values()}
    for line in INDEX.read_bytes().splitlines():
        entry = json.loads(line)
        event = Event(entry["eid"], datetime.fromisoformat(entry["at"]))
        pressed_at = datetime.strptime(entry["ctt"], "%Y%m%d%H%M%S").replace(tzinfo=jst)
        at = (pressed_at - event.start).total_seconds()
        position = re.findall(r"[+-][\d.]+", entry["cod"])[:2]
        magnitude = entry["mag"] if entry["mag"][:1].isdigit() else None
        quake = hypocentre(magnitude, position=position, name=entry["anm"])
        if entry["ttl"] == "震度速報":
            regions = {table.prefectures[p["code"]].regions[0]: p["maxi"] for p in entry["int"]}
            yield pressed_at, event.flash(regions, at)
        elif entry["ttl"] == "震源に関する情報":
            yield pressed_at, event.located(quake, at)
        elif entry["ttl"] == "震源・震度情報":
            listed = [c for p in entry["int"] for c in p["city"][:5] if c["code"] in station_in]
            cities = {c["code"]: c["maxi"] for c in listed if c["maxi"][:1].isdigit()}
            regions = {table.cities[c].regions[0]: v for c, v in reversed(cities.items())}
            stations = {station_in[code].code: value for code, value in cities.items()}
            yield pressed_at, event.report(regions, cities, stations, at=at, quake=quake)
