"""What each destination is owed, as the engine decides when nothing goes wrong."""

from collections import defaultdict
from typing import NamedTuple

from bot.engine import Freshness, Watch, advance
from bot.engine.swarms import Swarms
from bot.telegram import Intensity
from bot.telegram.values import JST


class Owed(NamedTuple):
    action: str
    # The causing telegram: its place among all, and its id.
    place: int
    cause: str
    # It must go at once; or, where messages are edited, ten seconds after the last escalation.
    urgent: bool
    may_be_paced: bool


class Expected:
    """What calm must leave alone is worked out here, from the manual and not by the engine."""

    def __init__(self, telegrams, setup):
        self.owed = defaultdict(list)
        # Each telegram's place and thread, by its press time.
        self.places = {}
        # By destination: how many earthquakes its summary counts at the end.
        self.summarised = {}
        self.complaints = []
        threads, stored = {}, defaultdict(dict)
        for place, (_, (telegram, _)) in enumerate(telegrams):
            for step in advance(threads.values(), [telegram], setup.rules, Freshness()):
                swarms = Swarms(setup.rules, stored.__getitem__)
                folded = swarms.fold(step)
                for names, summary, _ in swarms.changed_summaries():
                    self.summarised |= dict.fromkeys(names, len(summary.members))
                stored.update(list(swarms.changed_regions()))
                self.places[f"{telegram.pressed_at.astimezone(JST):%H%M%S}"] = (
                    place,
                    step.thread.id,
                )
                self._add(place, folded, threads.get(step.thread.id))
                self._check_folding(step)
                threads[step.thread.id] = folded.thread

    def _add(self, place, step, before):
        kind = step.thread.kind
        for decision in step.decisions:
            name, action = decision.destination, decision.action
            alarming = kind in ("eew", "tsunami") or (
                name in step.thread.told and _is_exempt(step, decision)
            )
            urgent = action == "cancel" or (alarming and action != "update")
            paced = (kind, action) == ("eew", "escalation") and not (
                decision.mentions or _warns_anew(before.told[name], decision.told)
            )
            owed = Owed(action.value, place, step.cause.id, urgent, paced)
            self.owed[name, step.thread.id].append(owed)

    def _check_folding(self, step):
        for decision in step.decisions:
            if _is_exempt(step, decision) and not self.owed[decision.destination, step.thread.id]:
                self.complaints.append(f"{step.thread.id} was folded for {decision.destination}")


def _is_exempt(step, decision):
    watch = Watch.of_keys(decision.told.everywhere, decision.told.places)
    strong = (step.state.intensity.over(watch) or 0) >= Intensity.FIVE_LOWER
    return step.thread.kind != "earthquake" or strong or bool(decision.mentions)


def _warns_anew(before, after):
    """The thread's first warning, or the first of a place that a rule lists."""
    listed = [place.regions for place in Watch.of_keys(False, after.places).places]
    return any(
        set(regions).isdisjoint(before.warned) and not set(regions).isdisjoint(after.warned)
        for regions in (*listed, after.warned)
    )
