"""An address gives the right city, or none."""

import csv
from pathlib import Path

import pytest

from bot.areas import AreaError, resolve, resolve_list
from bot.areas.lookup import at_address

PLACES = Path(__file__).parents[3] / "shared" / "places"
shared = pytest.mark.skipif(not PLACES.is_dir(), reason="the sample addresses are absent")


def city(address, postal_code=""):
    return at_address(address, postal_code).places[0].code


def rows(name):
    return list(csv.DictReader((PLACES / name).read_text("utf-8").splitlines()))


@shared
def test_every_sample_resolves_by_address_and_by_postal_code():
    for row in rows("addresses-sample.csv"):
        assert city(row["address"]) == city("", row["postal_code"]) == row["city"], row


@shared
def test_an_awkward_address_resolves_unless_it_is_ambiguous_or_has_a_former_name():
    for row in rows("awkward-addresses.csv"):
        if row["city"] == "AMBIGUOUS" or row["kind"].startswith("name before"):
            with pytest.raises(AreaError, match=r"fits several|did you mean"):
                city(row["address"])
        else:
            assert city(row["address"]) == row["city"], row


@pytest.mark.parametrize(
    "address",
    [
        "栄町1-2",
        "東村山郡豊田村1",
        "中央区銀座1-1",
        "横浜市日本大通1",
        "勢多郡東村1",
        "高野町中前田1",
    ],
)
def test_what_may_be_elsewhere_is_not_guessed(address):
    with pytest.raises(AreaError):
        city(address)


@pytest.mark.parametrize(
    "code", ["060-0001", "〒０６０－０００１", "600001", "600001.0", "600,001"]
)
def test_a_postal_code_as_a_spreadsheet_leaves_it(code):
    assert city("", code) == "0110100"


def test_a_postal_code_settles_a_doubt_and_exposes_a_contradiction():
    assert city("府中市", "183-0022") == "1320600"
    assert city("埼玉県浦和市常盤6-4-4", "330-0061") == "1110700"
    assert city("佐世保市宇久町平1", "857-0000") == "4220202"
    for address in ("石川県金沢市広坂1-1", "石川県"):
        with pytest.raises(AreaError, match="183-0022 is in 東京府中市"):
            city(address, "183-0022")


def test_both_work_as_an_area_but_two_names_are_no_address():
    assert resolve("530-0005").name == "大阪北区"
    assert [area.name for area in resolve_list("2-8-1 Nishi-Shinjuku, Shinjuku-ku, Tokyo")] == [
        "東京新宿区"
    ]
    with pytest.raises(AreaError):
        resolve("金沢市と輪島市")


def test_a_prefecture_without_its_suffix_is_not_taken_for_its_capital():
    assert city("山梨 市川三郷町市川大門1790") == city("山梨県西八代郡市川三郷町")
    assert city("千葉市原市国分寺台中央1") == city("千葉県市原市")
    assert city("千葉市中央区市場町1") == city("千葉県千葉市中央区")
