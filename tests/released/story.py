"""The rules and the telegrams of the frozen databases, before the upgrade and after it.

Times are in seconds from `START`, which is at night in Japan.
A change to `rules` or `before_the_upgrade` takes effect only when freeze.py is run again.
"""

from datetime import timedelta

from tests.harness.relays import as_p2pquake, as_wolfx
from tests.harness.telegrams import (
    FIXED_START,
    KAGA,
    KANAZAWA,
    NOTO,
    OSAKA,
    TOKYO_23,
    WAJIMA,
    Event,
    hypocentre,
    saying,
)
from tests.released.stage import TOKEN

# Each release's commit, and the number of its schema.
SCHEMAS = {"2ba9a6e": 1, "12f7c2c": 2, "9121d7f": 3}
START = FIXED_START.timestamp()
# Some receivers stop answering at `OUTAGE`. The database is copied from under the service at `FREEZE`.
OUTAGE, FREEZE = 1200, 1260
KUJUKURI, TOKYO_BAY = "310", "312"
NOTO_COAST, KAGA_COAST, TOYAMA_COAST = "360", "361", "350"
KYOTO, HOKKAIDO, OKINAWA, AICHI = "511", "100", "800", "450"


class Quake(Event):
    """An event that begins `began` seconds after `START`. `at` is counted from `START` too."""

    def __init__(self, began, status="通常", magnitude="6.5"):
        start = FIXED_START + timedelta(seconds=began)
        event_id = (start + timedelta(hours=9)).strftime("%Y%m%d%H%M%S")
        super().__init__(event_id, start, status, magnitude)
        self._began = began

    def telegram(self, code, at, body, serial=None, **head):
        return super().telegram(code, at - self._began, body, serial, **head)


YESTERDAY = Quake(-7000)
FOLLOWED, GIANT, REASSURED, FALLEN, PARTED = (Quake(began) for began in range(0, 300, 60))
RELAYED, DISPLACED, MODERATE, WITHDRAWN, PRACTICE = (
    Quake(300),
    Quake(480),
    Quake(600),
    Quake(660),
    Quake(720, "訓練"),
)
SWARM = [Quake(began, magnitude="3.5") for began in (780, 840, 900, 960, 1020, 1080, 1500)]
WAVES, RISING_WAVES, FALLING_WAVES, BAY_WAVES = (Quake(began) for began in (1, 2, 3, 4))
NOTICES, STALE, BELATED = Quake(5), Quake(30), Quake(-120)
FOREWARNED, CANCELLED, LIVE, PACED = (Quake(began) for began in (1140, 1150, 1160, 1245))
UNSENT, NEVER_SENT, UNSENT_REPORT, CROWDED, THROTTLED = (
    Quake(began) for began in (1205, 1210, 1100, 1250, 1190)
)


def _discord(name, **keys):
    url = f"http://{name}.invalid/api/webhooks/{sum(name.encode())}/SecretPath0123456789"
    return {"type": "discord", "url": url, "map": False, **keys}


def _webhook(name, **keys):
    return {"type": "webhook", "url": f"http://{name}.invalid/hook", "map": False, **keys}


def _slack(name, **keys):
    return {"type": "slack", "url": f"http://{name}.invalid/slack/SecretPath0123", **keys}


