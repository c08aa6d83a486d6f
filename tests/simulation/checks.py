"""What must hold at the end. It is judged from what the receivers saw."""

import itertools
from collections import defaultdict

import orjson

from tests.simulation.notes import complaints_of_operator
from tests.simulation.owed import Expected
from tests.simulation.platforms import Teams

_ALARMS, _RETRACTIONS = ("new", "escalation"), ("cancel", "downgrade")
# An edit that is in flight gets a quarter of a second, and commits take a little.
_PROMPT_SECONDS = 0.6
# After an outage, delivery looks again within a second, and lets other instances renew first.
_RECOVERY_SECONDS = 2.6
_PACE_SECONDS = 10
# In place of an hour, which would take too long to simulate second by second.
SUMMARY_GAP_SECONDS = 45


class Judge:
    def __init__(self, world, first_setup):
        """In `first_setup`, destinations still have their receivers' own names."""
        self._world = world
        self._expected = Expected(world.scenario.telegrams, first_setup)
        self._owed, self._places = self._expected.owed, self._expected.places
        # When the telegrams were pressed whose alerts came to nothing.
        self._losses = []

    def complaints(self):
        world = self._world
        yield from self._expected.complaints
        for row in world.listed:
            if row.state == "waiting" or not row.reason:
                yield f"{row.action} of {row.thread} to {row.destination} is left {row.state}"
        for receiver in world.scenario.receivers:
            threads = {thread for _, thread in self._places.values()}
            found = itertools.chain(
                receiver.violations,
                self._of_summaries(receiver),
                *(self._of_thread(receiver, thread) for thread in sorted(threads)),
            )
            yield from (f"{receiver}: {each}" for each in found)
        yield from complaints_of_operator(world, self._losses)

    def _place(self, call):
        return self._places[call.pressed][0]

    def _of_summaries(self, receiver):
        shown = [c for c in receiver.calls if c.shown and c.summarised is not None]
        shown.sort(key=lambda call: call.shown_at)
        name, count = self._world.scenario.names[receiver], shown[-1].summarised if shown else 0
        listed = any(r.destination == name and "swarm" in r.thread for r in self._world.listed)
        if count != self._expected.summarised.get(receiver.name, 0) and not listed:
            yield f"is left with a summary of {count} earthquakes"
        for earlier, later in itertools.pairwise(call for call in shown if not call.edit):
            too_soon = later.began - earlier.began < SUMMARY_GAP_SECONDS or receiver.editable
            if too_soon and not (earlier.answer_lost or self._died_before_recording(earlier)):
                yield f"got a second summary at {later.began:.1f} s"

    def _of_thread(self, receiver, thread):
        calls = [c for c in receiver.calls if c.pressed and self._places[c.pressed][1] == thread]
        shown = sorted((call for call in calls if call.shown), key=lambda call: call.shown_at)
        posts = [call for call in shown if not call.edit]
        owed = self._owed[receiver.name, thread]
        if too_old := self._too_old(thread):
            # They alarm nobody, so the thread may have gone another way than `owed`.
            self._losses += too_old
            yield from self._in_order(posts)
            if owed and owed[-1].action == "cancel" and posts and posts[-1].action != "cancel":
                yield f"saw an alert of {thread}, and never its cancel"
            return
        messages = [e for e in owed if e.action != "update" or receiver.wants_every_update]
        carriers = defaultdict(list)
        for post in posts:
            # One that had to wait may say the latest, and an update may be the first to arrive.
            before = [each for each in owed if each.place <= self._place(post)]
            due = [e for e in before if e in messages and e.action == post.action][-1:]
            if not before or (not due and post.action not in ("new", "update")):
                yield f"got {post.action} {post.pressed}, which it was not owed"
                continue
            is_update = post.action == "update" or not due
            last = next(e for e in reversed(before) if e.action != "update")
            stands_in = post.action == "new" and (last.action == "escalation" or before[-1] != last)
            if stands_in and self._is_listed(receiver, thread, due[0] if due else last):
                due = [last] if not self._is_listed(receiver, thread, last) else before[-1:]
            carriers[before[-1] if is_update and not stands_in else (due or before)[-1]].append(
                post
            )
        yield from self._all_arrived(receiver, thread, messages, carriers, posts)
        yield from self._last_word(receiver, thread, owed, shown)
        yield from self._in_order(posts)
        for each, repeats in carriers.items():
            yield from self._once(each, repeats)
            # Teams keeps a part of its quota from earthquakes' reports.
            rationed = isinstance(receiver, Teams) and thread.startswith("earthquake")
            if each.urgent and not (rationed and each.action != "cancel"):
                yield from self._promptly(receiver, each, repeats[0], calls)

    def _too_old(self, thread):
        """The press times of its early warnings that could not be stored within `max_age`."""
        scenario, accepted_at = self._world.scenario, self._world.accepted_at
        own = (scenario.telegrams[place] for place, each in self._places.values() if each == thread)
        return [
            at
            for at, (telegram, _) in own
            if telegram.kind == "eew" and accepted_at[telegram.id] - at > scenario.eew_max_age - 0.1
        ]

    def _is_listed(self, receiver, thread, owed):
        name = self._world.scenario.names[receiver]
        return any(
            (row.destination, row.thread, row.action) == (name, thread, owed.action)
            and orjson.loads(row.alert)["cause"] == owed.cause
            for row in self._world.listed
        )

    def _all_arrived(self, receiver, thread, messages, carriers, posts):
        for each in messages:
            if each in carriers:
                continue
            later = [e.action for e in messages if e.place > each.place]
            if receiver.editable and each.may_be_paced and {"escalation", "cancel"} & {*later}:
                continue  # What overtook it is checked in its turn.
            seen = [post.action for post in posts if self._place(post) < each.place]
            if each.action in _RETRACTIONS and seen and seen[-1] != "cancel":
                yield f"saw an alert of {thread}, and never its {each.action}"
            elif not self._is_listed(receiver, thread, each):
                yield f"{each.action} of {thread} (telegram {each.place}) is lost in silence"
            elif each.action in _ALARMS:
                self._losses.append(self._world.scenario.telegrams[each.place].at)

    def _last_word(self, receiver, thread, owed, shown):
        if not owed or owed[-1].action != "update" or self._is_listed(receiver, thread, owed[-1]):
            return
        if not shown or self._place(shown[-1]) != owed[-1].place:
            yield f"is left with an old state of {thread}"

    def _in_order(self, posts):
        for earlier, later in itertools.pairwise(posts):
            if self._place(later) < self._place(earlier):
                yield f"got {later.action} {later.pressed} after {earlier.action} {earlier.pressed}"

    def _once(self, owed, repeats):
        for earlier, later in itertools.pairwise(repeats):
            if not (earlier.answer_lost or self._died_before_recording(earlier)):
                yield f"got {owed.action} {later.pressed} twice, although it had answered"
            if earlier.headers.get("webhook-id") != later.headers.get("webhook-id"):
                yield f"got {owed.action} {later.pressed} twice, with two ids"

    def _died_before_recording(self, call):
        if call.ended is None:
            return True
        recordable_at = call.ended
        for outage in sorted(self._world.outages, key=lambda outage: outage.began):
            if outage.began > recordable_at + 0.1 or outage.ended < call.began - 2.6:
                continue
            if outage.process is call.process and outage.ended > call.began:
                return True
            # A frozen process may be holding SQLite's lock.
            recordable_at = max(recordable_at, outage.ended + 0.6)
        return False

    def _promptly(self, receiver, owed, post, of_thread):
        began, excuses = self._world.accepted_at[owed.cause], list(self._excuses(receiver, post))
        if self._places[post.pressed][1].startswith("earthquake") and owed.action != "cancel":
            excuses += [(call.began, call.holds_reports_until + 0.2) for call in receiver.calls]
        if receiver.editable and owed.may_be_paced:
            escalations = (c for c in of_thread if c.action == "escalation" and not c.edit)
            unknown = self._uncounted(self._world.outages)
            excuses += [
                (call.began, (call.ended or call.began) + _PACE_SECONDS + unknown)
                for call in escalations
                if call.began < post.began
            ]
        idle, covered_until = 0, began
        for start, end in sorted(excuses):
            idle += max(0, min(start, post.began) - covered_until)
            covered_until = max(covered_until, min(start, post.began), min(end, post.began))
        idle += max(0, post.began - covered_until)
        if idle > _PROMPT_SECONDS:
            yield f"urgent {owed.action} {post.pressed} waited {idle:.1f} s for no good reason"

    def _uncounted(self, outages):
        """After a step of the wall clock, a restart cannot tell how long it took."""
        return sum(o.ended - o.began + 1 for o in outages if self._world.clock_stepped)

    def _excuses(self, receiver, post):
        """The times in which a new message could not go. No edit and no map gives one."""
        for outage in self._world.outages:
            yield outage.began, outage.ended + _RECOVERY_SECONDS
        failures, earlier = defaultdict(int), [c for c in receiver.calls if c.began < post.began]
        for call in earlier:
            ended = call.ended or call.process.died_at
            meanwhile = (o for o in self._world.outages if ended < o.began < call.holds_until)
            held_until = call.holds_until + self._uncounted(meanwhile)
            yield call.began, held_until + (ended - call.began) + 0.05
            if call.edit:
                continue
            pause, thread = receiver.spacing, call.pressed and self._places[call.pressed][1]
            if call.failed:
                failures[thread] += 1
                pause = max(pause, min(60, 0.25 * 2 ** (failures[thread] - 1)))
            # The message ahead of it may have had to give an edit its moment too.
            yield call.began - 0.3, ended + pause + 0.05
        if isinstance(receiver, Teams):
            for first, last in zip(earlier, earlier[24:], strict=False):
                yield last.began, (first.ended or first.began) + 300.1
