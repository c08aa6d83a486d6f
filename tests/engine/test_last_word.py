"""What a destination was last posted never stays materially untrue."""

import pytest

from tests.harness.play import DISCORD, HOOK, LINE, SLACK, play, posts
from tests.harness.relays import as_p2pquake as p2p
from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, WAJIMA, Event, hypocentre, saying

E = Event()
ISHIKAWA = {"when": {"areas": "石川県", "min_intensity": 3}, "mention": "here"}
IWATE, SHIZUOKA, WAKAYAMA = "210", "380", "530"
CHATS = {"edits": DISCORD, "cannot edit": SLACK, "no updates": LINE}
in_every_chat = pytest.mark.parametrize("chat", CHATS.values(), ids=CHATS)
in_chats_without_major_posts = pytest.mark.parametrize(
    "chat", [DISCORD, LINE], ids=["edits", "no updates"]
)


def report(value, at=180, **more):
    return E.report({NOTO: value}, {WAJIMA: value}, {"1720402": value}, at=at, **more)


def summed_up(lines):
    return [("revision" if e.get("revision") else e["action"], e["intensity"]) for e in lines]


@in_chats_without_major_posts
@pytest.mark.parametrize("cancel_first", [False, True])
def test_a_false_seven_is_taken_back_in_either_order(chat, cancel_first):
    true, cancel = report("3", at=624), E.cancel("VXSE51", 600)
    later = [cancel, true] if cancel_first else [true, cancel]
    lines = posts(ISHIKAWA, E.flash({NOTO: "7"}), *later, to=chat)
    ending = [("cancel", None), ("new", "3")] if cancel_first else [("revision", "3")]
    assert summed_up(lines) == [("new", "7"), *ending]


@in_every_chat
def test_a_revision_says_what_changed_and_pings_nobody(chat):
    first, revision = posts(ISHIKAWA, E.flash({NOTO: "7"}), report("3"), to=chat)
    assert (first["revision"], first["mention"]) == (False, ["here"])
    assert (revision["action"], revision["mention"]) == ("update", [])
    assert revision["changes"] == ["震度7→3"]
    assert "震度7→3" in revision["text"].partition("\n")[0]


@pytest.mark.parametrize(("updates", "expected"), [("all", 2), ("major", 2), ("none", 1)])
def test_for_a_program_a_revision_is_a_major_update(updates, expected):
    telegrams = [E.flash({NOTO: "7"}), E.flash({NOTO: "3"}, at=100)]
    lines = play(ISHIKAWA, *telegrams, to=HOOK | {"updates": updates})
    assert summed_up(lines) == [("new", "7"), ("revision", "3")][:expected]


def test_a_program_still_gets_its_downgrade_and_a_chat_hears_it_once():
    telegrams = [E.flash({NOTO: "7"}), report("3", at=624), E.cancel("VXSE51", 600)]
    assert summed_up(posts({"min_intensity": "5-"}, *telegrams))[-1] == ("downgrade", "3")
    assert len(posts({"min_intensity": "5-"}, *telegrams, to=LINE)) == 2


@in_chats_without_major_posts
def test_a_city_that_was_told_its_regions_value_hears_its_own(chat):
    own = E.report({NOTO: "5-"}, {WAJIMA: "3"})
    lines = posts({"areas": "輪島市", "min_intensity": "5-"}, E.flash({NOTO: "5-"}), own, to=chat)
    assert summed_up(lines) == [("new", "5-"), ("revision", "3")]


@in_chats_without_major_posts
@pytest.mark.parametrize(
    ("threshold", "values", "expected"),
    [
        (3, ["6+", "6-"], ["new"]),
        (3, ["6+", "6-", "5+"], ["new", "revision"]),
        ("6+", ["6+", "6-"], ["new", "revision"]),
        (3, ["4", "2"], ["new"]),
        (3, ["7", "3", "6-"], ["new", "revision", "escalation"]),
    ],
)
def test_which_falls_are_material(chat, threshold, values, expected):
    reports = [report(value, at=180 + n, serial=n + 1) for n, value in enumerate(values)]
    lines = posts({"min_intensity": threshold}, *reports, to=chat)
    assert [action for action, _ in summed_up(lines)] == expected


def test_one_site_falls_while_another_rises():
    def cities(wajima, kanazawa, serial):
        values = {WAJIMA: wajima, KANAZAWA: kanazawa}
        return E.report({NOTO: wajima, KAGA: kanazawa}, values, at=180 + serial, serial=serial)

    rule = {"areas": ["輪島市", "金沢市"], "min_intensity": 3}
    lines = posts(rule, cities("7", "3", 1), cities("3", "5+", 2), cities("6-", "5+", 3), to=LINE)
    assert [line["changes"] for line in lines[1:]] == [
        ["金沢市 震度3→5強", "輪島市 震度7→3"],
        ["輪島市 震度3→6弱"],
    ]


@in_chats_without_major_posts
def test_a_cancelled_part_is_taken_back_though_a_newer_part_came_first(chat):
    telegrams = [E.flash({NOTO: "4"}), report("3", at=624), E.cancel("VXSE51", 600)]
    assert summed_up(posts(ISHIKAWA, *telegrams, to=chat)) == [("new", "4"), ("revision", "3")]
    telegrams[1] = report("4", at=624)
    assert summed_up(posts(ISHIKAWA, *telegrams, to=chat)) == [("new", "4")]