def rules(schema):
    """Return the rules file. The receivers' troubles are in write_database.py."""
    daily = {"every": "daily", "at": "03:00", "timezone": "Asia/Tokyo"}
    night = {"start": "22:00", "end": "07:00", "timezone": "Asia/Tokyo", "below": "4"}
    slack_bot = {"token": "xoxb-for-tests", "channel": "C500", "api_url": "http://bot.invalid/api"}
    destinations = {
        "chat": _discord("chat"),
        "late": _discord("late"),
        "no-edits": _discord("no-edits", map=True),
        "pager": _webhook("pager", updates="all"),
        "late-pager": _webhook("late-pager"),
        "outcome": _discord("outcome", language="en"),
        "night": _discord("night", quiet_hours=night),
        "forum": _discord("forum", forum=True),
        "bot": {"type": "slack", "map": False, **slack_bot},
        "office": _slack("office", digest=daily, language="en"),
        "gone": _discord("gone"),
        "refusing": _webhook("refusing"),
        "picky": _discord("picky"),
        "hanging": _discord("hanging"),
        "erring": _discord("erring"),
        "paced": _discord("paced"),
        "patchy": _discord("patchy"),
        "seaside": _discord("seaside"),
        "notices": _webhook("notices", updates="all"),
        "operator": _discord("operator", language="en"),
    }
    ishikawa = {"areas": ["石川県", "金沢市"], "min_intensity": 4}
    warnings = {"areas": "石川県", "warning": True}
    coasts = {"areas": ["石川県", "富山県"], "min_tsunami": "advisory"}
    others = {"kinds": ["nankai", "notice", "realtime", "eew"], "drills": True, "areas": "北海道"}
    listed = [
        {"when": ishikawa, "to": ["chat", "late", "pager", "late-pager"], "mention": "here"},
        {"when": coasts, "to": ["chat", "late", "late-pager"], "mention": {"role": 701}},
        {"when": warnings, "to": ["outcome", "no-edits", "gone", "patchy"]},
        {"when": {"areas": "沖縄県", "min_intensity": 3, "kinds": "earthquake"}, "to": "no-edits"},
        {
            "when": {"areas": "京都府", "min_intensity": 3},
            "to": ["night", "forum", "bot", "office"],
        },
        {"when": {"areas": "京都府", "min_intensity": "6-"}, "to": "forum", "mention": "everyone"},
        {"when": {"areas": "京都府", "min_long_period": 1}, "to": ["night", "office"]},
        {"when": {"areas": "京都府", "min_tsunami": "advisory"}, "to": "office"},
        {
            "name": "own words",
            "when": {"areas": "沖縄県", "min_intensity": 3},
            "to": ["gone", "refusing", "picky", "office"],
            "text": "Check the pumps. {{ text }}",
        },
        {"when": {"areas": "宮崎県", "kinds": "earthquake"}, "to": "hanging"},
        # This city lies on the bay, and its region on the ocean too.
        {"when": {"areas": "木更津市", "min_tsunami": "advisory"}, "to": "seaside"},
        {"when": {"areas": "北海道", "kinds": "eew"}, "to": "erring"},
        {"when": {"areas": "愛知県", "kinds": "eew"}, "to": "paced", "mention": "here"},
        {"when": others, "to": "notices"},
        {"when": {"kinds": ["nankai", "notice"]}, "to": "notices"},
    ]
    keys = {
        "version": 1,
        "database": "${DATABASE}",
        "max_age": {"eew": "10m"},
        "server": {"listen": "127.0.0.1:0", "token": TOKEN},
        "sources": {
            "http": {"token": TOKEN},
            "jma": {"url": "http://jma.invalid/jma/eqvol.xml", "interval": "20s"},
        },
        "discord_bot": {"token": "a.bot-token.for-tests", "api_url": "http://discord.invalid/api"},
        "operator": {"destination": "operator", "source_down_after": "3m"},
    }
    if schema >= 2:
        destinations["tokyo"] = _discord("tokyo")
        destinations["swarm"] = _discord("swarm", swarms="fold")
        destinations["swarm-slack"] = _slack("swarm-slack", swarms="fold")
        destinations["phone"] = {"type": "ntfy", "url": "http://phone.invalid/quakes", "map": False}
        listed += [
            {"when": {"areas": "東京都", "min_intensity": 3}, "to": ["tokyo", "phone"]},
            {"when": {"areas": "大阪府", "min_intensity": 2}, "to": ["swarm", "swarm-slack"]},
        ]
    if schema >= 3:
        keys["sites"] = [
            {"name": "輪島店", "area": "輪島市", "携帯": "私用の番号"},
            {"name": "金沢店", "area": "金沢市"},
        ]
        destinations["shops"] = _discord("shops")
        destinations["regional"] = _discord("regional")
        destinations["drilled"] = _discord("drilled")
        destinations["tower"] = _webhook("tower", send="state")
        roles = {"roles": {"石川県": 702, "富山県": 703}}
        listed += [
            {
                "when": {"sites": "all", "min_intensity": 4, "kinds": "earthquake"},
                "to": "shops",
                "text": "{{ text }}\n安否を報告 {{ sites | map(attribute='name') | first }}",
            },
            {"when": coasts, "to": "regional", "mention": roles},
            {"when": coasts, "to": "tower"},
            {"when": {"areas": "鳥取県"}, "to": "drilled"},
        ]
    return keys | {"destinations": destinations, "rules": listed}


