"""Newer news wins, even where it is coarser than what stands."""

import pytest

from tests.harness.play import actions, play
from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, WAJIMA, Event, hypocentre, saying
from tests.harness.xml import as_xml

E = Event()
WEAK = E.report({NOTO: "3", KAGA: "3"}, {WAJIMA: "3", KANAZAWA: "2"}, {"1720402": "3"})
ADVISORY = E.tsunami({"210": ("62", "1")})


@pytest.mark.parametrize("place", ["輪島市", "輪島市鳳至町", "珠洲市"])
def test_a_flash_after_the_report_reaches_the_places_in_a_region_that_it_raises(place):
    (line,) = play({"areas": place, "min_intensity": "5-"}, WEAK, E.flash({NOTO: "7"}, at=200))
    assert f"{place}：震度7　（石川県能登の値）" in line["text"]
    assert line["strongest_cities"] == []


def test_a_region_that_the_flash_only_repeats_keeps_its_cities_own_values():
    lines = play({"areas": "金沢市"}, WEAK, E.flash({NOTO: "7", KAGA: "3"}, at=200))
    assert lines[-1]["intensity"] == "2"


def test_the_next_report_gives_a_city_its_own_value_again():
    later = E.report({NOTO: "7"}, {WAJIMA: "6+"}, at=300, serial=2)
    lines = play({"areas": "輪島市"}, WEAK, E.flash({NOTO: "7"}, at=200), later)
    assert [line["intensity"] for line in lines] == ["3", "7", "6+"]


@pytest.mark.parametrize("written", [dict, as_xml])
def test_a_tsunami_report_raises_a_coast_whose_warning_went_missing(written):
    report = E.tsunami({"210": ("51", "3")}, 900, "VTSE51")
    lines = play({"areas": "岩手県", "kinds": "tsunami"}, written(ADVISORY), written(report))
    assert [line["action"] for line in lines] == ["new", "escalation"]
    assert lines[1]["text"].startswith(
        "🟥 津波警報 今すぐ高台へ避難！｜岩手県（注意報から引き上げ）｜予想高さ 3m"
    )


@pytest.mark.parametrize(
    ("coasts", "at", "expected"),
    [
        ({"210": ("62", "1"), "220": ("62", "1")}, 900, ["new", "escalation"]),
        ({"210": ("62", "3")}, 900, ["new", "escalation"]),
        ({"210": "60"}, 900, ["new"]),
        ({"210": ("52", "10")}, 100, ["new"]),
    ],
    ids=["adds a coast", "raises a height", "lowers nothing", "is older"],
)
def test_what_else_a_tsunami_report_does(coasts, at, expected):
    assert actions({"kinds": "tsunami"}, ADVISORY, E.tsunami(coasts, at, "VTSE51")) == expected


def test_a_report_that_raises_a_lifted_coast_does_not_repeat_the_lifting():
    lifting = saying(E.tsunami({"210": "60"}), "0107", part="warning")
    (line,) = play({"kinds": "tsunami"}, lifting, E.tsunami({"210": "51"}, 900, "VTSE51"))
    assert "ありません" not in line["text"]


def test_a_grade_that_cannot_be_read_lifts_nothing():
    lines = play({"kinds": "tsunami"}, ADVISORY, E.tsunami({"210": "99"}, 900))
    assert [line["action"] for line in lines] == ["new", "update"]
    assert lines[1]["text"].startswith("津波情報（種別不明）")
    assert "解除" not in lines[1]["text"]


def test_the_higher_serial_is_newer_between_the_two_forecast_types():
    third = E.eew(3, {NOTO: "4"}, at=9, quake=hypocentre("5.1"))
    fourth = E.eew(4, {NOTO: "5-"}, at=9, quake=hypocentre("5.8"), warned=[NOTO], code="VXSE44")
    (line,) = play({"warning": True}, third, fourth)
    assert (line["intensity"], line["earthquake"]["magnitude"]) == ("5-", 5.8)


def test_a_hypocentre_corrected_by_its_comment_is_a_downgrade():
    first = E.report({NOTO: "3"}, quake=hypocentre("6.6"))
    second = E.report({NOTO: "3"}, quake=hypocentre("5.9"), at=700, serial=2)
    lines = play({"min_magnitude": 6.5}, first, as_xml(saying(second, "0256", part="var")))
    assert lines[1]["text"].startswith("【下方修正】地震情報 訂正｜")
    assert "｜M6.6→5.9｜" in lines[1]["first_line"]
    assert actions({"min_magnitude": 6.5}, first, second) == ["new", "update"]


def test_a_first_message_is_not_called_a_correction_of_the_hypocentre():
    (line,) = play({}, saying(E.report({NOTO: "3"}), "0256", part="var"))
    assert line["text"].startswith("地震情報｜")
