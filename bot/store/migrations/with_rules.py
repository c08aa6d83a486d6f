"""The part of an upgrade that needs the operator's rules, which no migration can see.

A migration leaves a mark in the database. The first process that has both the database and the
rules does this work and removes the mark, before it decides or sends anything.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sqlalchemy import Connection, select, update

from bot.areas import area_by_key
from bot.engine import Recipient, Rule, RuleSet, Thread, state_of
from bot.engine.decide.recipient import Figures, RuleReference, WatchedPlaces
from bot.engine.decide.recognise import Recogniser, places_of
from bot.engine.decide.view import WatchedViews, alarming_values
from bot.store import key_values, schema, threads
from bot.store.codec import report_unreadable
from bot.store.destinations import Described
from bot.support.grouping import grouped
from bot.telegram import Kind

_MARK = "upgrade needs rules"
# Migration 0004 gives each destination from schema 0001 a temporary `identity`: this prefix and
# the name of its send queue (lane).
_LANE_PREFIX = "lane "


def is_pending(connection: Connection) -> bool:
    """Return true if a migration has left work that needs the operator's rules.

    This takes a lock, so other instances that ask wait until this transaction ends.
    """
    return bool(key_values.get_locked(connection, _MARK, False))


def identify_destinations(connection: Connection, configured: Sequence[Described]) -> None:
    """Set the `identity` of each destination from schema 0001, using the rules file."""
    table = schema.destinations
    query = select(table.c.key, table.c.identity).where(table.c.identity.startswith(_LANE_PREFIX))
    lanes_by_key = {}
    for key, identity in connection.execute(query.order_by(table.c.key)).all():
        lanes_by_key[key] = identity.removeprefix(_LANE_PREFIX)

    # `key` is the destination's old name. A Discord or Slack `lane` is derived from the address, so
    # matching on it finds a destination that was renamed during the upgrade.
    unmatched = list(configured)
    for needs_name, needs_lane in ((True, True), (False, True), (True, False)):
        for key, lane in list(lanes_by_key.items()):
            for destination in unmatched:
                name_fits = destination.name == key or not needs_name
                lane_fits = destination.lane == lane or not needs_lane
                if name_fits and lane_fits:
                    identified = update(table).values(identity=destination.identity)
                    connection.execute(identified.where(table.c.key == key))
                    unmatched.remove(destination)
                    del lanes_by_key[key]
                    break


def complete_threads(
    connection: Connection,
    rules: RuleSet,
    names_by_key: Mapping[str, str],
    renamed_rules: Mapping[str, str],
) -> None:
    """Fill in what earlier releases did not record about each thread, and mark the upgrade done.

    `names_by_key` maps a destination's key to its name, where the two differ. `renamed_rules` maps
    the old stored name of each subscription's rule to its present name.
    """
    telegrams = threads.TelegramCache()
    has_sites = any(rule.sites for rule in rules.rules)
    for thread_id in connection.scalars(select(schema.threads.c.id)).all():
        told = threads.told_of(connection, thread_id)
        # Reading a thread's telegrams is slow, so skip a thread whose records are already complete.
        lacks_checksums = not all(recipient.says for recipient in told.values())
        if not lacks_checksums and not (told and has_sites):
            continue
        thread = threads.by_id(connection, telegrams, thread_id)
        assert thread is not None
        try:
            told = ThreadCompleter(thread, rules, renamed_rules).complete_all(told, names_by_key)
        except (ValueError, LookupError) as error:
            # One damaged thread must not keep yurebot from starting.
            report_unreadable(f"thread {thread_id}", str(error))
            continue
        threads.save_told(connection, thread_id, told)
    key_values.forget(connection, _MARK)


class ThreadCompleter:
    """Fills the gaps in one thread's old records of alerts, using its telegrams and the rules."""

    def __init__(self, thread: Thread, rules: RuleSet, renamed_rules: Mapping[str, str]) -> None:
        self._rules = rules
        self._renamed_rules = renamed_rules
        self._state = state_of(thread.kind, thread.standing)
        self._views = WatchedViews(self._state)
        self._recogniser = Recogniser(rules, thread.kind, thread.drill, thread.standing)

    def complete_all(
        self, told: Mapping[str, Recipient], names_by_key: Mapping[str, str]
    ) -> dict[str, Recipient]:
        """Complete each destination's record. The result maps destination keys to the records."""
        completed = {}
        for recipient, keys in grouped(list(told), told.values()):
            # Destinations with the same record and the same rules share the result.
            results: dict[Sequence[Rule] | None, Recipient] = {}
            for key in keys:
                name = names_by_key.get(key, key)
                own_rules = self._rules.to.get(name)
                if own_rules not in results:
                    results[own_rules] = self._complete(recipient, name)
                completed[key] = results[own_rules]
        return completed

    def _complete(self, told: Recipient, destination: str) -> Recipient:
        told = replace(
            told, rules=self._renamed(told.rules), followed_rules=self._renamed(told.followed_rules)
        )
        matched: list[Rule] = []
        followed: list[Rule] = []
        # A destination that is switched off or removed has no entry in `self._rules.to`.
        if destination in self._rules.to:
            matched = self._matched_rules(told, destination)
            followed = self._followed_rules(told, destination)

        if not told.says:
            told = self._with_figures(told, followed)
        holding = [rule for rule in matched if rule.holds(self._state)]
        sites_met = self._views.named_sites_met(holding)
        told = replace(told, posted=replace(told.posted, sites_met=sites_met))

        if matched and _lack_fingerprints(told.rules):
            watched = told.watched.joined_with(places_of(matched, self._state.kind))
            told = replace(told, rules=tuple(map(RuleReference.to, matched)), watched=watched)
        if followed and _lack_fingerprints(told.followed_rules):
            told = replace(told, followed_rules=tuple(map(RuleReference.to, followed)))
        return replace(told, watched=_with_every_place_listed(told.watched))

    def _renamed(self, references: Sequence[RuleReference]) -> tuple[RuleReference, ...]:
        renamed = []
        for reference in references:
            name = self._renamed_rules.get(reference.name, reference.name)
            renamed.append(replace(reference, name=name))
        return tuple(renamed)

    def _matched_rules(self, told: Recipient, destination: str) -> list[Rule]:
        """Return this destination's current rules that matched the thread before the upgrade."""
        recogniser = self._recogniser
        recognised = recogniser.rules_of(destination, told)
        if not _lack_fingerprints(told.rules):
            return recognised
        # Schema 0001 stored only the rules' names, which may have changed since. Assume that a rule
        # was renamed if earlier alerts to this destination covered all its places and mentions.
        candidates = []
        for rule in self._rules.to[destination]:
            if rule not in recognised and recogniser.adds_nothing(rule, told):
                candidates.append(rule)
        if len(candidates) > len(told.rules) - len(recognised):
            candidates = [rule for rule in candidates if recogniser.held_before(rule, destination)]
        return self._rules.in_file_order({*recognised, *candidates})

    def _followed_rules(self, told: Recipient, destination: str) -> list[Rule]:
        """Find, among today's rules, those that matched the early warning before the upgrade."""
        recognised = self._recogniser.followed_rules_of(destination, told)
        if recognised or not _lack_fingerprints(told.followed_rules):
            return recognised
        # Only the rules' names were stored, and no rule has those names now. Look instead for early
        # warning rules whose places are all in the stored record.
        renamed = []
        for rule in self._rules.to[destination]:
            if Kind.EEW not in rule.kinds or not rule.wants_outcome:
                continue
            if rule.watch.everywhere:
                had_the_places = told.watched.everywhere
            else:
                had_the_places = set(rule.place_keys) <= set(told.watched.places)
            if had_the_places:
                renamed.append(rule)
        return renamed

    def _with_figures(self, told: Recipient, followed: Sequence[Rule]) -> Recipient:
        """Add the figures that schemas 0001 and 0002 did not store, as if they had been sent."""
        watch = told.watched.watch
        view = self._views.of(watch)
        # Under schema 0001, watching a city meant watching every coast of its region. Drop the
        # coasts that are no longer watched, or their warnings would seem to have been lifted.
        own_coasts = {coast.code for coast in self._state.coasts_in(watch)}
        other_coasts = self._state.coasts.keys() - own_coasts
        grades = {code: n for code, n in told.posted.grades.items() if code not in other_coasts}
        posted = replace(
            _with_stored_figures(view.figures, told.posted),
            warned=told.posted.warned,
            grades=grades,
            heights=told.posted.heights,
        )
        highs = {**alarming_values(self._state, followed), **told.highs}
        return replace(told, posted=posted, says=view.says, highs=highs)


