"""The four rules on a rule's own wording, which is its `text` or its `template`.

1. Wording speaks for its own rule. It sees that rule's places and figures, and no other's. The
   strictest rule with wording that a place meets speaks for it. Other places get the built-in
   message. All of these go into one message, the worst first.
2. The built-in first line leads where the wording may not be about what has happened.
3. Wording is for while its rule holds, unless it has other words for the time after.
4. A chat is not posted an update whose words are those of its last post.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from bot.areas import Area
from bot.engine import Rule, State, Watch
from bot.engine.decide.figures import ALARMING_CLASS, ALARMING_INTENSITY
from bot.render.message import Layout, Message
from bot.render.templating.templates import Templates
from bot.render.text import FOOTER, SECTION, unmarked
from bot.support.reasons import Reason
from bot.telegram import Kind

Values = Mapping[str, Any]
# One place of a message. `None` is all of Japan, or the whole of a kind that has no places.
WatchedArea = Area | None


class Draft(NamedTuple):
    """The built-in message for some places, and the values that a template sees for them."""

    layout: Layout
    values: Values


class Passage(NamedTuple):
    """What one rule's wording says of its places. Without a rule, it is the built-in message."""

    rule: Rule | None
    places: Sequence[WatchedArea]
    draft: Draft
    words: str


class OwnWording(NamedTuple):
    """Applies the first three rules to one message."""

    state: State
    # These rules have matched for the destination. They are in the order of the file.
    rules: Sequence[Rule]
    # Every place of the message, and the built-in message for them all.
    places: Sequence[WatchedArea]
    whole: Draft
    templates: Templates
    # This function renders the built-in message for only the given places.
    draft_for: Callable[[Sequence[WatchedArea], Rule | None], Draft]
    # This function renders a rule's wording. It returns `None` if the built-in one must be used.
    render: Callable[[Rule, Values], str | None]

    def layout(self) -> Layout | None:
        """Return the whole message, or `None` if it is the built-in one."""
        passages = self._passages()
        if not any(passage.rule for passage in passages):
            return None
        passages.sort(key=self._rank, reverse=True)
        lines = "\n".join(passage.words for passage in passages).split("\n")
        if passages[0].rule and any(map(self._needs_first_line, passages)):
            lines = self._led_by_first_line(lines, passages[0].draft)
        headline, footer = "\n".join(lines), self.whole.layout.footer
        for passage in passages:
            if passage.rule is None:
                built_in = passage.draft.layout
                return Layout(headline, built_in.lead, built_in.sections, footer)
        return Layout(headline, [], [], footer)

    # Rule 1.

    def _passages(self) -> list[Passage]:
        worded = [rule for rule in self.rules if self._has_wording(rule)]
        retracts = _retracts(self.whole.values)
        speakers = speakers_of(self.places, self.rules, worded, self.state, retracts)
        passages, said = [], set[WatchedArea]()
        for rule in self.rules:
            spoken_for = [place for place, speaker in speakers.items() if speaker is rule]
            if not spoken_for:
                continue
            # The wording also sees the rule's own places that meet no rule.
            seen = [p for p in places_of(rule, self.state.kind) if speakers.get(p, rule) is rule]
            if set(seen).isdisjoint(spoken_for):
                seen = spoken_for
            draft = self.draft_for(seen, rule)
            if words := self.render(rule, draft.values):
                passages.append(Passage(rule, seen, draft, words))
                said.update(seen, spoken_for)

        unsaid = [place for place in self.places if place not in said]
        if passages and any(place in speakers for place in unsaid):
            draft = self.draft_for(unsaid, None)
            passages.append(Passage(None, unsaid, draft, draft.layout.headline))
        return passages

    def _has_wording(self, rule: Rule) -> bool:
        return self.state.kind in rule.kinds and bool(rule.wording_in(self.templates.language))

    def _rank(self, passage: Passage) -> tuple[object, ...]:
        """Rank a passage by how bad its figures are, and then by how strict its rule is."""
        state, watch = self.state, watch_of(passage.places, self.state.kind)
        swaying = state.long_period.over(watch) or 0
        shaking = state.intensity.over(watch) or 0
        danger = max(shaking, ALARMING_INTENSITY if swaying >= ALARMING_CLASS else 0)
        strictness = passage.rule.strictness(state.kind) if passage.rule else self._unworded()
        return state.grade_in(watch), state.warns(watch), danger, swaying, strictness

    def _unworded(self) -> list[float]:
        """The strictness of the strictest rule that holds and has no wording."""
        unworded = [rule for rule in self.rules if not self._has_wording(rule)]
        holding = [rule for rule in unworded if rule.holds(self.state)]
        return max((rule.strictness(self.state.kind) for rule in holding), default=[])

    # Rule 2.

    def _needs_first_line(self, passage: Passage) -> bool:
        rule, kind = passage.rule, self.state.kind
        if rule is None:
            return False
        if self._unworded() > rule.strictness(kind):
            return True
        if len(rule.kinds) == 1:
            return False
        if "kind" not in self.templates.variables_of(rule):
            return True
        # Wording may read `kind` and still have nothing of its own to say of a tsunami.
        as_earthquake = {**passage.draft.values, "kind": Kind.EARTHQUAKE.value}
        return kind is Kind.TSUNAMI and _says(passage.words, self.templates, rule, as_earthquake)

    def _led_by_first_line(self, lines: list[str], worst: Draft) -> list[str]:
        """Put the first line on top. If the wording prints it, move that line instead."""
        whole = self.whole.layout.headline
        first_lines = [worst.values["first_line"], unmarked(worst.layout.headline), unmarked(whole)]
        for index, line in enumerate(lines):
            if any(first_line in unmarked(line) for first_line in first_lines):
                return [line, *lines[:index], *lines[index + 1 :]]
        return [whole, *lines]


