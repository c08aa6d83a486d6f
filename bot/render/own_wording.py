"""Decide when a message uses a rule's own wording, which is its `text` or its `template`.

Four principles apply. `docs/templates.md` gives them to operators, under the same numbers.

1. A rule's wording is given only that rule's places and figures, and no other rule's.
   Each place gets the wording of the strictest rule that it meets and that has wording. Other
   places get the built-in message. All of these go into one message, the worst first.
2. The built-in first line goes on top if the wording might describe a different kind of event, or
   a milder one.
3. Wording is used only while its rule matches, unless it has separate words for later messages,
   such as a cancel.
4. A chat is not sent an update whose words are the same as those of its last message.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from bot.areas import Area, Place
from bot.engine import Rule, State, Watch
from bot.engine.decide.urgency import ALARMING_CLASS, ALARMING_INTENSITY
from bot.render.message import Layout, Message
from bot.render.templating.templates import Templates
from bot.render.text import FOOTER, SECTION, unmarked
from bot.support.reasons import Reason
from bot.telegram import Kind

Values = Mapping[str, Any]
# This is one place of a message. `None` stands for all of Japan, or for a kind that has no places.
WatchedArea = Area | None


class Draft(NamedTuple):
    """The built-in message for some places, and the values that a template sees for them."""

    layout: Layout
    values: Values


class Passage(NamedTuple):
    """One rule's part of a message. If `rule` is `None`, `words` is the built-in headline."""

    rule: Rule | None
    places: Sequence[WatchedArea]
    draft: Draft
    words: str


class OwnWording(NamedTuple):
    """Puts one message together from its rules' own wording and the built-in wording."""

    state: State
    # These rules have matched for the destination. They are in the order of the rules file.
    rules: Sequence[Rule]
    # `places` has every place of the message, and `whole` is the built-in message for them all.
    places: Sequence[WatchedArea]
    whole: Draft
    templates: Templates
    # This function renders the built-in message for only the given places.
    draft_for: Callable[[Sequence[WatchedArea], Rule | None], Draft]
    # This function renders a rule's wording. It returns `None` to ask for the built-in wording.
    render: Callable[[Rule, Values], str | None]

    def layout(self) -> Layout | None:
        """Return the whole message, or `None` if no rule's own wording is used in it."""
        passages = self._passages()
        if not any(passage.rule for passage in passages):
            return None
        passages.sort(key=self._rank, reverse=True)
        lines = "\n".join(passage.words for passage in passages).split("\n")
        if passages[0].rule and any(map(self._needs_first_line, passages)):
            lines = self._led_by_first_line(lines, passages[0].draft)
        headline = "\n".join(lines)
        footer = self.whole.layout.footer
        for passage in passages:
            if passage.rule is None:
                built_in = passage.draft.layout
                return Layout(headline, built_in.lead, built_in.sections, footer)
        return Layout(headline, [], [], footer)

    def _passages(self) -> list[Passage]:
        """Render each rule's wording for its places, and the built-in message for the others."""
        worded = [rule for rule in self.rules if self._has_wording(rule)]
        retracts = _retracts(self.whole.values)
        speakers = speakers_of(self.places, self.rules, worded, self.state, retracts)
        passages = []
        covered: set[WatchedArea] = set()
        for rule in self.rules:
            spoken_for = [place for place, speaker in speakers.items() if speaker is rule]
            if not spoken_for:
                continue
            # Show the template all the places that its rule lists, except for the places that
            # another rule's wording describes.
            seen = []
            for place in places_of(rule, self.state.kind):
                if place not in speakers or speakers[place] is rule:
                    seen.append(place)
            if set(seen).isdisjoint(spoken_for):
                seen = spoken_for
            draft = self.draft_for(seen, rule)
            if words := self.render(rule, draft.values):
                passages.append(Passage(rule, seen, draft, words))
                covered.update(seen, spoken_for)

        remaining = [place for place in self.places if place not in covered]
        if passages and any(place in speakers for place in remaining):
            draft = self.draft_for(remaining, None)
            passages.append(Passage(None, remaining, draft, draft.layout.headline))
        return passages

    def _has_wording(self, rule: Rule) -> bool:
        return self.state.kind in rule.kinds and bool(rule.wording_in(self.templates.language))

    def _rank(self, passage: Passage) -> tuple[object, ...]:
        """Return a sort key: the danger at the passage's places, then its rule's strictness."""
        state = self.state
        watch = watch_of(passage.places, state.kind)
        long_period = state.long_period.over(watch) or 0
        danger: int = state.intensity.over(watch) or 0
        if long_period >= ALARMING_CLASS:
            danger = max(danger, ALARMING_INTENSITY)
        if passage.rule:
            strictness = passage.rule.strictness(state.kind)
        else:
            strictness = self._strictness_without_wording()
        return state.grade_in(watch), state.warns(watch), danger, long_period, strictness

    def _strictness_without_wording(self) -> list[float]:
        """Return the highest strictness among the matching rules that have no own wording."""
        strictest: list[float] = []
        for rule in self.rules:
            if not self._has_wording(rule) and rule.holds(self.state):
                strictest = max(strictest, rule.strictness(self.state.kind))
        return strictest

    def _needs_first_line(self, passage: Passage) -> bool:
        """Return True if a rule's own words could mislead without the built-in first line on top.

        They could if a stricter rule without wording matches too, or if the rule covers several
        kinds of telegram and uses the same words for them.
        """
        rule = passage.rule
        kind = self.state.kind
        if rule is None:
            return False
        if self._strictness_without_wording() > rule.strictness(kind):
            return True
        if len(rule.kinds) == 1:
            return False
        if "kind" not in self.templates.variables_of(rule):
            return True
        if kind is not Kind.TSUNAMI:
            return False
        # A template may read `kind` and still word a tsunami like an earthquake. To find out,
        # render it again as an earthquake and compare.
        as_earthquake = {**passage.draft.values, "kind": Kind.EARTHQUAKE.value}
        return _gives_same_words(passage.words, self.templates, rule, as_earthquake)

    def _led_by_first_line(self, lines: list[str], worst: Draft) -> list[str]:
        """Put the built-in first line on top. If one of `lines` contains it, move that one up."""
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
    """Choose the rule whose wording each place gets. `None` stands for the built-in message.

    `worded` is those of `rules` that have their own wording. `retracts` is true for a cancel, a
    downgrade or a revision. Unless it is true, the result omits a place whose rules match only
    because of other places.
    """
    watching: dict[WatchedArea, list[Rule]] = {place: [] for place in places}
    # This maps each matching rule to the keys of the places that meet its conditions.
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
    for place, candidates in watching.items():
        holding = [rule for rule in candidates if rule in keys_met]
        # Keep only the rules that this place meets. For a cancel, downgrade or revision, keep all
        # of the place's rules, because any of them may have raised the original alarm.
        if holding and not retracts:
            candidates = holding
            if place is not None:
                candidates = [rule for rule in holding if place.key in keys_met[rule]]
            if not candidates:
                continue
        speakers[place] = None
        for rule in strictest_first:
            if rule in candidates:
                speakers[place] = rule
                break
    return speakers