def subscriptions(schema):
    """Return each subscription's server, channel, language, conditions and role."""
    kyoto = {"areas": "26", "level": "prefecture", "min_intensity": "3"}
    listed = [("20", "30", "ja", kyoto, "704"), ("20", "31", "en", kyoto, "20")]
    listed.append(("20", "35", "ja", {"areas": "沖縄県"}, None))
    if schema >= 2:
        listed.append(("21", "32", "ja", {"areas": "大阪府", "swarms": "fold"}, None))
    if schema >= 3:
        listed.append(("22", "33", "ja", kyoto | {"paused": "true"}, None))
        listed.append(("23", "34", "ja", kyoto | {"members": "true"}, None))
        # So many channels that their messages wait in the backlog.
        listed += [("24", str(100 + n), "ja", {"areas": "宮崎県"}, None) for n in range(50)]
    return listed


def in_the_feed():
    """Return the telegrams that JMA's feed lists, by file name."""
    return {"0_0_VXSE53_010000.xml": YESTERDAY.report({KYOTO: "4"}, at=-6900)}


_WARNED = {"warned": [NOTO]}
_GIANT = {"quake": hypocentre("giant")}
_CITIES = {WAJIMA: "6-", KANAZAWA: "3"}
_WAVES = {NOTO_COAST: ("51", "3"), KAGA_COAST: ("62", "1")}
_BAY = {KUJUKURI: ("51", "3"), TOKYO_BAY: ("62", "1")}
_MIYAZAKI, _CHIBA = "760", "341"


def _relayed_report():
    return RELAYED.report({TOKYO_23: "4"}, {"1310400": "4"}, {"1310400": "4"}, at=420)