def _with_stored_figures(current: Figures, stored: Figures) -> Figures:
    """Return the current figures, except for the numbers that the earlier release did store."""
    figures = replace(current, wave=stored.wave or current.wave)
    if stored.shaking is None or current.shaking is None:
        return figures
    was = stored.shaking
    now = current.shaking
    shaking = replace(
        was,
        national_intensity=was.national_intensity or now.national_intensity,
        long_period=now.long_period if was.long_period is None else was.long_period,
        magnitude=was.magnitude or now.magnitude,
        intensity_by_place={**now.intensity_by_place, **was.intensity_by_place},
        long_period_by_place={**now.long_period_by_place, **was.long_period_by_place},
    )
    return replace(figures, shaking=shaking)


def _lack_fingerprints(references: Sequence[RuleReference]) -> bool:
    return any(not reference.fingerprint for reference in references)


def _with_every_place_listed(watched: WatchedPlaces) -> WatchedPlaces:
    """Add to `watched.sites` each of `watched.places` that no entry there covers yet.

    This is needed because schema 0001 stored only `places`.
    """
    covered: set[str] = set()
    for key in watched.sites:
        if area := area_by_key(key):
            covered.update(place.key for place in area.places)
    uncovered = tuple(key for key in watched.places if key not in covered)
    return watched.joined_with(WatchedPlaces(sites=uncovered))
