"""A first line as it is put together, and how its parts share the room."""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from bot.engine import Alert, State
from bot.render.first_line import places
from bot.render.payload.changes import Change
from bot.render.payload.schema import Data
from bot.render.wording import Wording


class Weight(IntEnum):
    """The heaviest part has the first choice of room."""

    ASIDE = 0
    EPICENTRE = 1
    NEWS = 2
    PLACES = 3
    ACTION = 4


class _Part(NamedTuple):
    weight: Weight
    # The best first, and the shortest last. An empty one lets the part be left out.
    forms: Sequence[str]
    tells: Change | None


class Line:
    """What a first line is about, and its parts so far."""

    def __init__(
        self,
        data: Data,
        state: State,
        alert: Alert,
        action: str,
        changes: Sequence[Change],
        wording: Wording,
    ) -> None:
        self.data, self.state, self.alert, self.action = data, state, alert, action
        self.changes, self.untold = changes, list(changes)
        self.wording, self.say = wording, wording.say
        self._parts: list[_Part] = []

    def add(self, weight: Weight, *forms: str, tells: Change | None = None) -> None:
        if any(forms):
            self._parts.append(_Part(weight, forms, tells))

    def tells(self, *changes: Change | None) -> None:
        """A part that is never left out says these."""
        self.untold = [change for change in self.untold if change not in changes]

    def first_change(self, *what: str) -> Change | None:
        return next((change for change in self.changes if change.what in what), None)

    def add_sites_met(self) -> None:
        """Name the sites that have just met a rule, unless another part is sure to name one."""
        if (change := self.first_change("sites_met")) is None:
            return
        certain = " ".join(min(part.forms, key=len) for part in self._parts)
        if not any(name in certain for name in change.sites):
            forms = places.names(change.sites, self.wording)
            self.add(Weight.PLACES, *(self.say("change.sites_met", names=form) for form in forms))
        if len(change.sites) == 1:
            self.tells(change)

    def add_news(self) -> None:
        """The reader must see why it is posted, even if no other part says so."""
        warned = self.first_change("warned")
        # The title says a first warning, which is no follow-up.
        follow_up = "" if warned and not warned.old else self.word("follow_up")
        if self.untold == list(self.changes) and self.changes:
            news = self.changes[0]
            if self.data["work_list"] and news.sites:
                # One site's change would stand for many.
                self.add(Weight.NEWS, follow_up)
            else:
                self.add(Weight.NEWS, news.text, follow_up, tells=news)
        elif warned in self.untold:
            self.add(Weight.ASIDE, follow_up)
        elif self.action == "escalation" and not (self.changes or self.data["final"]):
            self.add(Weight.NEWS, follow_up)

    def add_count(self) -> None:
        """Of the sites that meet a rule, where they are named sites or a long list."""
        matched = [site for site in self.data["sites"] if site["matched"]]
        if matched[1:] and (self.data["work_list"] or any(site["city"] for site in matched)):
            self.add(Weight.ACTION, self.say("sites.matched", count=len(matched)))

    def word(self, key: str) -> str:
        """A phrase that is written to follow a title, on its own."""
        return self.say(key).strip(" ,，")

    def joined(self, separator: str, parts: Iterable[object]) -> str:
        return self.say(separator).join(str(part) for part in parts if part)

    def fitted(self, room: int) -> str:
        parts, needless = self._parts, self.say("line.needless")
        if needless and len(self.joined("list.bar", (part.forms[0] for part in parts))) > room:
            parts = [p._replace(forms=[f.replace(needless, "") for f in p.forms]) for p in parts]
        chosen = [min(part.forms, key=len) for part in parts]
        for index, part in sorted(enumerate(parts), key=lambda pair: -pair[1].weight):
            for form in part.forms:
                tried = [*chosen[:index], form, *chosen[index + 1 :]]
                if len(self.joined("list.bar", tried)) <= room:
                    chosen = tried
                    break
            if part.tells and chosen[index] == part.forms[0]:
                self.tells(part.tells)
        text = self.joined("list.bar", chosen)
        return text if len(text) <= room else f"{text[: room - 1]}…"
