"""Share between instances which problems each has, and which the operator has been told of."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from sqlalchemy import Connection
from typing_extensions import TypedDict

from bot.problems.events import EVENTS, Problem
from bot.store import Database, key_values, leases
from bot.support.reasons import Reason, as_data, from_data

_ROSTER_KEY = "problems"
# An instance is dropped from the list of running instances unless it renews its entry within this
# time. That is longer than it takes to send a note to the operator.
_LEASE_SECONDS = 15


class _Member(TypedDict):
    """One running instance, as it is stored."""

    # The id is drawn at random when the process starts.
    id: str
    # The operator sees the instance under this name.
    instance: str
    # Each of the instance's present problems is stored as a list of its fields.
    problems: list[list[Any]]
    # The instance is dropped from the list at this monotonic time, unless it renews this entry.
    until: float


class _StoredRoster(TypedDict, total=False):
    # The members are in the order in which they joined.
    members: list[_Member]
    # These problems have been reported to the operator as begun, and not yet as ended.
    told: list[list[Any]]


class Roster:
    """The list of the instances on one database, with their problems and what has been reported.

    The instance that has been on the list longest sends the operator's notes. Each instance keeps
    a copy in memory, and works from that copy while the database fails.
    """

    def __init__(self, database: Database, instance: str) -> None:
        self._database = database
        self._instance = instance
        self._id = os.urandom(8).hex()
        # These problems have been reported to the operator as begun, and not yet as ended.
        self.told: dict[str, Problem] = {}
        # These changes to `told` are not stored yet. A value of `None` removes that problem.
        self._unsaved: dict[str, Problem | None] = {}
        self._members: list[_Member] = []
        # True if the last attempt to synchronise with the database succeeded.
        self._synchronised = False

    @property
    def rank(self) -> int:
        """The number of running instances that joined the list before this one."""
        for position, member in enumerate(self._members):
            if member["id"] == self._id:
                return position
        return 0

    @property
    def _other_members(self) -> list[_Member]:
        return [member for member in self._members if member["id"] != self._id]

    def all_problems(self, own: Sequence[Problem]) -> list[Problem]:
        """Return this instance's problems and those of the others, without repeats.

        If only some instances have a problem, their names are added to its reason.
        """
        reports = [(self._instance, own)]
        for member in self._other_members:
            reports.append((member["instance"], _decode(member["problems"])))

        by_key: dict[str, Problem] = {}
        affected: dict[str, list[str]] = defaultdict(list)
        for instance, problems in reports:
            for problem in problems:
                by_key.setdefault(problem.key, problem)
                affected[problem.key].append(instance)

        merged = []
        for key, problem in by_key.items():
            reason = problem.reason
            if len(affected[key]) < len(reports):
                reason = Reason("on_instances", reason=reason, instances=", ".join(affected[key]))
            merged.append(problem._replace(reason=reason))
        return merged

    def others_all_have(self, problem: Problem) -> bool:
        """Return true if every other instance has this problem, or if there is no other."""
        return all(problem in _decode(member["problems"]) for member in self._other_members)

    def record(self, problem: Problem, ended: bool) -> None:
        """Record that the operator has been told of a problem's beginning, or of its end."""
        self._unsaved[problem.key] = None if ended else problem
        self.told = _with_changes(self.told, self._unsaved)

    async def synchronise(self, own: Sequence[Problem] | None) -> None:
        """Store this instance's problems and read the others'. Pass `None` to leave the list."""
        if self._synchronised and not self._database.shared and not self._unsaved:
            return
        after_outage = bool(self._members) and not self._synchronised
        self._synchronised = False
        store = partial(self._store, own, dict(self._unsaved), after_outage)
        self._members, self.told = await self._database.run(store)
        self._unsaved = {}
        self._synchronised = True

    def _store(
        self,
        own: Sequence[Problem] | None,
        changes: dict[str, Problem | None],
        after_outage: bool,
        connection: Connection,
    ) -> tuple[list[_Member], dict[str, Problem]]:
        """Update the stored roster, and return its live members and its reported problems."""
        stored = key_values.get_locked(connection, _ROSTER_KEY, {}, _StoredRoster)
        now = self._database.clock.monotonic()
        told = {problem.key: problem for problem in _decode(stored.get("told", []))}
        told = _with_changes(told, changes)

        members = {member["id"]: member for member in stored.get("members", [])}
        if own is None:
            members.pop(self._id, None)
        else:
            members[self._id] = _Member(
                id=self._id,
                instance=self._instance,
                problems=_encode(own),
                until=now + _LEASE_SECONDS,
            )
        live = []
        # A database that is not shared has only one instance, so it needs no list of members.
        if self._database.shared:
            ends = {holder: member["until"] for holder, member in members.items()}
            for holder, end in leases.still_held(ends, now, _LEASE_SECONDS, after_outage).items():
                live.append(members[holder] | {"until": end})
        key_values.put(connection, _ROSTER_KEY, {"members": live, "told": _encode(told.values())})
        return live, told


def _encode(problems: Iterable[Problem]) -> list[list[Any]]:
    """Return each problem as a list of its fields, which can be stored as JSON."""
    stored = []
    for problem in problems:
        stored.append([as_data(value) for value in problem])
    return stored


def _decode(stored: list[list[Any]]) -> list[Problem]:
    """Read stored problems, skipping incomplete ones and ignoring unknown events and fields.

    During an upgrade, another instance may store events that this one does not know.
    """
    problems = []
    for fields in stored:
        if len(fields) >= 3 and fields[0] in EVENTS:
            values = [from_data(value) for value in fields[:4]]
            problems.append(Problem(*values))
    return problems


def _with_changes(
    told: dict[str, Problem], changes: dict[str, Problem | None]
) -> dict[str, Problem]:
    """Return a copy of `told` with the changes applied. A change to `None` removes that key."""
    changed = dict(told)
    for key, problem in changes.items():
        if problem is None:
            changed.pop(key, None)
        else:
            changed[key] = problem
    return changed