def test_the_cancel_of_a_lower_report_brings_the_flash_back():
    telegrams = [E.flash({NOTO: "6-"}), report("3"), E.cancel("VXSE53", 200, serial=1)]
    assert summed_up(posts(ISHIKAWA, *telegrams, to=LINE))[-1] == ("escalation", "6-")


def test_changes_count_from_the_last_post_and_not_from_an_edit():
    flashes = [E.flash({NOTO: value}, at=90 + n) for n, value in enumerate(["3", "4", "5+"])]
    assert posts(ISHIKAWA, *flashes, to=DISCORD)[-1]["changes"] == ["震度3→5強"]


@in_chats_without_major_posts
def test_a_forecast_that_falls_and_a_better_hypocentre_need_no_post(chat):
    forecasts = [E.eew(1, {NOTO: "6+"}), E.eew(2, {NOTO: "4"})]
    reports = [report("5-"), E.located(hypocentre("7.2"), at=7200, code="VXSE61")]
    assert len(posts(ISHIKAWA, *forecasts, *reports, to=chat)) == 2


@in_every_chat
def test_a_magnitude_that_becomes_giant_is_posted(chat):
    lines = posts(ISHIKAWA, report("6-"), E.located(hypocentre("giant"), at=200), to=chat)
    assert summed_up(lines) == [("new", "6-"), ("revision", "6-")]
    assert "M8超" in lines[1]["changes"][0]


@in_chats_without_major_posts
def test_word_of_warnings_replaces_a_reassurance_even_across_a_flash(chat):
    telegrams = [saying(report("4"), "0215"), E.flash({NOTO: "4"}, at=200)]
    lines = posts(ISHIKAWA, *telegrams, saying(report("4", at=300, serial=2), "0211"), to=chat)
    assert summed_up(lines) == [("new", "4"), ("revision", "4")]
    assert "津波警報等" in lines[1]["changes"][0]


@in_every_chat
def test_coasts_that_are_lifted_while_another_stays_are_named(chat):
    rule = {"when": {"areas": ["岩手県", "静岡県", "和歌山県"]}, "mention": "here"}
    advisory = dict.fromkeys((IWATE, SHIZUOKA, WAKAYAMA), "62")
    lifting = E.tsunami(advisory | {SHIZUOKA: "60", WAKAYAMA: "60"}, at=5000)
    _, revision = posts(rule, E.tsunami(advisory), lifting, to=chat)
    assert (revision["revision"], revision["mention"]) == (True, [])
    assert "静岡県、和歌山県" in revision["changes"][0]


@in_every_chat
@pytest.mark.parametrize("copy", [p2p, dict], ids=["relayed", "full"])
def test_after_its_lifting_a_chat_hears_nothing_until_its_coast_rises(chat, copy):
    grades = [("62", "62", "62"), ("62", "62", "60"), ("62", "60", "00"), ("62", "00", "62")]
    telegrams = [
        copy(E.tsunami(dict(zip((IWATE, SHIZUOKA, WAKAYAMA), each, strict=True)), at=1000 * n))
        for n, each in enumerate(grades, 1)
    ]
    lines = play({"areas": "和歌山県"}, *telegrams, to=chat)
    assert [line["action"] for line in lines] == ["new", "downgrade", "escalation"]


def test_jmas_copy_may_add_to_a_relays_lifting_and_nothing_later_does():
    advisory = E.tsunami({IWATE: "62", WAKAYAMA: "62"})
    lifting, later = (E.tsunami({IWATE: "62", WAKAYAMA: "72"}, at=at) for at in (900, 1900))
    lines = play({"areas": "和歌山県"}, advisory, p2p(lifting), lifting, later, to=DISCORD)
    assert [(e["action"], e["via"]) for e in lines[1:]] == [
        ("downgrade", "p2pquake"),
        ("update", None),
    ]
    assert "海面" in lines[1]["text"]


@in_chats_without_major_posts
def test_the_outcome_of_a_warning_escalates_by_the_warnings_rule(chat):
    rule = {"when": {"areas": "石川県", "warning": True}, "mention": "here"}
    warning = E.eew(1, {NOTO: "5-"}, warned=[NOTO])
    lines = posts(rule, warning, E.flash({NOTO: "4"}), report("6-"), to=chat)
    assert summed_up(lines) == [("new", "5-"), ("new", "4"), ("escalation", "6-")]
    assert lines[-1]["mention"] == []


@in_every_chat
def test_a_quietened_thread_that_reaches_below_sounds_once(chat):
    quiet = chat | {"quiet_hours": {"start": "22:00", "end": "07:00", "below": 4}}
    flashes = [E.flash({NOTO: value}, at=90 + n) for n, value in enumerate("3434")]
    lines = posts(ISHIKAWA, *flashes, to=quiet)
    assert [(e["action"], e["silent"], e["mention"]) for e in lines] == [
        ("new", True, []),
        ("escalation", False, ["here"]),
    ]


def test_whoever_was_woken_hears_the_revision():
    quiet = LINE | {"quiet_hours": "22:00-07:00"}
    lines = posts({}, E.flash({NOTO: "7"}), report("3"), to=quiet)
    assert [line["silent"] for line in lines] == [False, False]


@in_chats_without_major_posts
def test_a_revision_has_the_built_in_wording_unless_the_rules_own_can_tell_it(chat):
    rule = ISHIKAWA | {"text": "避難してください"}
    lines = posts(rule, E.flash({NOTO: "7"}), report("3"), to=chat)
    assert ["避難してください" in line["text"] for line in lines] == [True, False]