def words_of(
    rule: Rule, values: Values, templates: Templates, rule_holds: bool, is_edit: bool
) -> str | None:
    """Render a rule's wording, or return `None` if the built-in wording must be used.

    Words that were written for an alarm would mislead in a revision, a cancel, a downgrade, or
    after the rule has stopped matching. In those cases the wording is used only if it reads the
    variable `revision` or `action`, and its output differs from its output for an alarm.
    """
    if rule_holds and not _retracts(values):
        words = _rendered(templates, rule, values)
        if not words:
            raise ValueError(Reason("template.no_text"))
        return words

    if values["action"] in ("new", "escalation"):
        if not is_edit:
            return None
        # An edit carries the action of the original message. Show the template "update" instead.
        values = {**values, "action": "update"}
    if values["revision"]:
        deciding_field = "revision"
        as_alarm = {**values, "revision": False}
    else:
        deciding_field = "action"
        as_alarm = {**values, "action": "new"}
    if deciding_field not in templates.variables_of(rule):
        return None
    words = _rendered(templates, rule, values)
    if _gives_same_words(words, templates, rule, as_alarm):
        return None
    return words or None


def words_to_compare(message: Message) -> str:
    """Return the text that is compared to tell whether an update repeats the previous message.

    If the message uses a rule's own wording, its label and its footer are left out.
    """
    if not message.own_wording:
        return message.marked_text
    headline = message.headline.removeprefix(message.label)
    return Layout(headline, message.lead, message.sections, "").marked_text


def places_of(rule: Rule, kind: Kind) -> Sequence[WatchedArea]:
    """Return the areas that a rule watches for this kind, or `[None]` if it lists none."""
    return rule.areas_for(kind) or [None]


def watch_of(places: Sequence[WatchedArea], kind: Kind) -> Watch:
    """Combine areas into one `Watch` (a set of places). `None` among them means all of Japan."""
    parts: list[Place] = []
    for area in places:
        if area is not None:
            parts += Watch.of_area(area, kind).places
    return Watch(None in places, tuple(dict.fromkeys(parts)))


def _retracts(values: Values) -> bool:
    """Return True if the message takes back something that an earlier one said."""
    return bool(values["revision"]) or values["action"] in ("cancel", "downgrade")


def _rendered(templates: Templates, rule: Rule, values: Values) -> str:
    """Render a rule's wording without sections or a footer. Return "" if it is blank."""
    words = templates.of_rule(rule, values).replace(SECTION, "").replace(FOOTER, "")
    if not unmarked(words).strip():
        return ""
    return words.strip()


def _gives_same_words(words: str, templates: Templates, rule: Rule, other_values: Values) -> bool:
    """Return True if the rule's wording gives `words` for the other values too."""
    try:
        return _rendered(templates, rule, other_values) == words
    except Exception:
        # `other_values` is made up for this comparison, so an error is not the operator's mistake.
        return False
