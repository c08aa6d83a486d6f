"""A telegram from `telegrams`, written as JMA's XML."""

from xml.sax.saxutils import escape, quoteattr

_BASIS = "http://xml.kishou.go.jp/jmaxml1/"


def tag(name, *content, **attributes):
    inner = "".join(part for part in content if part)
    written = "".join(f" {k}={quoteattr(v)}" for k, v in attributes.items() if v is not None)
    return f"<{name}{written}>{inner}</{name}>" if inner or written else ""


def leaf(name, value):
    return tag(name, escape(str(value))) if value is not None else ""


def _name(item):
    return leaf("Name", item.get("name")) + leaf("Code", item.get("code"))


def as_xml(telegram):
    get, body = telegram.get, telegram["body"]
    control = tag(
        "Control",
        leaf("Title", get("type")),
        leaf("DateTime", get("pressDateTime")),
        leaf("Status", get("status")),
    )
    head = tag(
        "Head",
        leaf("Title", get("title")),
        leaf("ReportDateTime", get("reportDateTime")),
        leaf("TargetDateTime", get("targetDateTime")),
        leaf("ValidDateTime", get("validDateTime")),
        leaf("EventID", get("eventId")),
        leaf("InfoType", get("infoType")),
        leaf("Serial", get("serialNo")),
        tag("Headline", leaf("Text", get("headline"))),
        xmlns=f"{_BASIS}informationBasis1/",
    )
    final = "この情報をもって、緊急地震速報：最終報とします。" if body.get("isLastInfo") else None
    parts = [
        _tsunami(body.get("tsunami")),
        *map(_earthquake, body.get("earthquakes") or filter(None, [body.get("earthquake")])),
        _intensity(body.get("intensity")),
        _nankai(body.get("earthquakeInfo")),
        leaf("Text", body.get("text")),
        leaf("NextAdvisory", final or body.get("nextAdvisory")),
        _comments(body.get("comments") or {}),
    ]
    spaces = {"xmlns": f"{_BASIS}body/seismology1/", "xmlns:eb": f"{_BASIS}elementBasis1/"}
    report = tag("Report", control, head, tag("Body", *parts, **spaces), xmlns=_BASIS)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{report}'.encode()


def _earthquake(quake):
    place, size = quake["hypocenter"], quake["magnitude"]
    position, depth = place["coordinate"], place["depth"]["value"]
    written = ""
    if "latitude" in position:
        north, east = (float(position[key]["value"]) for key in ("latitude", "longitude"))
        written = (
            f"{north:+05.1f}{east:+06.1f}{'' if depth is None else f'{-1000 * int(depth):+}'}/"
        )
    area = tag("Area", _name(place), tag("eb:Coordinate", written, description="位置"))
    return tag(
        "Earthquake",
        leaf("OriginTime", quake.get("originTime")),
        leaf("ArrivalTime", quake.get("arrivalTime")),
        leaf("Condition", quake.get("condition")),
        tag("Hypocenter", area, leaf("Source", place.get("source"))),
        tag("eb:Magnitude", size["value"] or "NaN", type="Mj", description=size.get("condition")),
    )


def _ranges(item):
    pairs = (("ForecastInt", "forecastMaxInt"), ("ForecastLgInt", "forecastMaxLgInt"))
    return "".join(
        tag(name, leaf("From", item[key]["from"]), leaf("To", item[key]["to"]))
        for name, key in pairs
        if item.get(key)
    )


def _intensity(part):
    if not part:
        return ""
    if "forecastMaxInt" in part:
        areas = [
            tag(
                "Area",
                _name(region),
                tag("Category", tag("Kind", _name(region["kind"]))),
                _ranges(region),
                leaf("ArrivalTime", region["arrivalTime"]),
            )
            for region in part["regions"]
        ]
        return tag("Intensity", tag("Forecast", _ranges(part), *areas))
    places = [
        tag(
            name,
            _name(item),
            leaf("MaxInt", item.get("maxInt")),
            leaf("MaxLgInt", item.get("maxLgInt")),
            leaf("LgInt", item.get("lgInt")),
            leaf("Int", item.get("condition") or item.get("int")),
            leaf("K", item.get("k")),
        )
        for name, key in (("Area", "regions"), ("City", "cities"), ("IntensityStation", "stations"))
        for item in part.get(key, ())
    ]
    return tag("Intensity", tag("Observation", leaf("LgCategory", part.get("lgCategory")), *places))


def _height(part):
    height = (part or {}).get("height")
    if not height:
        return ""
    words = height.get("condition") or ("高さ超" if height.get("over") else "高さ")
    return tag("MaxHeight", tag("eb:TsunamiHeight", height["value"] or "NaN", description=words))


def _tsunami(part):
    def item(coast):
        stations = [
            tag("Station", _name(s), _height(s["maxHeight"])) for s in coast.get("stations", ())
        ]
        category = tag("Category", tag("Kind", _name(coast.get("kind", {}))))
        return tag(
            "Item", tag("Area", _name(coast)), category, _height(coast.get("maxHeight")), *stations
        )

    if not part:
        return ""
    forecast = tag("Forecast", *map(item, part["forecasts"]))
    observation = tag("Observation", *map(item, part["observations"]))
    return tag("Tsunami", forecast, observation, tag("Estimation", *map(item, part["estimations"])))


def _nankai(info):
    if not info:
        return ""
    return tag(
        "EarthquakeInfo", tag("InfoSerial", _name(info["kind"] or {})), leaf("Text", info["text"])
    )


def _comments(part):
    fixed = [
        tag(name, leaf("Text", part[key]["text"]), leaf("Code", " ".join(part[key]["codes"])))
        for key in ("warning", "forecast", "var")
        if key in part
        for name in [f"{key.title()}Comment"]
    ]
    return tag("Comments", *fixed, leaf("FreeFormComment", part.get("free")))
