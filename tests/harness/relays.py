"""A telegram from `telegrams`, as each relay would pass it on."""

import hashlib
import json
from datetime import datetime, timedelta, timezone

from bot.areas import japan
from bot.telegram.types import type_of

_JST = timezone(timedelta(hours=9))
_LABELS = ("1", "2", "3", "4", "5-", "!5-", "5+", "6-", "6+", "7", "over")
_SCALES = dict(zip(_LABELS, (10, 20, 30, 40, 45, 46, 50, 55, 60, 70, 99), strict=True))
_GRADES = {"52": "MajorWarning", "53": "MajorWarning", "51": "Warning", "62": "Watch"}
_REPORTS = {"VXSE51": "ScalePrompt", "VXSE52": "Destination", "VXSE53": "DetailScale"}


def _time(written, form="%Y/%m/%d %H:%M:%S"):
    return datetime.fromisoformat(written).astimezone(_JST).strftime(form)


def _hypocentre(quake):
    if not quake:
        return {"name": "", "latitude": -200, "longitude": -200, "depth": -1, "magnitude": -1}
    place = quake["hypocenter"]
    north, east = (
        float(place["coordinate"].get(key, {}).get("value", -200))
        for key in ("latitude", "longitude")
    )
    return {
        "name": place["name"],
        "latitude": north,
        "longitude": east,
        "depth": int(place["depth"]["value"] or -1),
        "magnitude": float(quake["magnitude"]["value"] or -1),
    }


def as_p2pquake(telegram):
    """`None` for what P2PQuake does not pass on. A report's stations are all that it keeps."""
    code, body = type_of(telegram["type"]), telegram["body"]
    cancel = telegram["infoType"] == "取消"
    issue = {"source": "気象庁", "time": _time(telegram["pressDateTime"])}
    if code == "VXSE43":
        issue |= {"eventId": telegram["eventId"], "serial": telegram["serialNo"]}
        rest = {"code": 556, "cancelled": cancel, **({} if cancel else _warning(body))}
    elif code == "VTSE41" and not cancel:
        issue["type"], rest = "Focus", _tsunami(body)
    elif code in _REPORTS and not cancel:
        issue["type"] = "Foreign" if "遠地" in telegram["title"] else _REPORTS[code]
        rest = _report(code, telegram)
    else:
        return None
    identity = hashlib.sha256(json.dumps(telegram).encode()).hexdigest()[:24]
    return rest and {"_id": identity, "time": f"{issue['time']}.25", "issue": issue, **rest}


def _report(code, telegram):
    body, flash = telegram["body"], code == "VXSE51"
    quake, observed = body.get("earthquake"), body.get("intensity") or {}
    table = japan().regions if flash else japan().stations
    points = [
        {
            "pref": table[item["code"]].prefecture.name if item["code"] in table else "",
            "addr": item["name"],
            "isArea": flash,
            "scale": _SCALES[item.get("maxInt") or item["int"]],
        }
        for item in observed.get("regions" if flash else "stations", ())
    ]
    codes = ((body.get("comments") or {}).get("forecast") or {}).get("codes", ())
    tsunami = (
        "Checking"
        if flash
        else "Warning"
        if "0211" in codes
        else "None"
        if "0215" in codes
        else "Unknown"
    )
    earthquake = {
        "time": _time(
            quake["arrivalTime"] if quake else telegram["targetDateTime"], "%Y/%m/%d %H:%M:00"
        ),
        "hypocenter": _hypocentre(quake),
        "maxScale": max((_SCALES[r["maxInt"]] for r in observed.get("regions", ())), default=-1),
        "domesticTsunami": tsunami,
        "foreignTsunami": "Unknown",
    }
    return {"code": 551, "earthquake": earthquake, "points": points}


def _tsunami(body):
    areas, coasts = [], body["tsunami"]["forecasts"]
    for coast in coasts:
        height = (coast["maxHeight"] or {}).get("height", {})
        highest = {"description": height["condition"]} if height.get("condition") else {}
        highest |= {"value": float(height["value"])} if height.get("value") else {}
        if grade := _GRADES.get(coast["kind"]["code"]):
            areas.append({"name": coast["name"], "grade": grade, "maxHeight": highest})
    only_a_forecast = all(coast["kind"]["code"] == "71" for coast in coasts)
    return None if only_a_forecast else {"code": 552, "cancelled": not areas, "areas": areas}


def _warning(body):
    quake = body["earthquake"]
    earthquake = {key: _time(quake[key]) for key in ("originTime", "arrivalTime")}
    earthquake |= {"condition": quake.get("condition", ""), "hypocenter": _hypocentre(quake)}
    areas = [
        {
            "name": region["name"],
            "scaleFrom": _SCALES[region["forecastMaxInt"]["from"]],
            "scaleTo": _SCALES[region["forecastMaxInt"]["to"]],
            "kindCode": f"1{region['kind']['code'][1]}",
            "arrivalTime": _time(region["arrivalTime"]),
        }
        for region in body["intensity"]["regions"]
    ]
    return {"earthquake": earthquake, "areas": areas}


def _kanji(label):
    return label.replace("-", "弱").replace("+", "強")


def as_wolfx(telegram):
    body = telegram["body"]
    report = {
        "type": "jma_eew",
        "Issue": {"Source": "東京", "Status": telegram["status"]},
        "EventID": telegram["eventId"],
        "Serial": int(telegram["serialNo"]),
        "AnnouncedTime": _time(telegram["pressDateTime"]),
        "isTraining": telegram["status"] == "訓練",
        "isCancel": telegram["infoType"] == "取消",
        "isFinal": body.get("isLastInfo", False),
        "OriginalText": "37 03 00 coded telegram 9999=",
    }
    if report["isCancel"]:
        return report
    place, forecast, areas = _hypocentre(body["earthquake"]), body["intensity"], []
    for region in forecast["regions"]:
        lower, upper = region["forecastMaxInt"]["from"], region["forecastMaxInt"]["to"]
        areas.append(
            {
                "Chiiki": region["name"],
                "Shindo1": _kanji(lower if upper == "over" else upper),
                "Shindo2": "不明" if upper == "over" else _kanji(lower),
                "Time": _time(region["arrivalTime"], "%H%M%S"),
                "Type": "警報" if region["kind"]["code"][0] == "1" else "予報",
                "Arrive": "PLUM法による予測" if region["kind"]["code"][1] == "9" else "未到達",
            }
        )
    top = forecast["forecastMaxInt"]
    return report | {
        "OriginTime": _time(body["earthquake"]["originTime"]),
        "Hypocenter": place["name"],
        "Latitude": place["latitude"],
        "Longitude": place["longitude"],
        "Magunitude": max(place["magnitude"], 0),
        "Depth": max(place["depth"], 0),
        "MaxIntensity": _kanji(top["from"] if top["to"] == "over" else top["to"]),
        "WarnArea": areas,
        "isAssumption": body["earthquake"].get("condition") == "仮定震源要素",
        "isWarn": any(area["Type"] == "警報" for area in areas),
    }
