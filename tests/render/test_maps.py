import io
import json
from dataclasses import replace
from itertools import cycle, pairwise

import pytest
from PIL import Image

from bot.areas import japan, resolve
from bot.engine import Watch, state_of
from bot.render.maps.compose import compose
from bot.render.maps.draw import HEADER, MAP_HEIGHT, WIDTH, draw, frame_for
from bot.render.maps.scene import Scene
from bot.render.wording import Wording
from bot.telegram import read
from tests.harness.play import dry_run_messages, setup_of
from tests.harness.telegrams import KAGA, NOTO, Event, encoded, hypocentre

E = Event()
MAJOR, WARNING, ADVISORY, FORECAST, LIFTED = "52", "51", "62", "71", "60"
PURPLE, RED, YELLOW, PALE_BLUE = (200, 0, 255), (255, 40, 0), (250, 245, 0), (128, 255, 255)
MIYAKO, ISHINOMAKI, AKITA, MORIOKA = (
    (39.64, 141.98),
    (38.41, 141.3),
    (39.72, 140.05),
    (39.7, 141.15),
)


def scene_of(telegram, when=None):
    return dry_run_messages(setup_of(when or {}), [telegram], scenes=True)[0].scene


def picture(scene, regions=None):
    return Image.open(io.BytesIO(draw(Scene.from_json(scene.json), regions)))


def colours(image):
    return {
        colour: count
        for count, colour in image.crop((0, HEADER, WIDTH, HEADER + MAP_HEIGHT)).getcolors(10**6)
    }


def test_a_map_has_land_sea_badges_and_the_epicentre():
    scene = scene_of(E.report({NOTO: "6-", KAGA: "4"}), {"areas": "石川県"})
    assert [key.symbol for key in scene.legend] == ["6-", "4"]
    assert [marker.name for marker in scene.watched] == ["石川県"]
    found = colours(picture(scene))
    for colour in ((188, 211, 228), (238, 239, 236), (255, 40, 0), (250, 230, 150), (212, 0, 0)):
        assert found[colour] > 200


@pytest.mark.parametrize(
    ("position", "regions"),
    [
        (("43.3", "146.0"), {"166": "4"}),
        (("24.0", "122.5"), {"806": "3"}),
        (("27.9", "140.7"), {"359": "5+", "350": "4"}),
        (("-36.1", "-72.6"), {}),
        (("38.0", "20.0"), {}),
    ],
    ids=["Hokkaido", "Okinawa", "Ogasawara", "Chile", "Greece"],
)
def test_the_frame_holds_what_matters_and_some_land(position, regions):
    scene = scene_of(E.report(regions, quake=hypocentre(position=position)))
    for point in (scene.epicentre, *scene.badges):
        x, y = frame_for(scene).pixel(*point[:2])
        assert 30 < x < WIDTH - 30
        assert 30 < y < MAP_HEIGHT - 30
    assert colours(picture(scene))[238, 239, 236] > 500


def test_an_assumed_or_unknown_hypocentre_gets_no_pin():
    assumed = E.eew(1, {NOTO: "5-"}, quake=hypocentre("1.0", condition="仮定震源要素"))
    assert scene_of(assumed).epicentre is None
    assert scene_of(E.report({NOTO: "3"}, quake=hypocentre(position=None))).epicentre is None
    assert scene_of(E.located(hypocentre(position=None))) is None


def test_what_the_badges_stand_for():
    tsunami = scene_of(E.tsunami({"360": "52", "802": "62", "100": "71"}))
    assert [key.symbol for key in tsunami.legend] == ["大", "注", "予"]
    assert tsunami.ranks_framed == 2
    assert scene_of(E.long_period({NOTO: "2"}), {"min_long_period": 1}).legend[0].meaning == "階級2"
    assert scene_of(Event(status="訓練").flash({NOTO: "3"}), {"drills": True}).title.startswith(
        "【訓練】"
    )


def test_a_scene_that_cannot_be_made_costs_only_the_map(monkeypatch, caplog):
    monkeypatch.setattr("bot.render.renderer.compose", lambda *_: 1 / 0)
    (rehearsed,) = dry_run_messages(setup_of({}), [E.flash({NOTO: "3"})], scenes=True)
    assert rehearsed.scene is None
    assert rehearsed.sending.message.data["intensity"] == "3"
    assert "a map failed" in caplog.text


def test_region_outlines_are_filled(tmp_path):
    square = {
        "type": "Polygon",
        "coordinates": [[[136.5, 37], [137.3, 37], [137.3, 37.6], [136.5, 37.6]]],
    }
    path = tmp_path / "regions.geojson"
    path.write_text(json.dumps({"features": [{"geometry": square, "properties": {"code": NOTO}}]}))
    scene, tint = scene_of(E.flash({NOTO: "3"})), (115, 150, 255)
    assert colours(picture(scene, path))[tint] > 5000
    assert tint not in colours(picture(scene))


def tsunami_scene(coasts, position=None, when=None):
    telegram = E.tsunami(coasts)
    telegram["body"]["earthquakes"] = [hypocentre(position=position)]
    return scene_of(telegram, {"min_tsunami": "forecast", **(when or {})})


@pytest.fixture
def without_badges(monkeypatch):
    """A badge has its coast's colour, and must not pass for shoreline."""
    monkeypatch.setattr("bot.render.maps.tsunami.Badges.add", lambda *_: None)


