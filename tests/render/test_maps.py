import io
import json

import pytest
from PIL import Image

from bot.render.maps.draw import HEADER, MAP_HEIGHT, WIDTH, draw, frame_for
from bot.render.maps.scene import Scene
from tests.harness.play import rehearse, setup_of
from tests.harness.telegrams import KAGA, NOTO, Event, hypocentre

E = Event()


def scene_of(telegram, when=None):
    return rehearse(setup_of(when or {}), [telegram], scenes=True)[0].scene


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
    (rehearsed,) = rehearse(setup_of({}), [E.flash({NOTO: "3"})], scenes=True)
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
