"""A site is an area as the rule wrote it."""

from bot.areas import resolve
from tests.harness.play import play
from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, WAJIMA, Event

E = Event()
REPORT = E.report({NOTO: "5+", KAGA: "1"}, {WAJIMA: "5+", KANAZAWA: "1"})


def test_sites_come_strongest_first_and_say_which_meet_the_rule():
    (line,) = play({"areas": ["金沢市", "大阪府", "輪島市"], "min_intensity": 4}, REPORT)
    assert [(s["name"], s["intensity"], s["matched"]) for s in line["sites"]] == [
        ("輪島市", "5+", True),
        ("金沢市", "1", False),
    ]
    assert (
        "\n輪島市：震度5強　◀ 通知条件に該当\n金沢市：震度1\n大阪府：震度1以上の観測なし\n"
        in line["text"]
    )


def test_a_city_of_wards_is_one_site():
    wards = {ward.code: "3" for ward in resolve("横浜市").places} | {"1410400": "4"}
    (line,) = play({"areas": "横浜市"}, E.report({"360": "4"}, wards))
    assert line["text"].startswith("地震情報｜横浜市 震度4｜")
    assert "■ 登録地域\n横浜市：震度4　（横浜中区）\n■" in line["text"]
    assert len(line["areas"]) == 18


def test_a_site_has_the_grade_of_its_coasts():
    rule = {"areas": ["金沢市", "輪島市", "松本市"], "min_tsunami": "warning"}
    (line,) = play(rule, E.tsunami({"360": "52", "361": "62"}))
    assert [(s["name"], s["grade"], s["matched"]) for s in line["sites"]] == [
        ("輪島市", "major", True),
        ("金沢市", "advisory", False),
    ]
    assert "輪島市：大津波警報　（石川県能登）" in line["text"]


def test_a_cancel_names_its_sites_without_their_figures():
    cancel = play({"areas": "輪島市"}, REPORT, E.cancel("VXSE53", 200, serial=1))[-1]
    assert [(s["name"], s["intensity"], s["matched"]) for s in cancel["sites"]] == [
        ("輪島市", None, False)
    ]
