"""Builds telegrams as dmdata's JSON."""

import base64
import gzip
import io
import json
import zipfile
from datetime import UTC, datetime, timedelta

from bot.areas import japan
from bot.telegram.types import TITLE_OF

EVENT = "20300102030405"
NOTO, KAGA, TOKYO_23, OSAKA = "390", "391", "350", "520"
KANAZAWA, WAJIMA, SHINJUKU = "1720100", "1720400", "1310400"
FIXED_START = datetime(2030, 1, 1, 18, 4, 5, tzinfo=UTC)


def encoded(telegram):
    if isinstance(telegram, bytes):
        return telegram
    return json.dumps(telegram, ensure_ascii=False).encode()


def frame(telegram, *, code="VXSE45", compression="gzip", identity="0" * 96):
    raw = encoded(telegram)
    body = {"gzip": gzip.compress, "zip": _zipped, None: bytes}[compression](raw)
    return {
        "type": "data",
        "version": "2.0",
        "id": identity,
        "classification": "eew.forecast" if code[:5] == "VXSE4" else "telegram.earthquake",
        "head": {"type": code, "test": False},
        "format": "xml" if raw.startswith(b"<") else "json",
        "compression": compression,
        "encoding": "base64" if compression else "utf-8",
        "body": base64.b64encode(body).decode() if compression else body.decode(),
    }


def _zipped(raw):

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("telegram", raw)
    return buffer.getvalue()


def _named(table, code):
    return {"code": code, "name": table[code].name if code in table else f"不明{code}"}


def hypocentre(magnitude="6.5", depth="10", position=("37.5", "137.2"), name="能登半島沖", **more):
    coordinate = {"condition": "不明"}
    if position:
        coordinate = {"latitude": {"value": position[0]}, "longitude": {"value": position[1]}}
    size = {"unit": "Mj", "value": magnitude}
    if magnitude in (None, "giant"):
        condition = "Ｍ８を超える巨大地震" if magnitude else "Ｍ不明"
        size |= {"value": None, "condition": condition}
    place = {"name": name, "code": "495", "coordinate": coordinate, "depth": {"value": depth}}
    accuracy = more.pop("accuracy", None)
    return {"hypocenter": place | {"accuracy": accuracy}, "magnitude": size, **more}


FIXED_COMMENTS = {
    "0107": "現在、大津波警報・津波警報・津波注意報を発表している沿岸はありません。",
    "0109": "津波と満潮が重なると、津波はより高くなりますので一層厳重な警戒が必要です。",
    "0112": "今後、津波の高さは更に高くなることも考えられます。",
    "0115": "沖合での観測値であり、沿岸では津波はさらに高くなります。",
    "0211": "津波警報等（大津波警報・津波警報あるいは津波注意報）を発表中です。",
    "0215": "この地震による津波の心配はありません。",
    "0217": "今後の情報に注意してください。",
    "0256": "震源要素を訂正します。",
}


def saying(telegram, *codes, part="forecast"):
    """The same telegram with these fixed comments."""
    comment = {"text": "\n".join(FIXED_COMMENTS[code] for code in codes), "codes": codes}
    comments = (telegram["body"].get("comments") or {}) | {part: comment}
    return telegram | {"body": telegram["body"] | {"comments": comments}}


