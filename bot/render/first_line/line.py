"""Collect the parts of a first line, and share the line's limited length among them."""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from bot.engine import Action, State
from bot.engine.alert import ThreadAlert
from bot.render.first_line import places
from bot.render.payload.changes import Change
from bot.render.payload.schema import Data
from bot.render.wording import Wording


class Weight(IntEnum):
    """How much a part of the line matters. The heaviest part is given room first."""

    ASIDE = 0
    EPICENTRE = 1
    NEWS = 2
    PLACES = 3
    ACTION = 4


class _Part(NamedTuple):
    weight: Weight
    # These are the ways to word the part, the best first. An empty one lets the part be left out.
    forms: Sequence[str]
    # This is the change that `forms[0]` reports, if any. The other forms do not report it.
    tells: Change | None

    @property
    def shortest_form(self) -> str:
        return min(self.forms, key=len)

    def without(self, text: str) -> "_Part":
        """Return the part with this text removed from every form."""
        return self._replace(forms=[form.replace(text, "") for form in self.forms])


class Line:
    """Builds a message's first line. It has the facts to report, and the parts added so far."""

    def __init__(
        self,
        data: Data,
        state: State,
        alert: ThreadAlert,
        action: Action,
        changes: Sequence[Change],
        wording: Wording,
    ) -> None:
        self.data = data
        self.state = state
        self.alert = alert
        self.action = action
        # These are the differences from the previous message, the most important first.
        self.changes = changes
        # No part of the line reports these changes yet. The message lists them under the line.
        self.untold = list(changes)
        self.wording = wording
        self.say = wording.say
        self._parts: list[_Part] = []

    def add(self, weight: Weight, *forms: str, tells: Change | None = None) -> None:
        """Append a part to the line. `forms` are its alternative wordings, the best first.

        A part whose forms are all empty is ignored.
        """
        if any(forms):
            self._parts.append(_Part(weight, forms, tells))

    def tells(self, *changes: Change | None) -> None:
        """Record that the first line reports these changes, so they are not listed under it."""
        self.untold = [change for change in self.untold if change not in changes]

    def first_change(self, *what: str) -> Change | None:
        """Return the most important change of any of these types."""
        for change in self.changes:
            if change.what in what:
                return change
        return None

    def add_sites_met(self) -> None:
        """Name the sites that have just met a rule, unless the line is sure to name one anyway."""
        change = self.first_change("sites_met")
        if change is None:
            return
        certain_text = " ".join(part.shortest_form for part in self._parts)
        if not any(name in certain_text for name in change.sites):
            forms = places.names(change.sites, self.wording)
            self.add(Weight.PLACES, *self.say_for_each("change.sites_met", forms))
        if len(change.sites) == 1:
            self.tells(change)

    def add_news(self) -> None:
        """Add the main change, or else the word "update", unless the line says what is new."""
        warned = self.first_change("warned")
        follow_up = self.word("follow_up")
        if warned and not warned.old:
            # Do not call the first warning an update. The title already announces it.
            follow_up = ""

        if self.changes and self.untold == list(self.changes):
            news = self.changes[0]
            if self.data["work_list"] and news.sites:
                # Say only "update". With many sites, readers would take one site's change to
                # apply to all of them.
                self.add(Weight.NEWS, follow_up)
            else:
                self.add(Weight.NEWS, news.text, follow_up, tells=news)
        elif warned in self.untold:
            self.add(Weight.ASIDE, follow_up)
        elif self.action is Action.ESCALATION and not (self.changes or self.data["final"]):
            self.add(Weight.NEWS, follow_up)

    def add_count(self) -> None:
        """Add the number of sites that meet a rule, if there are two or more.

        Plain areas, unlike the operator's named sites, get a count only if their list is long.
        """
        matched = [site for site in self.data["sites"] if site["matched"]]
        if len(matched) < 2:
            return
        # Only a named site has a `city`.
        if self.data["work_list"] or any(site["city"] for site in matched):
            self.add(Weight.ACTION, self.say("sites.matched", count=len(matched)))

    def say_for_each(self, key: str, name_lists: Iterable[str], **values: object) -> list[str]:
        """Return the phrase `key` once for each item of `name_lists`, which fills its `{names}`."""
        return [self.say(key, names=names, **values) for names in name_lists]

    def word(self, key: str) -> str:
        """Return a phrase that usually follows a title, without its leading comma and spaces."""
        return self.say(key).strip(" ,，")

    def corrected(self, title: str) -> str:
        """Return the title, with the word for "corrected" if the telegram is a correction."""
        if self.data["correction"]:
            return title + self.say("corrected")
        return title

    def joined(self, separator: str, parts: Iterable[object]) -> str:
        """Join the parts that are not empty. `separator` is the key of a phrase."""
        return self.say(separator).join(str(part) for part in parts if part)

    def fitted(self, room: int) -> str:
        """Choose a wording for each part, and return the line in at most `room` characters.

        Every part starts in its shortest wording. Then each part, in order of importance, takes
        the best wording that still fits.
        """
        parts = self._parts
        # A language may name a word to drop when the line is too long, such as " Prefecture".
        needless = self.say("line.needless")
        best_forms = [part.forms[0] for part in parts]
        if needless and len(self.joined("list.bar", best_forms)) > room:
            parts = [part.without(needless) for part in parts]

        chosen = [part.shortest_form for part in parts]
        heaviest_first = sorted(range(len(parts)), key=lambda index: -parts[index].weight)
        for index in heaviest_first:
            part = parts[index]
            for form in part.forms:
                attempt = chosen.copy()
                attempt[index] = form
                if len(self.joined("list.bar", attempt)) <= room:
                    chosen = attempt
                    break
            if part.tells and chosen[index] == part.forms[0]:
                self.tells(part.tells)

        text = self.joined("list.bar", chosen)
        if len(text) > room:
            return f"{text[: room - 1]}…"
        return text
