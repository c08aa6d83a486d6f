"""Each named site is heard of, also in realtime where it has no station."""

import pytest

from bot.areas import japan, resolve
from tests.harness.play import DISCORD, HOOK, LINE, play, posts
from tests.harness.telegrams import NOTO, OSAKA, TOKYO_23, WAJIMA, Event

E = Event()
TOYAMA_CITY = resolve("富山市").places[0]
TOYAMA = TOYAMA_CITY.regions[0]
SHOPS = [{"name": "輪島店", "area": "輪島市"}, {"name": "富山店", "area": "富山市"}]
TOWERS = [
    {"name": "Tokyo Tower", "area": "東京港区"},
    {"name": "Osaka Tower", "area": "大阪北区"},
    {"name": "Wajima Tower", "area": "輪島市"},
]
FROM_4 = {"sites": "all", "min_intensity": 4}
FLASH = E.flash({NOTO: "4"})
REPORT = E.report({NOTO: "4", TOYAMA: "4"}, {WAJIMA: "2", TOYAMA_CITY.code: "4"})


def first_line(line):
    return line["text"].splitlines()[0]


@pytest.mark.parametrize("to", [LINE, DISCORD, HOOK], ids=lambda to: to["type"])
def test_a_second_site_is_an_escalation_that_names_it(to):
    first, second = posts(FROM_4, FLASH, REPORT, to=to, sites=SHOPS)
    assert "輪島店" in first_line(first)
    assert second["action"] == "escalation"
    assert "富山店" in first_line(second)


def test_it_is_named_beside_a_stronger_site_and_in_a_long_list():
    many = [{"name": f"輪島{number}号店", "area": "輪島市"} for number in range(8)]
    report = E.report({NOTO: "7", TOYAMA: "4"}, {WAJIMA: "7", TOYAMA_CITY.code: "4"})
    for sites in (SHOPS, many + SHOPS):
        _, second = posts(FROM_4, E.flash({NOTO: "7"}), report, to=LINE, sites=sites)
        assert "富山店" in first_line(second)
        assert "震度7" in first_line(second)


def test_a_site_is_news_only_once():
    again = E.report({NOTO: "4", TOYAMA: "4"}, {WAJIMA: "4", TOYAMA_CITY.code: "4"}, at=400)
    assert len(posts(FROM_4, FLASH, REPORT, again, to=LINE, sites=SHOPS)) == 2


def test_plain_areas_do_not_escalate_below_5_lower():
    when = {"areas": ["輪島市", "富山市"], "min_intensity": 4}
    assert [line["action"] for line in play(when, FLASH, REPORT)] == ["new", "update"]


def test_a_second_towers_forecast_is_posted_at_once():
    first = E.eew(1, {OSAKA: "3"}, classes={OSAKA: "2"})
    second = E.eew(2, {OSAKA: "3", TOKYO_23: "3"}, classes={OSAKA: "2", TOKYO_23: "2"})
    lines = posts({"sites": "all", "min_long_period": 2}, first, second, to=LINE, sites=TOWERS)
    assert [line["action"] for line in lines] == ["new", "escalation"]
    assert "Tokyo Tower" in first_line(lines[1])


def test_a_site_under_a_lower_grade_is_named_too():
    sites = [{"name": "輪島店", "area": "輪島市"}, {"name": "石巻店", "area": "石巻市"}]
    first = E.tsunami({"360": ("52", "5")})
    second = E.tsunami({"360": ("52", "5"), "220": "62"}, at=300)
    lines = posts({"sites": "all", "kinds": "tsunami"}, first, second, to=LINE, sites=sites)
    assert "石巻店" in first_line(lines[1])


def test_in_a_chat_they_share_one_post_in_ten_seconds(service, line):
    sites = [*TOWERS, {"name": "Toyama Tower", "area": "富山市"}]
    service.start(FROM_4, to=line.destination(), sites=sites)
    regions = {}
    for serial, region in enumerate((OSAKA, TOKYO_23, NOTO, TOYAMA), 1):
        regions[region] = "4"
        service.play(E.eew(serial, regions))
    assert len(line.texts()) == 2
    service.wait(10)
    assert len(line.texts()) == 3
    assert (
        "Wajima Tower、Toyama Tower" in line.texts()[2]
        or "Toyama Tower、Wajima Tower" in line.texts()[2]
    )


def realtime_station_in(region):
    stations = japan().stations.values()
    return next(s.code for s in stations if s in japan().with_realtime and s.regions == (region,))


def test_a_place_with_no_realtime_station_is_judged_by_its_region():
    assert resolve("大阪北区").places[0] not in japan().with_realtime
    telegram = E.realtime(1, {realtime_station_in(OSAKA): {"int": "6-"}})
    (line,) = play(FROM_4 | {"kinds": "realtime"}, telegram, sites=TOWERS)
    (site,) = line["sites"]
    assert (site["name"], site["intensity"]) == ("Osaka Tower", "6-")
    assert site["judged_by"] == japan().regions[OSAKA].name
    assert "地域の値" in first_line(line)


def test_a_city_with_a_realtime_station_is_not():
    stations = [s for s in japan().stations.values() if s in japan().with_realtime]
    own, other = next(
        (a, b)
        for a in stations
        for b in stations
        if a.regions == b.regions and a.parent != b.parent
    )
    when = {"areas": {"city": own.parent.code}, "kinds": "realtime"}
    assert play(when, E.realtime(1, {other.code: {"int": "6-"}})) == []


def test_a_realtime_rise_is_a_major_update():
    station = realtime_station_in(TOKYO_23)
    values = enumerate(["1", "3", "2", "4"], 1)
    telegrams = [E.realtime(serial, {station: {"int": value}}) for serial, value in values]
    lines = play(
        {"areas": "東京都", "kinds": "realtime"}, *telegrams, to=HOOK | {"updates": "major"}
    )
    assert [line["intensity"] for line in lines] == ["1", "3", "4"]