def speakers_of(
    places: Sequence[WatchedArea],
    rules: Sequence[Rule],
    worded: Sequence[Rule],
    state: State,
    retracts: bool = False,
) -> dict[WatchedArea, Rule | None]:
    """Choose, by rule 1, whose wording speaks for each place. `None` is the built-in message.

    A place is left out if its rules hold only elsewhere.
    """
    watching: dict[WatchedArea, list[Rule]] = {place: [] for place in places}
    # For each rule that holds, this has the keys of the places that meet it.
    keys_met: dict[Rule, set[str]] = {}
    for rule in rules:
        watched = [place for place in places if rule.watches(place, state.kind)]
        for place in watched:
            watching[place].append(rule)
        if rule.holds(state):
            keys_met[rule] = rule.keys_met(filter(None, watched), state)

    # The sort is stable, so among equals the first rule stays first.
    strictest_first = sorted(worded, key=lambda rule: rule.strictness(state.kind), reverse=True)
    speakers: dict[WatchedArea, Rule | None] = {}
    for place, met in watching.items():
        holding = [rule for rule in met if rule in keys_met]
        # Keep only the rules that the place meets. A retraction keeps all, since they raised the
        # alarm.
        if holding and not retracts:
            key = place and place.key
            met = [rule for rule in holding if key is None or key in keys_met[rule]]
            if not met:
                continue
        speakers[place] = next((rule for rule in strictest_first if rule in met), None)
    return speakers


def words_of(
    rule: Rule, values: Values, templates: Templates, rule_holds: bool, is_edit: bool
) -> str | None:
    """Render a rule's wording, by rule 3. `None` asks for the built-in wording."""
    as_alarm: Values
    if values["revision"]:
        field, as_alarm = "revision", {"revision": False}
    elif _retracts(values) or not rule_holds:
        field, as_alarm = "action", {"action": "new"}
    else:
        if words := _rendered(templates, rule, values):
            return words
        raise ValueError(Reason("template.no_text"))

    if values["action"] in ("new", "escalation"):
        if not is_edit:
            return None
        # An edit has the action of the message that it changes, but it is an update.
        values = {**values, "action": "update"}
    if field not in templates.variables_of(rule):
        return None
    words = _rendered(templates, rule, values)
    return None if _says(words, templates, rule, {**values, **as_alarm}) else words or None


def words_to_compare(message: Message) -> str:
    """Return the text by which rule 4 tells one post from the next.

    Own wording is the same whatever the label before it, and the time and credit after it.
    """
    if not message.own_wording:
        return message.marked_text
    headline = message.headline.removeprefix(message.label)
    return Layout(headline, message.lead, message.sections, "").marked_text


def places_of(rule: Rule, kind: Kind) -> Sequence[WatchedArea]:
    return rule.areas_for(kind) or [None]


def watch_of(places: Sequence[WatchedArea], kind: Kind) -> Watch:
    parts = [part for place in places if place for part in Watch.of_area(place, kind).places]
    return Watch(None in places, tuple(dict.fromkeys(parts)))


def _retracts(values: Values) -> bool:
    return bool(values["revision"]) or values["action"] in ("cancel", "downgrade")


def _rendered(templates: Templates, rule: Rule, values: Values) -> str:
    words = templates.of_rule(rule, values).replace(SECTION, "").replace(FOOTER, "")
    return words.strip() if unmarked(words).strip() else ""


def _says(words: str, templates: Templates, rule: Rule, other_values: Values) -> bool:
    """Whether the wording gives these same words for other values."""
    # These values describe no real event, so a failure on them is no mistake of the operator's.
    with suppress(Exception):
        return _rendered(templates, rule, other_values) == words
    return False