def grades_near(scene, image, point, reach=12):
    x, y = frame_for(scene).pixel(*point)
    found = image.crop((x - reach, HEADER + y - reach, x + reach, HEADER + y + reach)).getcolors(
        10**4
    )
    return {colour for _, colour in found} & {PURPLE, RED, YELLOW, PALE_BLUE}


def test_a_shoreline_has_the_colour_of_its_own_coast(without_badges):
    scene = tsunami_scene(
        {"210": MAJOR, "220": WARNING, "240": ADVISORY, "250": FORECAST, "230": LIFTED}
    )
    image, sakata, soma = picture(scene), (38.92, 139.81), (37.7, 141.01)
    found = [
        grades_near(scene, image, p) for p in (MIYAKO, ISHINOMAKI, sakata, soma, AKITA, MORIOKA)
    ]
    assert found == [{PURPLE}, {RED}, {YELLOW}, {PALE_BLUE}, set(), set()]


@pytest.mark.slow
@pytest.mark.parametrize("code", japan().coasts)
def test_every_coast_has_shoreline(code, without_badges):
    assert colours(picture(tsunami_scene({code: WARNING})))[RED] > 300


@pytest.mark.parametrize(
    ("code", "island"),
    [
        ("321", (27.07, 142.21)),
        ("321", (24.29, 153.98)),
        ("320", (32.46, 139.76)),
        ("801", (25.84, 131.24)),
        ("802", (24.45, 122.98)),
        ("772", (27.04, 128.43)),
        ("341", (38.33, 138.5)),
        ("111", (42.15, 139.47)),
    ],
    ids=[
        "Chichijima",
        "Minamitorishima",
        "Aogashima",
        "Daito",
        "Yonaguni",
        "Yoron",
        "Sado",
        "Okushiri",
    ],
)
def test_an_island_under_an_advisory_shows_beside_a_far_warning(code, island, without_badges):
    scene = tsunami_scene({"100": MAJOR, code: ADVISORY})
    assert grades_near(scene, picture(scene), island) == {YELLOW}


def test_a_foreign_shore_is_not_coloured(without_badges):
    scene, busan = tsunami_scene({"731": WARNING}), (35.08, 129.05)
    assert frame_for(scene).holds(*busan)
    assert grades_near(scene, picture(scene), busan) == set()


def test_a_higher_grade_has_a_wider_band(without_badges):
    grades = {FORECAST: PALE_BLUE, ADVISORY: YELLOW, WARNING: RED, MAJOR: PURPLE}
    areas = [colours(picture(tsunami_scene({"300": grade})))[c] for grade, c in grades.items()]
    assert all(wider > 1.25 * narrower for narrower, wider in pairwise(areas))


@pytest.mark.parametrize(
    "others", [{}, dict.fromkeys(japan().coasts, MAJOR)], ids=["alone", "among all"]
)
def test_a_grade_in_a_narrow_bay_still_has_its_letter(others):
    scene = tsunami_scene({**others, "312": ADVISORY})
    lettered = replace(scene, legend=(*scene.legend[:-1], scene.legend[-1]._replace(symbol="?")))
    assert colours(picture(scene)) != colours(picture(lettered))


def test_only_an_epicentre_near_the_coasts_widens_the_frame():
    coasts = {"210": MAJOR, "220": WARNING}
    chile, offshore = (tsunami_scene(coasts, p) for p in (("-36.1", "-72.6"), ("38.0", "146.0")))
    assert frame_for(chile) == frame_for(tsunami_scene(coasts))
    assert frame_for(offshore).holds(38.0, 146.0)


def test_a_remote_island_is_shown_with_land_that_people_know():
    assert frame_for(tsunami_scene({"801": WARNING})).holds(26.21, 127.68)


def test_forecasts_alone_are_not_called_warnings():
    assert tsunami_scene({"210": FORECAST}).title == "津波予報（若干の海面変動）の対象沿岸"


def test_a_coast_that_the_table_lacks_is_named():
    scene = tsunami_scene({"210": ADVISORY, "999": WARNING})
    assert scene.note == "地図に表示できない沿岸：不明999 (津波警報)"
    assert picture(scene).height > picture(replace(scene, note="")).height


def test_a_map_of_every_coast_is_small():
    grades = cycle([MAJOR, WARNING, ADVISORY, FORECAST])
    assert len(draw(tsunami_scene(dict(zip(japan().coasts, grades, strict=False))), None)) < 300_000


def pins(telegram, *names):
    sites, parsed = [resolve(name) for name in names], read(encoded(telegram)).telegram
    watch = Watch(False, tuple(place for site in sites for place in site.places))
    return compose(state_of(parsed.kind, [parsed]), watch, Wording("ja"), "", False, sites).watched


def test_sites_are_pinned_once_each_by_their_grade():
    telegram = E.tsunami({"312": ADVISORY, "220": MAJOR, "610": WARNING})
    found = pins(telegram, "長野県", "横浜市", "高知市", "仙台市")
    assert [pin.name for pin in found] == ["仙台市", "高知市", "横浜市", "長野県"]


def test_the_strongest_of_many_sites_is_pinned_first():
    names = [prefecture.name for prefecture in japan().prefectures.values()]
    assert pins(E.flash({NOTO: "4", "800": "6-"}), *names)[0].name == "沖縄県"


def test_a_watched_coast_is_pinned_on_its_shore(without_badges):
    scene = tsunami_scene({"202": WARNING}, when={"areas": "陸奥湾"})
    assert grades_near(scene, picture(scene), scene.watched[0][:2]) == {RED}
