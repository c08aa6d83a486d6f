"""What a reader is owed: a small model of the manual, which uses nothing of the engine."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

from tests.simulation.telegrams import COASTS, REGIONS, STRONG

# The classes of need, as the manual numbers them.
TSUNAMI_WARNING, WARNING, STRONG_SHAKING, ORDINARY = 1, 2, 3, 4
_LATE_SECONDS = 600


class Watcher(NamedTuple):
    """One set of rules. Without `regions` or `coasts` it watches all Japan."""

    regions: tuple
    coasts: tuple
    intensity: int
    grade: int
    # The intensity from which it mentions. It then does so for a tsunami warning too.
    mention: int | None

    @classmethod
    def drawn(cls, random, most_places=2):
        regions, coasts = (
            tuple(random.sample(each[:2], random.randint(0, most_places)))
            for each in (REGIONS, COASTS)
        )
        intensity = random.choice((3, 3, 4, STRONG))
        mention = random.choice((None, intensity, STRONG))
        return cls(regions, coasts, intensity, random.choice((1, 1, 2)), mention)

    def sites(self, telegram):
        """The level at each place that a message must be true of. "" is all of them together."""
        levels = telegram.levels
        if telegram.quake.kind == "tsunami":
            return {coast: levels[coast] for coast in self.coasts or COASTS}
        if self.regions and telegram.quake.kind == "earthquake":
            return {region: levels[region] for region in self.regions}
        return {"": max(levels[region] for region in self.regions or REGIONS)}

    def level(self, telegram):
        return max(self.sites(telegram).values()) if telegram.levels else 0

    def warned(self, telegram):
        return not telegram.warned.isdisjoint(self.regions or REGIONS)

    def matches(self, telegram):
        return self.level(telegram) >= (self.grade if _is_tsunami(telegram) else self.intensity)

    def mentions(self, telegram):
        least = 2 if _is_tsunami(telegram) else self.mention
        return self.mention is not None and self.level(telegram) >= least

    def is_loud(self, telegram):
        """Whether it must break through quiet hours."""
        return _is_tsunami(telegram) or self.level(telegram) >= STRONG or self.warned(telegram)

    def urgency(self, telegram):
        """The class of a post that alarms with it."""
        if _is_tsunami(telegram):
            return TSUNAMI_WARNING if self.level(telegram) >= 2 else STRONG_SHAKING
        if self.warned(telegram):
            return WARNING
        return STRONG_SHAKING if self.level(telegram) >= STRONG else ORDINARY


def _is_tsunami(telegram):
    return telegram.quake.kind == "tsunami"


@dataclass
class Need:
    """A time in which what a reader had been posted of an event was materially untrue."""

    name: str
    truth: object
    urgency: int
    began: float
    ended: float = math.inf
    # When it first arose. One that comes back is owed nothing anew.
    born: float = 0

    @property
    def alarms(self):
        return not self.name.startswith(("cancel", "fall"))


def truth_of(known):
    """The telegram that says what is true; `None` while a relay's lie stands."""
    newest = max(known, key=lambda each: (each.pressed, each.via == "jma"), default=None)
    confirmed = max((each.pressed for each in known if each.via == "jma"), default=0)
    lies = [each.pressed + each.from_the_future for each in known if each.lie]
    return None if max(lies, default=0) > confirmed else newest


def standing(posts):
    """Those since the last cancel."""
    cancels = [n for n, post in enumerate(posts, 1) if post.said.action == "cancel"]
    return posts[max(cancels, default=0) :]


