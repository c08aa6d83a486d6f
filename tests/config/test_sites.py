"""From an office's own sheet to its sites."""

import csv
import io
import zipfile

import openpyxl
import pytest

from bot.config import ConfigError
from tests.harness.play import setup_of

CLEAN = [
    ["店舗名", "住所", "担当"],
    ["輪島店", "石川県輪島市河井町1", "北陸"],
    ["金沢店", "石川県金沢市広坂1", "北陸"],
    ["札幌店", "北海道札幌市中央区北1条", "北海道"],
]
SITES = [
    ("輪島店", "輪島市", "北陸"),
    ("金沢店", "金沢市", "北陸"),
    ("札幌店", "札幌中央区", "北海道"),
]


def workbook(rows, *merged, first=None):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    sheet = book.create_sheet("一覧") if first else book.active
    book.active.append(first or []) if first else None
    for row in rows:
        sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    book.save(saved)
    return saved.getvalue()


def text(rows, encoding="utf-8", **dialect):
    saved = io.StringIO()
    csv.writer(saved, **dialect).writerows(rows)
    return saved.getvalue().encode(encoding)


def loaded(folder, content, when="all", **keys):
    (folder / "sheet").write_bytes(content)
    return setup_of({"sites": when}, folder=folder, sites={"file": "sheet", **keys}).config


UNTIDY = [
    ["店舗一覧"],
    [],
    ["No", "店舗名 (正式)", "都道府県", "市区町村", "〒", "担当"],
    [1, "輪島店", "石川県", "輪島市", 9280001, "北陸"],
    [2, " 金沢店", None, "金沢市", None, None],
    [],
    ["北海道"],
    [3, "札幌店", None, None, 600001, "北海道"],
]
SHEETS = {
    "utf-8": text(CLEAN),
    "shift-jis with a title": text([["店舗一覧"], [], *CLEAN, ["", "", ""]], "cp932"),
    "unicode text": text(CLEAN, "utf-16", delimiter="\t"),
    "semicolons": text(CLEAN, "utf-8-sig", delimiter=";"),
    "xlsx behind a cover sheet": workbook(CLEAN, first=["表紙"]),
    "untidy xlsx": workbook(UNTIDY, "A1:F1", "C4:C5", "F4:F5", "A7:F7"),
}


@pytest.mark.parametrize("kind", SHEETS)
def test_an_ordinary_sheet_gives_the_same_sites_as_a_clean_one(tmp_path, kind):
    config = loaded(tmp_path, SHEETS[kind])
    assert [(s.name, s.area.name, s.details["担当"]) for s in config.rules[0].sites] == SITES
    assert config.site_problems == ()


@pytest.mark.parametrize(
    ("when", "names"),
    [
        ({"担当": "北陸"}, "輪島店 金沢店"),
        (["札幌店", "金沢店"], "金沢店 札幌店"),
        ({"担当": ["北陸", "北海道"], "name": "輪島店"}, "輪島店"),
    ],
)
def test_a_rule_chooses_by_name_or_by_any_column(tmp_path, when, names):
    assert [
        site.name for site in loaded(tmp_path, text(CLEAN), when).rules[0].sites
    ] == names.split()


def test_a_rule_whose_sites_are_gone_does_not_watch_all_of_japan(tmp_path):
    config = loaded(tmp_path, text(CLEAN), {"担当": "九州"})
    assert config.rules[0].kinds == {"nankai"}
    assert "no site has '九州'" in config.site_problems[0]


def test_each_bad_row_is_listed_and_the_rest_are_kept(tmp_path):
    config = loaded(tmp_path, text([*CLEAN, ["府中店", "府中市", ""], ["謎の店", "", "北陸"]]))
    assert len(config.rules[0].sites) == 3
    first, second = config.site_problems
    assert "sheet:5: 府中店: it fits several cities" in first
    assert "sheet:6: 謎の店: it has neither" in second


def far_corner():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(saved)
    return saved.getvalue()


def bomb():
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 2**25)
    return saved.getvalue()


REFUSED = {
    "still being saved": lambda: workbook(CLEAN)[:2000],
    "it is empty": lambda: b"",
    "2,000,000 cells": far_corner,
    "limit of 16 MB": bomb,
    "20,000 rows": lambda: text([CLEAN[0], *([n, "金沢市"] for n in range(20_001))]),
    "never closed": lambda: text(CLEAN).replace("輪島店".encode(), '"輪島店'.encode()),
    "column of names": lambda: text([["a", "b"], *CLEAN[1:]]),
    "save it as .xlsx": lambda: b"\xd0\xcf\x11\xe0",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path, cause):
    with pytest.raises(ConfigError, match=cause):
        loaded(tmp_path, REFUSED[cause]())


def test_other_headers_can_be_named(tmp_path):
    config = loaded(tmp_path, text([["a", "b"], *CLEAN[1:]]), columns={"name": "a", "address": "b"})
    assert len(config.rules[0].sites) == 3


@pytest.mark.parametrize(
    ("prefecture", "city", "address", "placed"),
    [
        ("広島県", "府中市", "府中町1-1 府中市役所前ビル", "広島府中市"),
        ("広島県", "", "府中市府川町315 広島県立ビル", "広島府中市"),
        ("熊本県", "八代市", "錦町1-1 八代市民会館", "八代市"),
        ("石川県", "金沢市", "〒920-0962 石川県金沢市広坂1", "金沢市"),
        ("千葉県", "長生村", "1-77 長生村役場", "長生村"),
        ("石川県", "金沢市", "金沢市広坂1", "金沢市"),
        ("石川県", "石川県金沢市", "広坂1", "金沢市"),
        ("石川県", "能登町", "石川県鳳珠郡能登町宇出津", "能登町"),
        ("神奈川県", "横浜市中区", "中区本町6-50", "横浜中区"),
        ("神奈川県", "横浜市", "中区本町6-50", "横浜中区"),
        ("神奈川県", "中区", "横浜市中区本町6-50", "横浜中区"),
        ("山梨", "市川三郷町", "市川大門1790", "市川三郷町"),
        ("Tokyo", "Shinjuku-ku", "2-8-1 Nishi-Shinjuku", "東京新宿区"),
        ("Tokyo", "Shinjuku-ku", "2-8-1 Nishi-Shinjuku, Shinjuku-ku, Tokyo", "東京新宿区"),
        ("Tokyo", "Chiyoda-ku", "Tokyo Bldg, 2-7-3 Marunouchi", "東京千代田区"),
    ],
)
def test_an_address_may_repeat_its_prefecture_and_city_or_leave_them_to_their_columns(
    tmp_path, prefecture, city, address, placed
):
    rows = [["名称", "都道府県", "市区町村", "住所"], ["店", prefecture, city, address]]
    config = loaded(tmp_path, text(rows))
    assert [site.area.name for site in config.rules[0].sites] == [placed], config.site_problems
