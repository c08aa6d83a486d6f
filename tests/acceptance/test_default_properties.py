"""Small rules files drawn at random, each played a warning, a tsunami and their cancels."""

import json
import re
from typing import NamedTuple

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.harness.play import DISCORD, HOOK, LINE, SLACK, play
from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, WAJIMA, Event

SCALE = ["1", "2", "3", "4", "5-", "5+", "6-", "6+", "7"]
NOTO_COAST, KAGA_COAST = "360", "361"
PRIVATE, LISTED = "非公開の番号", "公開の部署"
SITES = [
    {"name": "輪島店", "area": "輪島市", "携帯": PRIVATE, "部署": LISTED},
    {"name": "金沢店", "area": "金沢市", "携帯": PRIVATE, "部署": LISTED},
]


class Place(NamedTuple):
    when: dict
    cities: set
    coasts: set


BOTH = ({WAJIMA, KANAZAWA}, {NOTO_COAST, KAGA_COAST})
PLACES = [
    Place({"areas": "輪島市"}, {WAJIMA}, {NOTO_COAST}),
    Place({"areas": "金沢市"}, {KANAZAWA}, {KAGA_COAST}),
    Place({"sites": "輪島店"}, {WAJIMA}, {NOTO_COAST}),
    Place({"sites": "金沢店"}, {KANAZAWA}, {KAGA_COAST}),
    Place({"areas": "石川県"}, *BOTH),
    Place({"sites": "all"}, *BOTH),
    Place({}, *BOTH),
]
ABOUT_SHAKING = [{"min_intensity": 3}, {"min_intensity": "5+"}, {"warning": True}]
ABOUT_TSUNAMI = [{"min_tsunami": "advisory"}, {"min_tsunami": "warning"}]
ABOUT_BOTH = [{}, {"min_intensity": 4, "min_tsunami": "warning"}]
OPTED_OUT = [{"min_intensity": 3, "kinds": "earthquake"}, {"kinds": "eew"}]
WORDINGS = [
    None,
    "対応は不要です",
    "逃げて {{ text }}",
    "{% if kind == 'eew' %}揺れます{% else %}揺れました{% endif %}",
    "{% if action == 'cancel' %}誤報でした{% else %}身を守って{% endif %}",
    "<NUMBER:{{ intensity }}>",
    "<NUMBER:{{ intensity }}>",
]
BODIES = [
    {"on": 1},
    {"level": "{{ intensity }}"},
    {"on": "{{ action not in ['cancel', 'downgrade'] }}"},
    {"on": "{{ not mark }}"},
    {"on": "{{ action not in ['cancel', 'downgrade'] and not drill }}"},
    {"say": "{{ text }}"},
]
CHATS = {"discord": DISCORD, "slack": SLACK, "line": LINE}
NAMES = [*CHATS, "standard", "shaped"]


class Drawn(NamedTuple):
    place: Place
    condition: dict
    wording: str | None
    to: list

    def written(self, number):
        rule = {"when": self.place.when | self.condition | {"drills": True}, "to": self.to}
        if self.wording is None:
            return rule
        wording = self.wording.replace("NUMBER", str(number))
        # An operator who words a rule on tsunami alone writes about a tsunami.
        if self.condition in ABOUT_TSUNAMI:
            wording = f"津波警報 {wording}"
        return rule | {"text": wording}


RULES = st.builds(
    Drawn,
    st.sampled_from(PLACES),
    st.sampled_from(ABOUT_SHAKING + ABOUT_TSUNAMI + ABOUT_BOTH + OPTED_OUT),
    st.sampled_from(WORDINGS),
    st.sets(st.sampled_from(NAMES), min_size=2).map(sorted),
)


def story(shaking, warned, lifted, status):
    event = Event(status=status)
    regions = {NOTO: shaking[WAJIMA], KAGA: shaking[KANAZAWA]}
    lifting = event.tsunami(dict.fromkeys(warned, "60"), at=900)
    return [
        event.eew(1, {NOTO: "6-", KAGA: "5-"}, warned=[NOTO, KAGA]),
        event.cancel("VXSE45", 5, serial=1),
        event.tsunami(dict.fromkeys(warned, ("51", "3"))),
        event.report(regions, shaking),
        event.cancel("VXSE53", 400, serial=1),
        lifting if lifted else event.cancel("VTSE41", 900),
    ]


def watches_a_warned_coast(own_rules, warned):
    covering = [rule for rule in own_rules if rule.condition in ABOUT_TSUNAMI + ABOUT_BOTH]
    if not covering:
        covering = [rule for rule in own_rules if rule.condition in ABOUT_SHAKING]
    return any(rule.place.coasts & warned for rule in covering)


def check_tsunami_is_told_in_a_first_line(lines, rules, warned):
    for chat in CHATS:
        if not watches_a_warned_coast([rule for rule in rules if chat in rule.to], warned):
            continue
        told = [each for each in lines if (each["destination"], each["kind"]) == (chat, "tsunami")]
        assert "津波警報" in told[0]["text"].splitlines()[0]
        assert told[-1]["action"] in ("cancel", "downgrade")
        assert (
            re.search("解除|取消", told[-1]["text"].splitlines()[0]) or "誤報" in told[-1]["text"]
        )


def check_wording_has_its_own_figure(lines, rules, shaking):
    for line in lines:
        if (line["kind"], line["action"]) != ("earthquake", "new"):
            continue
        for number, figure in re.findall(r"<(\d):(.*?)>", line["text"]):
            rule = rules[int(number)]
            assert figure in {shaking[city] for city in rule.place.cities}
            threshold = str(rule.condition.get("min_intensity", 1))
            assert SCALE.index(figure) >= SCALE.index(threshold)


def check_a_body_can_tell_an_alarm(live, drill):
    alarms, others = [], []
    for line in live + drill:
        if line["destination"] == "shaped":
            is_alarm = not line["drill"] and line["action"] not in ("cancel", "downgrade")
            (alarms if is_alarm else others).append(line["request"]["content"])
    assert [body for body in others if body in alarms] == []


def check_no_unlisted_column_leaves(lines, lists_a_column):
    for line in lines:
        sent = json.dumps([line["body"], line.get("request")], ensure_ascii=False)
        assert PRIVATE not in sent
        if not (lists_a_column and line["destination"] == "standard"):
            assert LISTED not in sent


@settings(max_examples=120)
@given(
    rules=st.lists(RULES, min_size=1, max_size=4),
    body=st.sampled_from(BODIES),
    lists_a_column=st.booleans(),
    shaking=st.fixed_dictionaries(dict.fromkeys([WAJIMA, KANAZAWA], st.sampled_from(SCALE[1:]))),
    warned=st.sets(st.sampled_from([NOTO_COAST, KAGA_COAST]), min_size=1),
    lifted=st.booleans(),
)
def test_no_small_rules_file_misses_misleads_or_leaks(
    *, rules, body, lists_a_column, shaking, warned, lifted
):
    standard = HOOK | {"site_columns": ["部署"]} if lists_a_column else HOOK
    destinations = {**CHATS, "standard": standard, "shaped": HOOK | {"body": body}}
    written = [rule.written(number) for number, rule in enumerate(rules)]
    live, drill = (
        play(
            written,
            *story(shaking, sorted(warned), lifted, status),
            destinations=destinations,
            sites=SITES,
        )
        for status in ("通常", "訓練")
    )
    check_tsunami_is_told_in_a_first_line(live, rules, warned)
    check_wording_has_its_own_figure(live, rules, shaking)
    check_a_body_can_tell_an_alarm(live, drill)
    check_no_unlisted_column_leaves(live + drill, lists_a_column)
