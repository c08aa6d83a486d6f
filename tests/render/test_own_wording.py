"""The four rules on a rule's own wording."""

import json

import pytest

from bot.areas import resolve
from tests.harness.play import DISCORD, HOOK, LINE, SLACK, dumped, play, posts
from tests.harness.process import command
from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, TOKYO_23, WAJIMA, Event, hypocentre

E = Event()
EVERY_PLATFORM = pytest.mark.parametrize(
    "to", [DISCORD, SLACK, LINE, HOOK], ids=lambda to: to["type"]
)
REPORT = E.report({NOTO: "6+", KAGA: "4"}, {WAJIMA: "6+", KANAZAWA: "4"})
WARNING, LIFTING = E.tsunami({"360": ("52", "5")}), E.tsunami({"360": "60"}, at=9000)


def observed(text, threshold=3, name=None, **where):
    when = {"min_intensity": threshold, "kinds": "earthquake", **where}
    return {"when": when} | ({"text": text} if text else {})


def texts(rules, *telegrams, **options):
    return [line["text"] for line in posts(rules, *telegrams, **{"to": SLACK, **options})]


def built_in(when, *telegrams):
    return texts(when, *telegrams)


# 1. Wording speaks for its own rule.


@EVERY_PLATFORM
@pytest.mark.parametrize("order", [1, -1])
def test_the_strictest_rule_speaks_for_a_place(to, order):
    rules = [
        observed("対応は不要です", areas="輪島市"),
        observed("安否を報告", "5+", areas="輪島市"),
    ]
    (line,) = posts(rules[::order], REPORT, to=to)
    assert line["text"] == "安否を報告"
    assert "安否を報告" in json.dumps(line["body"], ensure_ascii=False)


def test_among_equals_the_first_speaks():
    rules = [observed("first", areas="輪島市"), observed("second", areas="輪島市")]
    assert texts(rules, REPORT) == ["first"]


@pytest.mark.parametrize(
    ("mild", "strict", "telegram"),
    [
        ({"min_intensity": 3, "kinds": "eew"}, {"warning": True}, E.eew(1, {NOTO: "6-"}, warned=[NOTO])),
        ({"min_tsunami": "advisory"}, {"min_tsunami": "major"}, WARNING),
        ({"kinds": "nankai"}, {"nankai": "巨大地震警戒"}, E.nankai("120")),
        ({"min_magnitude": 5, "kinds": "earthquake"}, {"min_magnitude": 6, "kinds": "earthquake"}, REPORT),
        ({"min_intensity": 3, "kinds": "earthquake"}, {"min_long_period": 3, "kinds": "earthquake"}, E.long_period({NOTO: "3"})),
    ],
)  # fmt: skip
def test_every_condition_has_a_stricter_form(mild, strict, telegram):
    rules = [{"when": mild, "text": "mild"}, {"when": strict, "text": "strict"}]
    assert texts(rules, telegram) == ["strict"]


@EVERY_PLATFORM
def test_each_sees_its_own_figures_and_the_worst_comes_first(to):
    rules = [
        observed("支店：{{ areas[0] }} {{ intensity }}", areas="金沢市"),
        observed("工場：{{ areas[0] }} {{ intensity }}", areas="輪島市"),
    ]
    assert texts(rules, REPORT, to=to) == ["工場：輪島市 6+\n支店：金沢市 4"]


def test_two_rules_for_the_same_sites_share_them_out():
    sites = [{"name": "輪島店", "area": "輪島市"}, {"name": "金沢店", "area": "金沢市"}]
    names = "{{ sites | map(attribute='name') | join }} {{ intensity }}"
    rules = [observed(f"不要 {names}", sites="all"), observed(f"安否 {names}", "5+", sites="all")]
    assert texts(rules, REPORT, sites=sites) == ["安否 輪島店 6+\n不要 金沢店 4"]


def test_two_sites_in_one_city_are_two_places():
    sites = [{"name": "本社", "area": "輪島市"}, {"name": "倉庫", "area": "輪島市"}]
    rules = [observed("{{ sites[0].name }}", sites=name) for name in ("本社", "倉庫")]
    assert texts(rules, REPORT, sites=sites) == ["本社\n倉庫"]


@pytest.mark.parametrize("around", [{"areas": "石川県"}, {}])
def test_a_city_meets_the_stricter_rule_of_the_area_around_it(around):
    strict = observed("安否を報告", "5+", **around)
    assert texts([observed("不要", areas="輪島市"), strict], REPORT) == ["安否を報告"]
    assert texts([observed("不要", areas="金沢市"), strict], REPORT) == ["安否を報告\n不要"]