def before_the_upgrade(schema):
    """Return the telegrams that the release is given, each after its time."""
    fixed = [
        YESTERDAY.tsunami({"500": ("62", "1")}, at=-6880),
        YESTERDAY.tsunami({"500": "60"}, at=-6860),
        FOLLOWED.eew(1, {NOTO: "5-"}, at=10, **_WARNED),
        FOLLOWED.eew(2, {NOTO: "6-"}, at=25, final=True, **_WARNED),
        FOLLOWED.report({NOTO: "3"}, at=100),
        STALE.eew(1, {KYOTO: "3"}, at=35),
        STALE.cancel("VXSE45", 1000, serial=1),
        GIANT.eew(1, {NOTO: "5-"}, at=65, **_WARNED),
        GIANT.report({NOTO: "7"}, at=160, **_GIANT),
        WAVES.tsunami(_WAVES, at=170),
        WAVES.tsunami(_WAVES, at=400, code="VTSE51", observed={NOTO_COAST: {"value": "1.2"}}),
        RISING_WAVES.tsunami({NOTO_COAST: ("62", "1")}, at=180),
        FALLING_WAVES.tsunami({NOTO_COAST: ("52", "10+"), KAGA_COAST: ("51", "3")}, at=190),
        BAY_WAVES.tsunami(_BAY, at=200),
        saying(REASSURED.report({NOTO: "6-", KAGA: "3"}, _CITIES, at=220), "0215"),
        FALLEN.report({NOTO: "6+"}, {WAJIMA: "6+"}, at=280),
        PARTED.flash({NOTO: "4"}, at=330),
        PARTED.report({NOTO: "5+"}, {WAJIMA: "5+"}, at=340),
        NOTICES.nankai("120", at=500, serial=1),
        MODERATE.report({KYOTO: "3"}, at=640),
        MODERATE.long_period({KYOTO: "1"}, at=650),
        WITHDRAWN.eew(1, {KYOTO: "4", OKINAWA: "4"}, at=665),
        WITHDRAWN.cancel("VXSE45", 680, serial=1),
        PRACTICE.eew(1, {HOKKAIDO: "5-"}, at=725),
        PRACTICE.realtime(730, {"0110100": {"int": "4", "k": 3.6}}),
        *(quake.report({OSAKA: "2"}, at=820 + 60 * n) for n, quake in enumerate(SWARM[:5])),
        FOREWARNED.eew(1, {NOTO: "5-"}, at=1145, **_WARNED),
        CANCELLED.eew(1, {NOTO: "5-", OKINAWA: "4"}, at=1155, **_WARNED),
        LIVE.eew(1, {NOTO: "5-"}, at=1165, **_WARNED),
        LIVE.eew(2, {NOTO: "5+"}, at=1180, **_WARNED),
        # The outage begins.
        CANCELLED.cancel("VXSE45", 1203, serial=1),
        UNSENT.eew(1, {NOTO: "4", KYOTO: "5-", OKINAWA: "4"}, at=1208),
        NEVER_SENT.eew(1, {NOTO: "5-", HOKKAIDO: "4"}, at=1213),
        NEVER_SENT.cancel("VXSE45", 1216, serial=1),
        FALLEN.report({NOTO: "4"}, {WAJIMA: "4"}, at=1220, serial=2),
        RISING_WAVES.tsunami({NOTO_COAST: ("51", "3"), TOYAMA_COAST: ("62", "1")}, at=1224),
        FALLING_WAVES.tsunami({NOTO_COAST: ("62", "1"), KAGA_COAST: ("62", "1")}, at=1228),
        UNSENT_REPORT.report({NOTO: "5-", OKINAWA: "3"}, {WAJIMA: "5-"}, at=1232),
        FOREWARNED.eew(2, {NOTO: "5-"}, at=1234, quake=hypocentre("6.7"), **_WARNED),
        SWARM[5].report({OSAKA: "3"}, at=1236),
        NOTICES.nankai("130", at=1238, serial=2),
        LIVE.eew(3, {NOTO: "6-"}, at=1252, **_WARNED),
        LIVE.eew(4, {NOTO: "6+"}, at=1255, **_WARNED),
        THROTTLED.report({KYOTO: "3"}, at=1256),
        PACED.eew(1, {AICHI: "5-"}, at=1250),
        PACED.eew(2, {AICHI: "5+"}, at=1256),
        PACED.eew(3, {AICHI: "6-"}, at=1257),
        CROWDED.report({_MIYAZAKI: "4"}, at=1257),
    ]
    timed = [(_pressed_at(telegram), telegram) for telegram in fixed]
    # One report comes a quarter of an hour late, and one notice is stamped a day in the future.
    timed.append((900, BELATED.report({KYOTO: "3"}, at=0)))
    timed.append((510, NOTICES.notice(at=86400, headline="未来のお知らせ")))
    if schema >= 2:
        regions = {TOKYO_23: "3", _CHIBA: "2"}
        full = DISPLACED.report(regions, {"1310400": "3"}, {"1310400": "3"}, at=560)
        stronger = DISPLACED.report({TOKYO_23: "4"}, {}, {"1310420": "4"}, at=580, serial=2)
        timed += [
            (305, as_wolfx(RELAYED.eew(1, {TOKYO_23: "4"}, at=305))),
            (420, as_p2pquake(_relayed_report())),
            (560, full),
            (580, as_p2pquake(stronger)),
        ]
    return sorted(timed, key=lambda pair: pair[0])


def _pressed_at(telegram):
    return FIXED_START.fromisoformat(telegram["pressDateTime"]).timestamp() - START


def paced_rise():
    """Return a rise that comes while the last escalation is paced, and its mention is recent."""
    return PACED.eew(4, {AICHI: "6+"}, at=1263)


def relayed_rise():
    """Return a relay's copy, which has no event id, of a rise in a report from before."""
    stations = {"1720402": "5+"}
    return as_p2pquake(UNSENT_REPORT.report({NOTO: "5+"}, {}, stations, at=1295, serial=2))


def no_news():
    """Return new telegrams that repeat what was said. They may cause edits, and no second post.

    Only the rules for early warnings get a post: they imply a tsunami rule, unlike in any release.
    """
    return [
        GIANT.report({NOTO: "7"}, at=1300, serial=2, **_GIANT),
        FOLLOWED.report({NOTO: "3"}, at=1300, serial=2),
        WAVES.tsunami(_WAVES, at=1300, code="VTSE51", observed={NOTO_COAST: {"value": "1.2"}}),
        BAY_WAVES.tsunami(_BAY, at=1300, code="VTSE51"),
        LIVE.eew(5, {NOTO: "6+"}, at=1300, **_WARNED),
    ]