class Reader:
    """One receiver's view of one event."""

    def __init__(self, receiver, quake, world):
        self.receiver, self.watcher, self.quake = receiver, receiver.watcher, quake
        self._world, scenario = world, world.scenario
        self.telegrams = [each for each in scenario.telegrams if each.quake is quake]
        self.relayed = any(each.via == "relay" for each in self.telegrams)
        # A message names only a press time, so its cause is taken to be the first copy.
        stamps = {each.stamp: each for each in reversed(self.telegrams)}
        calls = [call for call in receiver.calls if call.said and call.said.stamp in stamps]
        self.cause = {id(call): stamps[call.said.stamp] for call in calls}
        self.calls, self.shown = calls, sorted((c for c in calls if c.shown), key=_shown_at)
        self.posts = [call for call in self.shown if not call.edit]
        self.needs = list(self._needs())

    def known_at(self, moment):
        return [each for each in self.telegrams if self._world.accepted_at[each] <= moment]

    def unmet(self, known, posts):
        """By name, with its class: what these posts leave a reader not knowing."""
        truth, posts = truth_of(known), standing(posts)
        if truth is None or truth.levels is None:
            return {"cancel": WARNING} if truth and posts else {}
        names = dict.fromkeys(self._unheard(truth, known, posts), self.watcher.urgency(truth))
        if self.may_seem_another(known) and [p.said.action for p in posts].count("new") > 1:
            return names  # Until JMA's own copy comes, these are two earthquakes.
        return names | dict.fromkeys(self._falls(truth, posts), STRONG_SHAKING)

    def may_be_folded(self, truth, moment):
        """It is weak, and three earthquakes came before it."""
        world = self._world
        earlier = {
            # A relay's later report may be taken for another earthquake.
            (each.quake, each.via == "relay" and (each.serial or 0) > 1)
            for each in world.scenario.telegrams
            if each.quake.kind == "earthquake" and each.quake is not self.quake
            if self.watcher.matches(each) and world.accepted_at[each] <= moment
        }
        great = max(truth.levels.values()) >= STRONG or (
            truth.located and truth.quake.magnitude > 6
        )
        exempt = great or self.watcher.mentions(truth) or self.quake.kind != "earthquake"
        return self.receiver.swarms == "fold" and len(earlier) >= 3 and not exempt

    def may_seem_another(self, known):
        """A relay's report that is weaker than the one before may be of another earthquake."""
        tops = [max(each.levels.values()) for each in sorted(known, key=_pressed) if each.levels]
        weaker = any(later < earlier for earlier, later in itertools.pairwise(tops))
        return self.relayed and self.quake.kind == "earthquake" and weaker

    def _unheard(self, truth, known, posts):
        watcher, said = self.watcher, [post.said for post in posts]
        if not watcher.matches(truth):
            return
        if not posts and not self.may_be_folded(truth, self._world.accepted_at[truth]):
            yield "first post"
        may_ping = self.receiver.pings and (watcher.is_loud(truth) or not self.receiver.quiet)
        if may_ping and watcher.mentions(truth) and not any(post.pinged for post in posts):
            yield "mention"
        if self.quake.kind == "eew":
            yield from self._forecast_rises(truth, known, said)
            return
        for site, level in watcher.sites(truth).items() if said else ():
            told = said[-1].sites.get(site, 0)
            # One step over an earlier strong intensity may be a return to it, which is no news.
            strong = level >= max(STRONG, watcher.intensity) and (told < STRONG or level > told + 1)
            if level > told if _is_tsunami(truth) else strong:
                yield f"rise of {site or 'all'} to {level}"

    def _forecast_rises(self, truth, known, said):
        """A forecast that falls needs no post, and so neither does its return."""
        watcher, level = self.watcher, self.watcher.level(truth)
        others = [each for each in known if each.levels and each.stamp != truth.stamp]
        lies = [each for each in known if each.lie]
        warned = watcher.warned(truth) and not any(map(watcher.warned, lies))
        if warned and not any(each.warning for each in said):
            yield "warning"
        below = [each.pressed for each in others if watcher.level(each) < level]
        fell = any(watcher.level(e) >= level and e.pressed < max(below, default=0) for e in others)
        # A relay's lie that is lower cannot be told from a fall.
        fell |= any(
            watcher.level(lie) < level <= watcher.level(e) and e.pressed < lie.pressed
            for lie in lies
            for e in others
        )
        overshot = fell or any(watcher.level(each) >= level for each in lies)
        higher = any(watcher.level(each) > level for each in others)
        if level >= STRONG and not (overshot or higher or any(e.sites[""] >= level for e in said)):
            yield f"rise to {level}"

    def _falls(self, truth, posts):
        for site, level in self.watcher.sites(truth).items() if posts else ():
            told = posts[-1].said.sites.get(site, 0)
            crosses = level < STRONG or level < self.watcher.intensity <= told
            far = (
                self.quake.kind == "earthquake"
                and told >= STRONG
                and (crosses or level <= told - 2)
            )
            if level < told if _is_tsunami(truth) else far:
                yield f"fall of {site or 'all'}"

    def _needs(self):
        accepted = [self._world.accepted_at[each] for each in self.telegrams]
        present, first = {}, {}
        for moment in sorted([*accepted, *map(_shown_at, self.posts)]):
            known = self.known_at(moment)
            unmet = self.unmet(known, [post for post in self.posts if post.shown_at <= moment])
            for name, need in list(present.items()):
                if unmet.get(name) != need.urgency:
                    del present[name]
                    need.ended = min(need.ended, moment)
            for name in sorted(unmet.keys() - present.keys()):
                truth = truth_of(known)
                need = present[name] = Need(name, truth, unmet[name], moment)
                origin = first.setdefault(name, need)
                need.born, need.ended = origin.began, self._deadline(origin, known)
                yield need

    def _deadline(self, need, known):
        """When it is too late to alarm anyone."""
        pressed = min([need.truth.pressed, *(each.pressed for each in known if each.lie)])
        if need.alarms and self.quake.kind == "eew":
            return pressed + self._world.scenario.eew_max_age
        late = need.name == "mention" and self.quake.kind != "tsunami"
        return pressed + _LATE_SECONDS if late else math.inf


def _pressed(telegram):
    return telegram.pressed


def _shown_at(call):
    return call.shown_at
