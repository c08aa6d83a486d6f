"""What must hold. It is judged from what the receivers saw, against the model in `owed`."""

import itertools
import math
from collections import Counter, defaultdict

from tests.simulation import excuses
from tests.simulation.notes import complaints_of_operator
from tests.simulation.owed import STRONG_SHAKING, WARNING, Reader, standing, truth_of
from tests.simulation.state import complaints_of_follower

_ALARMS = ("new", "escalation")
# In place of an hour, which would take too long to simulate second by second.
SUMMARY_GAP_SECONDS = 45
# A request that was claimed a moment ago still leaves.
_OUTDATED_SECONDS = 1


class Judge:
    def __init__(self, world):
        self._world, scenario = world, world.scenario
        quakes = dict.fromkeys(each.quake for each in scenario.telegrams)
        self._readers = {r: [Reader(r, q, world) for q in quakes] for r in scenario.receivers}
        self._outages, self._gate = excuses.of_outages(world), excuses.of_gate(world)

    def complaints(self):
        if self._world.left_waiting:
            yield f"{self._world.left_waiting} message(s) are left waiting"
        for receiver, readers in self._readers.items():
            found = [*receiver.violations, *self._summaries(receiver), *self._digests(receiver)]
            yield from (f"{receiver}: {each}" for each in found)
            for reader, check in itertools.product(readers, _OF_EACH_EVENT):
                yield from (f"{receiver}, {reader.quake}: {each}" for each in check(self, reader))
        yield from self._order_of_need()
        yield from self._shared_limit()
        yield from complaints_of_operator(self._world)
        yield from complaints_of_follower(self._world)

    def _excuses(self, reader, need):
        return [*self._outages, *excuses.of_receiver(reader, need)]

    def _all_arrives_promptly(self, reader):
        """This is also the check of the last word, of cancels and of mentions."""
        gate = self._gate if reader.receiver.behind_gate else []
        for need in reader.needs:
            idle = excuses.idle(need.began, need.ended, self._excuses(reader, need) + gate)
            if idle == math.inf:
                yield f"the {need.name} that was due at {need.began:.1f} s never came"
            elif idle > excuses.PROMPT_SECONDS:
                yield f"the {need.name} of {need.began:.1f} s waited {idle:.1f} s for no good reason"

    def _a_loss_is_listed(self, reader):
        last, max_age = reader.telegrams[-1], self._world.scenario.eew_max_age
        needs = [need for need in reader.needs if need.name == "first post"]
        if reader.quake.kind == "eew":
            owed = any(need.began < need.truth.pressed + max_age - 0.2 for need in needs[:1])
        else:
            owed = any(need.ended == math.inf for need in needs)
        if owed and reader.watcher.matches(last) and not reader.posts:
            name = self._world.scenario.name_of(reader.receiver)
            kind = reader.quake.kind
            if not any(r.destination == name and kind in r.thread for r in self._world.listed):
                yield "it is lost in silence"

    def _nothing_needless(self, reader):
        watcher, receiver = reader.watcher, reader.receiver
        for number, post in enumerate(reader.posts):
            said, known = post.said, reader.known_at(post.began + 0.1)
            known.append(reader.cause[id(post)])
            before = standing(reader.posts[:number])
            doubted = any(map(self._may_be_repeated, before))
            if not any(map(watcher.matches, known)):
                yield f"got {said}, which it was not owed"
            elif said.action == "cancel" and not any(each.levels is None for each in known):
                yield f"got {said}, and nothing was cancelled"
            elif (
                said.action == "new" and before and not (doubted or reader.may_seem_another(known))
            ):
                yield f"got {said} as news, although it had answered an earlier post"
            elif said.action == "update" and receiver.editable and not doubted:
                yield f"got {said} as a post, where an edit would do"

    def _once_and_in_order(self, reader):
        for earlier, later in itertools.pairwise(reader.posts):
            order = [reader.telegrams.index(reader.cause[id(each)]) for each in (earlier, later)]
            if order[1] < order[0] and not reader.relayed:
                yield f"got {later.said} after {earlier.said}"
            if later.said != earlier.said or (reader.relayed and later.said.action == "update"):
                continue
            if not self._may_be_repeated(earlier):
                yield f"got {later.said} twice, although it had answered"
            if earlier.headers.get("webhook-id") != later.headers.get("webhook-id"):
                yield f"got {later.said} twice, with two ids"

    def _nothing_outdated(self, reader):
        for number, post in enumerate(reader.posts, 1) if reader.receiver.chat else ():
            then, cause = post.began - _OUTDATED_SECONDS, reader.cause[id(post)]
            known = reader.known_at(then)
            # A message does not say whether a relay's copy or JMA's own was its cause.
            copies = [t for t in reader.known_at(post.began + 0.1) if t.stamp == cause.stamp]
            old = all(each in known[:-1] for each in (cause, *copies))
            if post.said.action == "cancel" or not old or self._in_outage(then):
                continue
            stale = reader.unmet(known, reader.posts[:number]).keys() - {"mention"}
            still_due = (n for n in reader.needs if n.name in stale and n.ended > post.shown_at)
            if need := next(still_due, None):
                yield f"got {post.said} when it was outdated by a {need.name}"

    def _no_needless_mention(self, reader):
        watcher = reader.watcher
        for post in (each for each in reader.posts if each.pinged):
            known = [*reader.known_at(post.began + 0.1), reader.cause[id(post)]]
            # A fall may stand for an alarm that was tried, and never answered.
            alarms = [c for c in reader.calls if c.said.action in _ALARMS and not c.edit]
            tried = [call for call in alarms if call.began < post.began]
            unanswered = tried and (tried[-1].failed or self._may_be_repeated(tried[-1]))
            stands_in = post.said.action != "cancel" and unanswered
            alarming = post.said.action in _ALARMS or stands_in
            if not (alarming and any(map(watcher.mentions, known))):
                yield f"was pinged by {post.said}"
            if reader.receiver.quiet and not any(watcher.is_loud(t) or t.warned for t in known):
                yield f"was woken in its quiet hours by {post.said}"

    def _a_program_gets_every_action(self, reader):
        first = next(filter(reader.watcher.matches, reader.telegrams), None)
        lost = reader.quake.kind == "eew" or reader.receiver.was_refused
        folds, heard = (
            reader.receiver.swarms == "fold" and reader.quake.kind == "earthquake",
            [post.said.stamp for post in reader.posts],
        )
        if (
            first
            and first.stamp not in heard
            and not (reader.receiver.chat or lost or folds or reader.relayed)
        ):
            yield f"never got the action of {first.stamp}"

    def _the_last_update_arrives(self, reader):
        truth, receiver = truth_of(reader.telegrams), reader.receiver
        # The others are cancels, and the edits that strike a cancelled message through.
        messages = [call for call in reader.shown if reader.cause[id(call)].levels]
        if not (truth.levels and standing(reader.posts)) or truth.quake.kind == "tsunami":
            return
        expires = truth.quake.kind == "eew" and any("eew" in r.thread for r in self._world.listed)
        if receiver.updates == "all" and not (receiver.was_refused or expires):
            shown, true = messages[-1].said.sites, reader.watcher.sites(truth)
            if any(shown.get(site) != level for site, level in true.items()):
                yield f"is left with an old state: {messages[-1].said}"

    def _summaries(self, receiver):
        shown = sorted(
            (c for c in receiver.calls if c.shown and c.summary), key=lambda c: c.shown_at
        )
        by_region = defaultdict(list)
        for call in shown:
            by_region[call.summary[0]].append(call)
        folded = [
            reader
            for reader in self._readers[receiver]
            if reader.quake.kind == "earthquake" and not reader.calls
            if reader.watcher.matches(truth_of(reader.telegrams))
        ]
        counted = sum(calls[-1].summary[1] for calls in by_region.values())
        if counted < len(folded) and not receiver.was_refused:
            yield f"is left with summaries of {counted} earthquakes, for {len(folded)}"
        for calls in by_region.values():
            for earlier, later in itertools.pairwise(call for call in calls if not call.edit):
                too_soon = later.began - earlier.began < SUMMARY_GAP_SECONDS or receiver.editable
                if too_soon and not self._may_be_repeated(earlier):
                    yield f"got a second summary at {later.began:.1f} s"

    def _digests(self, receiver):
        if not receiver.digest or receiver.was_refused:
            return
        calls = [call for call in receiver.calls if call.shown and call.digest]
        for earlier, later in itertools.pairwise(calls):
            if earlier.digest == later.digest and not self._may_be_repeated(earlier):
                yield "got a digest twice"
        listed = Counter(
            minute for minutes in dict(c.digest for c in calls).values() for minute in minutes
        )
        for reader in self._readers[receiver]:
            times, stands = listed[reader.quake.minute], truth_of(reader.telegrams).levels
            # A relay's report that follows a cancel cannot be known for the same earthquake.
            most = 1 + (reader.relayed and any(each.cancel for each in reader.telegrams))
            most += reader.may_seem_another(reader.telegrams)
            if reader.quake.kind == "earthquake" and (times > most or (stands and not times)):
                yield f"has {reader.quake} in {times} digests"

    def _order_of_need(self):
        """No request through the gate passes a reader who is free and has a greater need."""
        readers = [each for r, own in self._readers.items() if r.behind_gate for each in own]
        free = [(r, n, self._excuses(r, n)) for r in readers for n in r.needs]
        for sender in readers:
            for post in sender.posts:
                urgency, level = self._best_claim(sender, post)
                for reader, need, excused in free:
                    since = post.began - _OUTDATED_SECONDS
                    if (
                        reader.receiver is sender.receiver
                        or not need.began < since < post.began < need.ended
                    ):
                        continue
                    first_posts = need.name == "first post" and reader.quake is sender.quake
                    # Without updates, a post keeps the figure that it was decided with.
                    at = post.began if reader.receiver.updates == "all" else need.began + 0.01
                    truth = truth_of(reader.known_at(at))
                    endangered = first_posts and truth and reader.watcher.level(truth) > level
                    greater = need.urgency < urgency or (need.urgency == urgency and endangered)
                    if (
                        greater
                        and excuses.idle(since, post.began, excused) > _OUTDATED_SECONDS - 0.01
                    ):
                        yield f"{reader.receiver}, {reader.quake}: the {need.name} of {need.began:.1f} s waited behind {sender.receiver}"

    def _best_claim(self, sender, post):
        """The best class and the highest level that a post may have been waiting with."""
        known = [t for t in sender.known_at(post.began + 0.1) if t.levels] or sender.telegrams[:1]
        urgency = min(map(sender.watcher.urgency, known))
        if post.said.action not in _ALARMS or standing(sender.posts) != sender.posts:
            urgency = min(urgency, WARNING if post.said.action == "cancel" else STRONG_SHAKING)
        return urgency, max(map(sender.watcher.level, known))

    def _shared_limit(self):
        for call in (c for r in self._readers for c in r.calls if c.over_shared_limit):
            if not self._in_outage(call.began - _OUTDATED_SECONDS):
                yield f"the bot went over its global limit at {call.began:.1f} s"

    def _in_outage(self, moment):
        return any(
            began < moment + _OUTDATED_SECONDS and moment < end for began, end in self._outages
        )

    def _may_be_repeated(self, call):
        """Its answer was lost, or its process died before it could store that."""
        if call.answer_lost or call.ended is None:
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


_OF_EACH_EVENT = (
    Judge._all_arrives_promptly,
    Judge._a_loss_is_listed,
    Judge._nothing_needless,
    Judge._once_and_in_order,
    Judge._nothing_outdated,
    Judge._no_needless_mention,
    Judge._a_program_gets_every_action,
    Judge._the_last_update_arrives,
)