class Event:
    """One earthquake. `at` is the seconds from its start to a telegram's press time."""

    def __init__(self, event_id=EVENT, start=FIXED_START, status="通常", magnitude="6.5"):
        self.id, self.start, self.status, self._magnitude = event_id, start, status, magnitude

    @classmethod
    def recent(cls, event_id=EVENT, ago=0):
        """Its telegrams are stamped from `ago` seconds before now."""
        return cls(event_id, datetime.now(UTC).replace(microsecond=0) - timedelta(seconds=ago))

    def time(self, seconds):
        return (self.start + timedelta(seconds=seconds)).isoformat()

    def telegram(self, code, at, body, serial=None, **head):
        return {
            "_schema": {"type": "any", "version": "1.0.0"},
            "type": TITLE_OF[code],
            "title": TITLE_OF[code],
            "status": self.status,
            "infoType": "発表",
            "pressDateTime": self.time(at),
            "reportDateTime": self.time(at),
            "targetDateTime": self.time(0),
            "eventId": self.id,
            "serialNo": None if serial is None else str(serial),
            "headline": None,
            "body": body,
            **head,
        }

    def cancel(self, code, at, serial=None, **head):
        body = {"text": "先ほどの情報を取り消します。"}
        return self.telegram(code, at, body, serial, infoType="取消", **head)

    def _quake(self, quake):
        quake = quake or hypocentre(self._magnitude)
        return {"originTime": self.time(0), "arrivalTime": self.time(0), **quake}

    def eew(self, serial, regions, *, at=None, warned=(), classes=None, **more):
        """`regions` maps a code to "5-", or to ("5-", "over")."""

        def span(value):
            return dict(zip(("from", "to"), [value] * 2 if isinstance(value, str) else value))  # noqa: B905

        plum = more.pop("plum", ())
        listed = [
            {
                **_named(japan().regions, code),
                "forecastMaxInt": span(value),
                "forecastMaxLgInt": span(classes[code]) if code in (classes or ()) else None,
                "kind": {"code": f"{int(code in warned)}{9 * (code in plum)}", "name": "予報"},
                "arrivalTime": self.time(40),
            }
            for code, value in regions.items()
        ]
        top = more.pop("top", None) or next(iter(regions.values()), "3")
        body = {
            "isLastInfo": more.pop("final", False),
            "earthquake": self._quake(more.pop("quake", None)),
            "intensity": {"forecastMaxInt": span(top), "regions": listed},
        }
        return self.telegram(more.pop("code", "VXSE45"), at or serial, body, serial, **more)

    def _observed(self, regions, cities=None, stations=None):
        def station(code, value):
            unreported = {"condition": "震度５弱以上未入電"} if value == "!5-" else {}
            return {**_named(japan().stations, code), "int": value, **unreported}

        return {
            "regions": [{**_named(japan().regions, c), "maxInt": v} for c, v in regions.items()],
            "cities": [
                {**_named(japan().cities, c), "maxInt": v} for c, v in (cities or {}).items()
            ],
            "stations": [station(code, value) for code, value in (stations or {}).items()],
        }

    def flash(self, regions, at=90, **head):
        return self.telegram("VXSE51", at, {"intensity": self._observed(regions)}, **head)

    def located(self, quake=None, at=120, code="VXSE52", **head):
        return self.telegram(code, at, {"earthquake": self._quake(quake)}, **head)

    def report(self, regions, cities=None, stations=None, *, at=180, serial=1, **more):
        body = {
            "earthquake": self._quake(more.pop("quake", None)),
            "intensity": self._observed(regions, cities, stations) if regions else None,
            "comments": more.pop("comments", None),
        }
        return self.telegram("VXSE53", at, body, serial, **more)

    def nationwide(self, at=180):
        """Every station in the table reports: half as many again as at Noto."""
        table, steps = japan(), ("7", "6-", "5+", "4", "3", "3", "2", "1")
        levels = (table.regions, table.cities, table.stations)
        regions, cities, stations = (
            {code: steps[int(place.regions[0]) % 8] for code, place in level.items()}
            for level in levels
        )
        return self.report(regions, cities, stations, at=at)

    def long_period(self, classes, at=600, intensity="3", stations=None):
        """`stations` maps a code to an intensity and a class."""
        regions = [
            {**_named(japan().regions, code), "maxInt": intensity, "maxLgInt": value}
            for code, value in classes.items()
        ]
        listed = [
            {**_named(japan().stations, code), "int": shaking, "lgInt": swaying}
            for code, (shaking, swaying) in (stations or {}).items()
        ]
        body = {
            "earthquake": self._quake(None),
            "intensity": {"lgCategory": "2", "regions": regions, "stations": listed},
        }
        return self.telegram("VXSE62", at, body, 1)

    def realtime(self, serial, stations):
        listed = [{"code": code, "name": "観測点", **values} for code, values in stations.items()]
        body = {"earthquake": self._quake(None), "intensity": {"stations": listed}}
        return self.telegram("VXSE47", serial, body, serial)

    def tsunami(self, coasts, at=170, code="VTSE41", observed=None, **head):
        """`coasts` maps a code to a grade's code, or to that and a height: "3", "10+" or "巨大"."""
        quakes, estimated = head.pop("quakes", [None]), head.pop("estimated", {})

        def coast(number, value):
            grade, metres = (value, None) if isinstance(value, str) else value
            height = {"value": None, "condition": metres} if metres == "巨大" else {"value": metres}
            height = {"value": "10", "over": True} if metres == "10+" else height
            return {
                **_named(japan().coasts, number),
                "kind": {"code": grade},
                "maxHeight": {"height": height} if metres else None,
            }

        observations = [
            {
                **_named(japan().coasts, number),
                "stations": [{"code": "36001", "name": "輪島港", "maxHeight": {"height": height}}],
            }
            for number, height in (observed or {}).items()
        ]
        part = {
            "forecasts": [coast(*pair) for pair in coasts.items()],
            "observations": observations,
            "estimations": [coast(number, (None, metres)) for number, metres in estimated.items()],
        }
        return self.telegram(
            code, at, {"tsunami": part, "earthquakes": list(map(self._quake, quakes))}, **head
        )

    def nankai(self, kind, at=1800, code="VYSE50", serial=None, text="本文です。"):
        info = {"kind": {"code": kind, "name": "種別"} if kind else None, "text": text}
        body = {"earthquakeInfo": info, "nextAdvisory": "続報を出します。"}
        return self.telegram(code, at, body, serial, headline="見出しです。")

    def notice(self, code="VZSE40", headline="お知らせ", at=0, serial=None):
        return self.telegram(code, at, {"text": "本文です。"}, serial, headline=headline)
