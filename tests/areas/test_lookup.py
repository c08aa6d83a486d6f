import pytest

from bot.areas import AreaError, Level, japan, resolve, resolve_list, search

SAME_PLACE = {
    "prefecture:17": "石川県|石川|いしかわ|イシカワケン|Ishikawa|ishikawa prefecture|Ishikawa-ken|17|１７",
    "prefecture:28": "Hyōgo|Hyogo|HYOGO|ｈｙｏｇｏ",
    "prefecture:13": "東京|東京都|Tokyo|Tōkyō|Tokyo Metropolis",
    "prefecture:04": "04|4",
    "region:390": "いしかわけんのと|石川県能登|能登|能登地方|390",
    "region:350": "東京都23区|東京都２３区|東京23区",
    "city:1310400": "新宿区|東京新宿区|東京都新宿区|新宿|Shinjuku|Shinjuku-ku|Shinjuku, Tokyo|13104",
    "city:1720100": "石川県金沢市|石川県 金沢市|金沢|Kanazawa City|かなざわし",
    "city:1410400": "横浜市中区|横浜中区|神奈川県横浜市中区|Naka Ward, Yokohama",
    "city:1420700": "茅ヶ崎市|茅ケ崎市",
    "city:1320600": "東京都府中市|Fuchu, Tokyo",
    "city:1738400": "石川県羽咋郡志賀町",
    "city:2714600": "堺市北区",
    "city:0123300": "北海道伊達市",
    "city:0123500": "0123500",
    "station:1720402": "輪島市鳳至町＊",
    "coast:312": "東京湾内湾",
}


@pytest.mark.parametrize(
    ("written", "key"),
    [(name, key) for key, names in SAME_PLACE.items() for name in names.split("|")],
)
def test_a_place_as_people_write_it(written, key):
    assert [place.key for area in resolve_list(written) for place in area.places] == [key]


@pytest.mark.parametrize(
    ("written", "count"),
    [("新潟市", 8), ("横浜市", 18), ("Yokohama", 18), ("関東", 7), ("九州地方", 7)],
)
def test_a_name_for_several_places(written, count):
    assert len(resolve(written).places) == count


@pytest.mark.parametrize(
    "written", ["福島、大阪", "福島県，大阪府", "Fukushima, Osaka", "福島県　大阪府", "07,27"]
)
def test_joined_places(written):
    assert [area.name for area in resolve_list(written)] == ["福島県", "大阪府"]


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("府中市", "東京府中市.*広島府中市"),
        ("中野", "東京中野区.*中野市"),
        ("石河県", "did you mean 石川県"),
        ("9999999", "999-9999 is not known"),
    ],
)
def test_what_is_ambiguous_or_unknown_lists_the_choices(written, message):
    with pytest.raises(AreaError, match=message):
        resolve(written)


def test_a_level_or_prefecture_settles_it():
    assert resolve("府中市", Level.CITY, "広島").name == "広島府中市"
    assert resolve("210").name == "岩手県沿岸北部"
    assert resolve("210", Level.COAST).name == "岩手県"


def test_every_place_is_found_by_its_own_name_and_code():
    for place in japan().by_key.values():
        assert (
            resolve(place.name, place.level).places
            == resolve(place.code, place.level).places
            == (place,)
        )


def test_a_place_watches_the_coasts_of_its_region():
    def coasts(name):
        return [coast.name for coast in japan().coasts_of(resolve(name).places[0])]

    assert coasts("新宿区") == ["東京湾内湾"]
    assert coasts("長野県") == []


def test_search_puts_the_likeliest_first():
    assert [search(word, 3)[0].name for word in ("ishi", "かなざわ", "Tokio")] == [
        "石川県",
        "金沢市",
        "東京都",
    ]