def test_a_place_that_meets_only_rules_without_wording_has_the_built_in_message():
    rules = [observed("支店は無事", areas="金沢市"), observed(None, areas="輪島市")]
    (text,) = texts(rules, REPORT)
    first, *details = built_in(rules[1], REPORT)[0].splitlines()
    assert text.splitlines() == [first, "支店は無事", *details]


def test_the_changes_that_wording_sees_are_its_own():
    rules = [observed("{{ changes | join }}|", areas=city) for city in ("金沢市", "輪島市")]
    later = E.report({NOTO: "6+", KAGA: "5-"}, {WAJIMA: "6+", KANAZAWA: "5-"}, at=300)
    assert texts(rules, REPORT, later)[1] == "|\n震度4→5弱|"


def test_wording_that_fails_costs_only_its_own_place():
    rules = [observed("{{ 1 // 0 }}", areas="輪島市"), observed("支店", areas="金沢市")]
    first, second, *_ = texts(rules, REPORT)[0].splitlines()
    assert "輪島市 震度6強" in first
    assert second == "支店"


# 2. The built-in first line leads.


@EVERY_PLATFORM
@pytest.mark.parametrize("telegram", [WARNING, E.eew(1, {NOTO: "5-"}), REPORT])
def test_it_leads_wording_for_several_kinds(to, telegram):
    (line,) = posts({"when": {"areas": "輪島市"}, "text": "地震がありました"}, telegram, to=to)
    assert line["text"] == f"{line['first_line']}\n地震がありました"


def test_it_does_not_lead_wording_that_reads_kind():
    rule = {"when": {"areas": "輪島市"}, "text": "{{ '津波' if kind == 'tsunami' else '地震' }}"}
    assert texts(rule, WARNING, REPORT) == ["津波", "地震"]


def test_it_leads_wording_that_reads_kind_and_forgot_tsunami():
    rule = {
        "when": {"areas": "輪島市"},
        "text": "{{ '揺れます' if kind == 'eew' else '揺れました' }}",
    }
    assert texts(rule, WARNING)[0].startswith("🟪🚨 大津波警報")


def test_it_leads_where_a_stricter_rule_has_no_wording():
    rules = [observed("不要", areas="輪島市"), observed(None, "5+", areas="輪島市")]
    (line,) = posts(rules, REPORT)
    assert line["text"] == f"{line['first_line']}\n不要"
    milder = [observed("安否", "5+", areas="輪島市"), observed(None, areas="輪島市")]
    assert texts(milder, REPORT) == ["安否"]


@pytest.mark.parametrize(
    "text", ["{{ first_line }}\n確認", "【本社】{{ first_line }}", "{{ text }}", "確認\n{{ text }}"]
)
def test_it_is_not_given_twice(text):
    (line,) = posts({"when": {"areas": "輪島市"}, "text": text}, WARNING)
    assert line["text"].count(line["first_line"]) == 1
    assert line["first_line"] in line["text"].splitlines()[0]


# 3. Wording is for while its rule holds.

TSUNAMI = {"areas": "輪島市", "min_tsunami": "advisory"}


@pytest.mark.parametrize(
    "text",
    ["逃げて", "逃げて\n{{ text }}", "{% if action == 'escalation' %}続報{% endif %}逃げて"],
)
@pytest.mark.parametrize("last", [LIFTING, E.cancel("VTSE41", 300)])
def test_a_lifting_and_a_cancel_have_the_built_in_wording(text, last):
    first, second = texts({"when": TSUNAMI, "text": text}, WARNING, last)
    assert first.startswith("逃げて")
    assert second == built_in(TSUNAMI, WARNING, last)[1]


def test_wording_that_reads_action_words_them_itself():
    rule = {"when": TSUNAMI, "text": "{{ '逃げて' if action == 'new' else '戻れます' }}"}
    assert texts(rule, WARNING, LIFTING) == ["逃げて", "【解除】戻れます"]


@pytest.mark.parametrize(
    ("text", "used"), [("安否 {{ action }}", False), ("安否 {{ revision }}", True)]
)
def test_a_revision_needs_wording_that_reads_revision(text, used):
    revised = E.report({NOTO: "6+"}, {WAJIMA: "4"}, at=300)
    assert ("安否" in texts(observed(text, areas="輪島市"), REPORT, revised)[1]) is used


FORECASTS = E.eew(1, {NOTO: "4"}), E.eew(2, {TOKYO_23: "4"}, final=True)
FORECAST_RULE = {"areas": "輪島市", "min_intensity": 4, "kinds": "eew"}


