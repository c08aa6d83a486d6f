"""A sheet's other columns go only where the operator sends them."""

import csv
import io
import json

import pytest

from bot.config import load_text
from tests.harness.play import HOOK, dumped, play
from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, WAJIMA, Event
from tests.harness.waiting import until

SHEET = (
    "店舗名,住所,電話,暗証番号,担当\n輪島店,石川県輪島市河井町1-1,000-0001,PIN-1,能登\n"
    + "".join(f"金沢{n}号店,石川県金沢市広坂1-{n},000-1{n},PIN-2{n},加賀\n" for n in range(1, 9))
)
ALL = {"sites": "all", "min_intensity": 4}


def report(event):
    return event.report({NOTO: "6+", KAGA: "4"}, {WAJIMA: "6+", KANAZAWA: "4"})


@pytest.fixture
def sheet(tmp_path):
    (tmp_path / "shops.csv").write_text(SHEET, "utf-8")
    return {"sites": "shops.csv", "folder": tmp_path}


def test_the_standard_body_has_no_column(sheet):
    (line,) = play(ALL, report(Event()), to=HOOK | {"detail": True}, **sheet)
    assert line["body"]["data"]["sites"][0]["name"] == "輪島店"
    for private in ("PIN-", "000-", "河井町", "暗証番号"):
        assert private not in json.dumps(line, ensure_ascii=False)


def test_it_has_those_that_the_destination_lists(sheet):
    (line,) = play(ALL, report(Event()), to=HOOK | {"site_columns": ["住所", "電話"]}, **sheet)
    details = {"住所": "石川県輪島市河井町1-1", "電話": "000-0001"}
    assert line["body"]["data"]["sites"][0]["details"] == details


def test_the_operators_wording_and_body_can_print_any(sheet):
    column = "{{ sites[0].details['電話'] }}"
    rule = {"when": ALL | {"kinds": "earthquake"}, "text": column}
    (line,) = play(rule, report(Event()), to=HOOK | {"body": {"phone": column}}, **sheet)
    assert (line["text"], line["body"]) == ("000-0001", {"phone": "000-0001"})


def test_the_body_that_stands_in_for_a_failed_one_has_no_column(sheet):
    (line,) = play(ALL, report(Event()), to=HOOK | {"body": {"a": "{{ 1 // 0 }}"}}, **sheet)
    assert "輪島店" in line["request"]["content"]
    assert "PIN-" not in line["request"]["content"]


def test_a_column_that_the_sheet_lacks_is_named(sheet):
    keys = {"sites": "shops.csv", "rules": [{"when": ALL, "to": "a"}]}
    keys["destinations"] = {"a": HOOK | {"site_columns": "電話番号"}}
    (problem,) = load_text(dumped(keys), sheet["folder"] / "rules.yaml", {}).site_problems
    assert "site_columns: the sites have no column '電話番号'; did you mean '電話'?" in problem


def test_each_list_has_its_own_columns_and_sites_also_after_the_rules_are_reordered(yurebot, hook):
    (yurebot.folder / "shops.csv").write_text(
        f"{SHEET}社長宅,石川県金沢市本多町,0,0,秘書\n", "utf-8"
    )
    destinations = {
        "public": hook.destination("public"),
        "hq": hook.destination("hq", site_columns="電話"),
    }
    shops = {"when": {"sites": {"担当": ["能登", "加賀"]}, "min_intensity": 4}, "to": "public"}
    rules = [shops, {"when": ALL, "to": "hq"}]
    server = {"listen": "127.0.0.1:0", "public_url": "https://quake.example"}
    yurebot.configure(destinations, rules, sites="shops.csv", server=server).start()
    yurebot.post(report(Event.recent(ago=180)))

    def table(name):
        url = hook.received[name][0]["data"]["sites_url"]
        content = yurebot.get(url.removeprefix("https://quake.example")).content
        return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))

    until(lambda: len(hook.received) == 2)
    assert table("public")[0][-1] == "市区町村"
    assert table("hq")[0][-2:] == ["市区町村", "電話"]
    assert table("hq")[1][-1] == "000-0001"
    assert "社長宅" in str(table("hq"))
    for _ in range(2):
        assert not any(
            private in str(table("public")) for private in ("PIN-", "000-", "河井町", "社長宅")
        )
        yurebot.configure(destinations, rules[::-1], sites="shops.csv", server=server).reload()