def after_the_upgrade(schema):
    """Return the next telegrams, each after a sentence that says what it brings."""
    stronger = hypocentre("6.9")
    both = {WAJIMA: "6-", KANAZAWA: "4"}
    steps = {
        "An early warning's magnitude changes.": LIVE.eew(
            6, {NOTO: "6+"}, at=1320, quake=stronger, **_WARNED
        ),
        "It warns a further region.": LIVE.eew(
            7, {NOTO: "6+", KAGA: "5-"}, at=1330, quake=stronger, warned=[NOTO, KAGA]
        ),
        "It is cancelled.": LIVE.cancel("VXSE45", 1340, serial=7),
        "A warning from before the upgrade comes to little.": FOREWARNED.report(
            {NOTO: "2"}, at=1350
        ),
        "A forecast rises, and meets a rule that mentions everyone.": UNSENT.eew(
            2, {NOTO: "4", KYOTO: "6-", OKINAWA: "4"}, at=1360
        ),
        "That forecast is cancelled.": UNSENT.cancel("VXSE45", 1370, serial=2),
        "An intensity of 7 falls to 3.": GIANT.report({NOTO: "3"}, at=1380, serial=3, **_GIANT),
        "A warning's outcome changes its magnitude.": FOLLOWED.report(
            {NOTO: "3"}, at=1385, serial=3, quake=stronger
        ),
        "That outcome turns out strong.": FOLLOWED.report(
            {NOTO: "6-"}, at=1389, serial=4, quake=stronger
        ),
        "Tsunami warnings follow a reassurance.": saying(
            REASSURED.report({NOTO: "6-", KAGA: "3"}, _CITIES, at=1390, serial=3), "0211"
        ),
        "A further site meets its rule.": saying(
            REASSURED.report({NOTO: "6-", KAGA: "4"}, both, at=1400, serial=4), "0211"
        ),
        "A report is cancelled, and its flash stands.": PARTED.cancel("VXSE53", 1410, serial=1),
        "An intensity that had fallen returns.": FALLEN.report(
            {NOTO: "6+"}, {WAJIMA: "6+"}, at=1420, serial=3
        ),
        "A tsunami's expected height rises.": WAVES.tsunami(
            _WAVES | {KAGA_COAST: ("62", "3")}, at=1430
        ),
        "It reaches a further prefecture.": WAVES.tsunami(
            _WAVES | {TOYAMA_COAST: ("62", "1")}, at=1440
        ),
        "It is lifted.": WAVES.tsunami(dict.fromkeys([*_WAVES, TOYAMA_COAST], "60"), at=1450),
        "A city's own coast is lifted.": BAY_WAVES.tsunami(_BAY | {TOKYO_BAY: "60"}, at=1455),
        "Another tsunami is cancelled.": RISING_WAVES.cancel("VTSE41", 1460),
        "A long-period report is cancelled.": MODERATE.cancel("VXSE62", 1465, serial=1),
        "A report that was posted silently rises.": MODERATE.report(
            {KYOTO: "5-"}, at=1470, serial=2
        ),
        "A report that was posted late changes its magnitude.": BELATED.report(
            {KYOTO: "3"}, at=1472, serial=2, quake=stronger
        ),
        "Another becomes just too strong for quiet hours.": THROTTLED.report(
            {KYOTO: "4"}, at=1476, serial=2
        ),
        "A forecast follows a tsunami that was lifted.": YESTERDAY.tsunami({"500": "71"}, at=1480),
        "A drill's early warning is cancelled.": PRACTICE.cancel("VXSE45", 1475, serial=1),
        "Nankai information is cancelled.": NOTICES.cancel("VYSE50", 1480, serial=1),
        "A notice that was stamped in the future is cancelled.": NOTICES.cancel("VZSE40", 1485),
    }
    if schema >= 2:
        steps |= {
            "JMA's own telegram follows a relay's copy.": _relayed_report(),
            "A hypocentre is updated beside a relay's copy.": DISPLACED.located(
                stronger, at=1490, code="VXSE61"
            ),
            "A swarm goes on.": SWARM[6].report({OSAKA: "2"}, at=1510),
            "One of its earthquakes is cancelled.": SWARM[3].cancel("VXSE53", 1520, serial=1),
            "A third changes its magnitude.": SWARM[5].report(
                {OSAKA: "3"}, at=1525, serial=2, quake=hypocentre("3.8")
            ),
            "Another turns out strong.": SWARM[4].report({OSAKA: "5-"}, at=1530, serial=2),
        }
    return [(sentence, _pressed_at(telegram), telegram) for sentence, telegram in steps.items()]
