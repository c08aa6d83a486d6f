from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from bot.areas import Area, japan, resolve
from bot.engine import Action, Freshness, Rule, RuleSet, Updates, advance, state_of
from bot.telegram import Intensity, Kind, read
from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, OSAKA, WAJIMA, Event, encoded
from tests.harness.xml import as_xml

E = Event()
KINDS = frozenset(Kind)
PLACES = ("石川県", "金沢市", "輪島市", "石川県能登", "大阪府")
THRESHOLDS = (None, Intensity.FOUR, Intensity.SIX_LOWER)
RULES = [
    Rule(f"{name} {least}", KINDS, (f"{name} {least}",), (resolve(name),) if name else (), least)
    for name in (*PLACES, None)
    for least in THRESHOLDS
]
RULE_SET = RuleSet(RULES, {rule.name: Updates.ALL for rule in RULES})
values = st.sampled_from(["3", "4", "5-", "6+"])
regions = st.dictionaries(st.sampled_from([NOTO, KAGA, OSAKA]), values, min_size=1)
cities = st.dictionaries(st.sampled_from([KANAZAWA, WAJIMA]), values)
coasts = st.dictionaries(
    st.sampled_from(["360", "361", "510"]), st.sampled_from(["52", "62", "71", "60"]), min_size=1
)


@st.composite
def telegram_at(draw, kind, at):
    codes = {
        "eew": "VXSE43 VXSE44 VXSE45",
        "earthquake": "VXSE51 VXSE52 VXSE53",
        "tsunami": "VTSE41 VTSE51",
    }
    code = draw(st.sampled_from(codes[kind].split()))
    event = Event(draw(st.sampled_from(["1", "2", "1 2"]))) if kind == "tsunami" else E
    if draw(st.integers(0, 4)) == 0:
        return event.cancel(code, at, serial=at)
    if kind == "eew":
        return event.eew(at, draw(regions), code=code, warned=draw(st.sets(st.just(NOTO))))
    if kind == "tsunami":
        return event.tsunami(draw(coasts), at, code)
    if code == "VXSE52":
        return event.located(at=at)
    return (
        event.flash(draw(regions), at)
        if code == "VXSE51"
        else event.report(draw(regions), draw(cities), at=at)
    )


@st.composite
def histories(draw):
    """A thread's telegrams in order, and shuffled with repeats in either format."""
    kind = draw(st.sampled_from(["eew", "earthquake", "tsunami"]))
    given = [draw(telegram_at(kind, at)) for at in range(1, draw(st.integers(2, 8)))]
    repeats = draw(st.lists(st.sampled_from(given), max_size=5))
    ordered = [read(encoded(each)).telegram for each in given]
    again = [read(as_xml(each)).telegram for each in repeats]
    return ordered, draw(st.permutations(ordered + again))


def one_by_one(telegrams):
    threads, steps = {}, []
    for telegram in telegrams:
        for step in advance(threads.values(), [telegram], RULE_SET, Freshness()):
            threads = {k: v for k, v in threads.items() if k not in step.absorbed}
            threads[step.thread.id] = step.thread
            steps.append(step)
    return threads, steps


def states(threads):
    return {
        frozenset(t.event_ids): (t.standing, vars(state_of(t.kind, t.standing))) for t in threads
    }


@given(histories())
def test_order_and_repeats_do_not_change_the_state(history):
    ordered, shuffled = history
    at_once = [step.thread for step in advance([], shuffled, RULE_SET, Freshness())]
    expected = states(one_by_one(ordered)[0].values())
    assert states(one_by_one(shuffled)[0].values()) == states(at_once) == expected


@given(histories())
def test_a_cancel_reaches_exactly_those_who_were_told(history):
    told = {}
    for step in one_by_one(history[1])[1]:
        known = told.setdefault(step.thread.id, set())
        known.update(*(told.pop(other, ()) for other in step.absorbed))
        by_action = {a: {d.destination for d in step.decisions if d.action is a} for a in Action}
        assert len(step.decisions) == len({decision.destination for decision in step.decisions})
        assert by_action[Action.CANCEL] == (known if step.state.cancelled else set())
        assert by_action[Action.NEW].isdisjoint(known)
        assert by_action[Action.UPDATE] | by_action[Action.ESCALATION] <= known
        told[step.thread.id] = (known | by_action[Action.NEW]) - by_action[Action.CANCEL]


@given(histories())
def test_a_second_pass_causes_nothing(history):
    threads, _ = one_by_one(history[1])
    assert advance(threads.values(), history[0], RULE_SET, Freshness()) == []


AREAS = [(resolve(name),) for name in PLACES] + [(), (Area.of(japan().coasts["360"]),)]
FURTHER = [{}, {"warning": True}, {"min_magnitude": 9}, {"min_long_period": 1}, {"drills": True}]
VARIED = [
    Rule(str(number), KINDS, (str(number),), areas, least, **further)
    for number, (areas, least, further) in enumerate(product(AREAS, THRESHOLDS, FURTHER))
]
INDEXED = RuleSet(VARIED, {rule.name: Updates.ALL for rule in VARIED})


@given(histories(), st.booleans())
def test_the_index_finds_exactly_the_rules_that_hold(history, drill):
    for step in one_by_one(history[1])[1]:
        holding = {rule.name for rule in VARIED if rule.why_not(step.state, drill) is None}
        assert INDEXED.matching(step.state, drill).keys() == holding