@pytest.mark.parametrize("to", [DISCORD, SLACK, HOOK], ids=lambda to: to["type"])
def test_an_update_that_no_longer_meets_the_rule_has_the_built_in_wording(to):
    first, second = play({"when": FORECAST_RULE, "text": "机の下へ"}, *FORECASTS, to=to)
    assert first["text"] == "机の下へ"
    assert second["text"] == play(FORECAST_RULE, *FORECASTS, to=to)[1]["text"]


@pytest.mark.parametrize(
    ("text", "edited"),
    [("机の下へ", "緊急地震速報"), ("{{ '机の下へ' if action == 'new' else '続報' }}", "続報")],
)
def test_so_has_the_edit_that_a_channel_really_gets(service, discord, text, edited):
    service.start({"when": FORECAST_RULE, "text": text}, to=discord.destination())
    service.play(*FORECASTS).wait(30)
    (content,) = discord.contents()
    assert content.startswith(edited)


def test_an_outcome_that_meets_no_rule_has_the_built_in_wording():
    rule = {"when": {"areas": "輪島市", "min_intensity": "5-"}, "text": "{{ kind }} {{ action }}"}
    mild = [E.report({NOTO: "2"}, {WAJIMA: "2"}, at=at) for at in (180, 300)]
    _, *outcome = texts(rule, E.eew(1, {NOTO: "5-"}), *mild)
    assert [text[:4] for text in outcome] == ["地震情報"] * 2


# 4. The same words are not posted again.

ROLL_CALL = observed("安否を報告してください", "5-", areas="輪島市")
SAME_AGAIN = (
    E.flash({NOTO: "6+"}),
    REPORT,
    E.report({NOTO: "6+"}, {WAJIMA: "6+"}, at=400, serial=2),
    E.located(hypocentre("6.6"), at=7200, code="VXSE61"),
)


def test_a_roll_call_is_posted_once(service, slack):
    service.start(ROLL_CALL, to=slack.destination()).play(*SAME_AGAIN).wait(60)
    assert len(slack.requests) == 1
    assert len(texts(ROLL_CALL, *SAME_AGAIN)) == 1


def test_a_rise_is_posted_with_the_same_words_and_a_program_gets_every_update():
    assert len(texts(ROLL_CALL, E.flash({NOTO: "5-"}), REPORT)) == 2
    assert len(texts(ROLL_CALL, *SAME_AGAIN, to=HOOK)) == 4


# What the commands say of it.


def run(tmp_path, rules, *arguments, to=SLACK):
    keys = {"destinations": {"out": to}, "rules": [{"to": "out", **rule} for rule in rules]}
    (tmp_path / "rules.yaml").write_text(dumped(keys), "utf-8")
    done = command(*arguments, folder=tmp_path)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    ("rules", "to", "why"),
    [
        (
            [observed("a", areas="石川県"), observed("b", areas="輪島市")],
            SLACK,
            "rule rule-1 speaks",
        ),
        ([observed("a"), observed({"en": "b"}, 4)], SLACK, "language"),
        ([observed("a"), observed("b", 4)], HOOK | {"body": {"k": "{{ kind }}"}}, "no text"),
    ],
)
def test_check_says_which_wording_can_never_be_used(tmp_path, rules, to, why):
    lines = run(tmp_path, rules, "check", to=to).splitlines()
    assert [
        each for each in lines if "rule rule-2: its wording is never used" in each and why in each
    ]


def test_check_says_nothing_of_wording_that_can_be_used(tmp_path):
    rules = [observed("a", areas="輪島市"), observed("b", areas="石川県"), observed("c", 4)]
    assert "never used" not in run(tmp_path, rules, "check")


def test_check_tries_wording_whose_rule_no_sample_meets(tmp_path):
    keys = {"destinations": {"out": SLACK}, "rules": [observed("{{ 1 // 0 }}", 7) | {"to": "out"}]}
    (tmp_path / "rules.yaml").write_text(dumped(keys), "utf-8")
    assert command("check", folder=tmp_path).returncode == 2


@pytest.mark.parametrize(
    ("when", "kinds"),
    [
        ({"areas": "輪島市", "min_intensity": 4}, {"eew", "earthquake", "tsunami"}),
        ({"areas": "輪島市"}, {"eew", "earthquake", "tsunami", "nankai"}),
        ({"areas": resolve("長野県").name}, {"eew", "earthquake", "nankai"}),
    ],
)
def test_a_sample_of_every_kind_is_shown(tmp_path, when, kinds):
    lines = run(
        tmp_path, [{"when": when, "text": "x"}], "replay", "--sample", "--json"
    ).splitlines()
    assert sorted(json.loads(line)["kind"] for line in lines) == sorted(kinds)
