"""What an office, a family and an inland city are told."""

import csv

from bot.areas import japan
from tests.harness.play import HOOK, SLACK, Threads, play, posts, setup_of
from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, WAJIMA, Event

E = Event()
SHOPS = [
    *(
        {"name": f"金沢{n}号店", "address": "石川県金沢市広坂1", "担当": "北陸"}
        for n in range(1, 5)
    ),
    {"name": "=輪島店", "postal_code": "928-0001", "担当": "@here"},
    {"name": "珠洲店", "area": "珠洲市"},
    {"name": "小松店", "area": "小松市"},
    {"name": "博多店", "area": "福岡博多区"},
]
STRONG = {"sites": "all", "min_intensity": "5-"}
REPORT = E.report({NOTO: "7", KAGA: "5+"}, {WAJIMA: "7", KANAZAWA: "5+", "1720300": "4"})
SAGAMI, TOKYO_BAY, IBARAKI = "330", "312", "300"
BAYS = E.tsunami({SAGAMI: "51", IBARAKI: "51", TOKYO_BAY: "62"})


def test_a_work_list_counts_groups_and_never_calls_a_silent_site_safe():
    (line,) = play(STRONG, REPORT, sites=SHOPS, to=HOOK | {"site_columns": "担当"})
    assert line["text"].startswith("地震情報｜該当5か所｜=輪島店 震度7｜")
    assert (
        "■ 震度5強\u30004か所\n金沢1号店、金沢2号店、金沢3号店、金沢4号店\n■ 震度不明\u30001か所\n珠洲店\n"
        in line["text"]
    )
    assert "このほかの2か所は" in line["text"]
    assert line["unaffected"] == ["博多店"]
    assert {key: line["sites"][1][key] for key in ("name", "city", "details")} == {
        "name": "金沢1号店",
        "city": "金沢市",
        "details": {"担当": "北陸"},
    }


def test_what_does_not_fit_is_counted_apart_from_what_does_not_meet_the_rule():
    cities = list(japan().cities)[:400]
    report = E.report(
        {"100": "6-"}, dict.fromkeys(cities[:300], "5-") | dict.fromkeys(cities[300:], "3")
    )
    (line,) = play({"areas": cities, "min_intensity": "5-"}, report)
    (group,) = line["work_list"]["groups"]
    assert f"ほか{300 - group['shown']}か所\n" in line["text"]
    assert "このほかの100か所は" in line["text"]


def test_a_family_hears_its_own_names():
    home = [{"name": "自宅", "address": "石川県金沢市広坂1"}, {"name": "実家", "area": "珠洲市"}]
    (line,) = play({"sites": ["自宅", "実家"], "min_intensity": 4}, REPORT, sites=home)
    assert line["text"].startswith("地震情報｜自宅 震度5強｜")
    assert "実家：震度不明" in line["text"]


def test_the_whole_list_is_attached_as_text_and_outlasts_an_edit(service, discord):
    service.start(STRONG, sites=SHOPS, to=discord.destination(site_columns="担当"))
    service.play(REPORT).wait(30)
    (message,) = discord.channels["1"]
    content = message["files"]["sites.csv"]
    assert content.startswith(b"\xef\xbb\xbf")
    header, *rows = csv.reader(content.decode("utf-8-sig").splitlines())
    assert (header[0], header[-1], len(rows)) == ("名称", "担当", len(SHOPS))
    assert (rows[0][0], rows[0][2], rows[0][-1]) == ("'=輪島店", "震度7", "'@here")
    assert rows[5][:3] == ["珠洲店", "要確認", "震度不明"]
    service.play(
        E.report(
            {NOTO: "7", KAGA: "5+", "100": "1"},
            {WAJIMA: "7", KANAZAWA: "5+", "1720300": "4"},
            at=400,
            serial=2,
        )
    ).wait(30)
    assert (message["edits"], message["files"]) == (2, {"sites.csv": content})


def test_it_is_linked_where_it_cannot_be_attached(yurebot, slack, smtp):
    to = {"slack": slack.destination(), "board": smtp.destination()}
    server = {"listen": "127.0.0.1:0", "public_url": "https://bot.example"}
    yurebot.configure(
        to, [{"when": STRONG}], sites=[*SHOPS, {"name": "迷子", "address": "府中市"}], server=server
    )
    assert "迷子: it fits several" in yurebot.run("check").stderr
    assert '"city_code":null' in yurebot.run("sites", "--json").stdout.splitlines()[-1]
    yurebot.start().post(Event.recent().report({NOTO: "7"}, {WAJIMA: "7"}, at=0))
    yurebot.settle()
    link = str(next(iter(slack.channels.values()))).split("https://bot.example")[1].split("|")[0]
    (attached,) = smtp.mails[0][1].iter_attachments()
    assert yurebot.get(link).content == attached.get_payload(decode=True)
    assert [problem["event"] for problem in yurebot.health()["problems"]] == ["site_unplaced"]


def test_editing_the_sheet_in_mid_event_causes_no_message_and_loses_no_cancel():
    threads, flash = Threads(), E.flash({NOTO: "6-", KAGA: "5-"})
    threads.play(setup_of(STRONG, sites=SHOPS), flash)
    edited = setup_of(STRONG, sites=[{"name": "改名", "area": "金沢市"}])
    later = threads.play(edited, E.flash({NOTO: "6-", KAGA: "5-"}, at=100))
    assert [line["action"] for line in later] == []
    moved = setup_of({"sites": "all", "min_intensity": "5-"}, sites=SHOPS[-1:])
    assert [line["action"] for line in threads.play(moved, E.cancel("VXSE51", 200))] == ["cancel"]


def test_a_city_with_a_shore_watches_only_its_own():
    assert play({"areas": "横浜市", "min_tsunami": "warning"}, BAYS) == []
    assert (
        "東京湾内湾" in play({"areas": "横浜市", "min_tsunami": "advisory"}, BAYS)[0]["first_line"]
    )


def test_an_inland_city_is_told_to_keep_away_and_not_to_flee():
    (line,) = posts({"areas": "つくば市", "min_tsunami": "warning"}, BAYS, to=SLACK)
    assert line["text"].startswith(
        "🟥 津波警報 海や川に近づかないで｜茨城県（つくば市は海に面していません）\n"
    )
    assert line["sites"][0]["inland"]
    assert "高台" not in line["text"]


def test_coastal_leaves_inland_places_out_of_tsunami_only():
    rule = {"areas": ["つくば市", "輪島市"], "coastal": True, "min_intensity": 4}
    assert play(rule, BAYS) == []
    assert play(rule | {"areas": "つくば市"}, BAYS) == []
    assert play(rule, E.flash({"301": "4"}))[0]["sites"][0]["name"] == "つくば市"
    assert [s["name"] for s in play(rule, E.tsunami({IBARAKI: "51", "360": "51"}))[0]["sites"]] == [
        "輪島市"
    ]
