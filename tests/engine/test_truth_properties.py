"""What holds of every message, over generated sequences that arrive in any order and format."""

import math
import re

from hypothesis import given
from hypothesis import strategies as st

from bot.areas import japan
from bot.engine import Watch, state_of
from bot.telegram import Intensity, Kind, read
from tests.harness.play import Threads, setup_of
from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, WAJIMA, Event, encoded, saying
from tests.harness.xml import as_xml

E = Event()
CITIES = {WAJIMA: NOTO, "1720500": NOTO, KANAZAWA: KAGA}
COASTS = ("360", "361", "210")
SETUPS = [
    setup_of(*rules)
    for rules in ([{}], [{"areas": ["輪島市", "金沢市"]}], [{}, {"areas": "金沢市"}])
]
HEIGHTS = {"62": ["1"], "51": ["3"], "52": ["5", "10", "10+"], "60": [None]}
values = st.sampled_from(["2", "4", "5-", "6+", "7"])
regions = st.dictionaries(st.sampled_from([NOTO, KAGA]), values, min_size=1)
graded = st.sampled_from([(grade, height) for grade in HEIGHTS for height in HEIGHTS[grade]])


@st.composite
def earthquake_at(draw, at):
    code = draw(st.sampled_from(["VXSE51", "VXSE52", "VXSE53"]))
    if code == "VXSE51":
        return saying(E.flash(draw(regions), at), "0217")
    comment = draw(st.sampled_from(["0211", "0215"]))
    if code == "VXSE52":
        return saying(E.located(at=at), comment)
    cities = draw(st.dictionaries(st.sampled_from(list(CITIES)), values, min_size=1))
    by_strength = sorted(cities, key=lambda city: Intensity.parse(cities[city]))
    report = E.report({CITIES[city]: cities[city] for city in by_strength}, cities, at=at)
    if draw(st.booleans()):
        report["body"]["intensity"]["cities"][0]["code"] = "1799900"
    return saying(report, comment)


@st.composite
def forecast_at(draw, at):
    listed = draw(regions)
    top = max(listed.values(), key=Intensity.parse)
    # Two serials a second, as JMA issues them.
    return E.eew(
        at, listed, at=1 + at // 2, top=top, code=draw(st.sampled_from(["VXSE44", "VXSE45"]))
    )


@st.composite
def tsunami_at(draw, at):
    coasts = draw(st.dictionaries(st.sampled_from(COASTS), graded, min_size=1))
    telegram = E.tsunami(coasts, at, draw(st.sampled_from(["VTSE41", "VTSE51"])))
    lifted = all(grade == "60" for grade, _ in coasts.values())
    return saying(telegram, "0107", part="warning") if lifted else telegram


@st.composite
def arrivals(draw, makers=(earthquake_at, forecast_at, tsunami_at)):
    """Each telegram with its place in JMA's own order."""
    make = draw(st.sampled_from(makers))
    made = [(at, draw(make(at))) for at in range(1, draw(st.integers(3, 7)))]
    formats = st.sampled_from([encoded, as_xml])
    return [(at, read(draw(formats)(each)).telegram) for at, each in draw(st.permutations(made))]


def messages(arriving):
    """Each message, with the newest telegram that had come when it was made."""
    for setup in SETUPS:
        threads = Threads()
        for count, (_, telegram) in enumerate(arriving, 1):
            newest = max(arriving[:count], key=lambda pair: pair[0])[1]
            yield from ((line, newest) for line in threads.play(setup, telegram))


@given(arrivals())
def test_no_place_is_judged_below_what_the_newest_telegram_shows_for_it(arriving):
    threads, table = Threads(), japan()
    threads.play(SETUPS[0], *(telegram for _, telegram in arriving))
    (thread,) = threads.stored.values()
    state, newest = (
        state_of(thread.kind, thread.standing),
        max(arriving, key=lambda pair: pair[0])[1],
    )
    if thread.kind is Kind.TSUNAMI:
        for coast in newest.tsunami.forecasts:
            assert state.grade_in(Watch(False, (table.coasts[coast.code],))) >= coast.grade
        return
    shown = {}
    if newest.forecast:
        shown = {table.regions[each.code]: each.intensity.value for each in newest.forecast.regions}
    elif newest.observation:
        shown = {table.regions[each.code]: each.intensity for each in newest.observation.regions}
        shown |= {
            table.named("city", each.name): each.intensity for each in newest.observation.cities
        }
    # A region's value is a city's too, unless a report has already shared that value out.
    report = thread.slots.get("VXSE53")
    reported = {each.code: each.intensity for each in report.observation.regions} if report else {}
    for city, region in CITIES.items():
        value = shown.get(table.regions[region], 0)
        if value > reported.get(region, 0):
            shown[table.cities[city]] = value
    assert {
        place: value for place, value in shown.items() if (state.intensity.at(place) or 0) < value
    } == {}


@given(arrivals([earthquake_at, tsunami_at]))
def test_a_reassurance_appears_only_while_the_newest_telegram_supports_it(arriving):
    for line, newest in messages(arriving):
        if "心配はありません" in line["text"]:
            assert newest.comments.forecast.codes == ("0215",)
        if "観測なし" in line["text"]:
            assert newest.type != "VXSE51"
        if "沿岸はありません" in line["text"]:
            assert not any(coast.grade for coast in newest.tsunami.forecasts)


def figures(text):
    # In "震度6強→4" or "10m→5m", the value before the arrow has been taken back.
    text = re.sub(r"(?<=震度)\d[弱強]?→|\d+m超?→", "", text)
    intensities = [Intensity.parse(each) for each in re.findall(r"震度(\d[弱強]?)", text)]
    heights = [
        int(metres) + bool(over) / 2 for metres, over in re.findall(r"(?<![\d.k])(\d+)m(超)?", text)
    ]
    return intensities + heights


@given(arrivals())
def test_a_first_lines_figure_is_never_below_one_in_its_body(arriving):
    for line, _ in messages(arriving):
        # The footer has "one level of error".
        first, *body, _ = line["text"].replace("震度1以上", "").split("\n")
        # A lowering gives the grades, and no height.
        least = math.inf if line["kind"] == "tsunami" and line["changes"] else 0
        # A first line that says that the watched places have no intensity gives no figure either.
        least = math.inf if re.search("の(発表|観測)なし", first) else least
        assert max(figures(first), default=least) >= max(figures(" ".join(body)), default=0)
