"""What the instances on one database know together: their problems, and what has been told."""

import os
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from sqlalchemy import Connection
from typing_extensions import TypedDict

from bot.problems.events import EVENTS, Problem
from bot.store import Database, key_values, leases
from bot.support.reasons import Reason, as_data, from_data

_FACT = "problems"
# Longer than sending a note can take.
_LEASE_SECONDS = 15


class _Member(TypedDict):
    id: str
    instance: str
    problems: list[list[Any]]
    until: float


class _Stored(TypedDict, total=False):
    members: list[_Member]
    told: list[list[Any]]


class Roster:
    """A copy in memory, which is all there is while the database fails.

    The instance that has been on it longest writes the notes.
    """

    def __init__(self, database: Database, instance: str) -> None:
        self._database, self._instance = database, instance
        self._id = os.urandom(8).hex()
        self.told: dict[str, Problem] = {}
        # Changes of `told` that are not stored yet. `None` removes one.
        self._unsaved: dict[str, Problem | None] = {}
        self._members: list[_Member] = []
        self._synchronised = False

    @property
    def rank(self) -> int:
        """How many instances come before this one."""
        return next((n for n, member in enumerate(self._members) if member["id"] == self._id), 0)

    def problems(self, own: Sequence[Problem]) -> Iterator[Problem]:
        """Every instance's, each once. One that not all of them have says where it is."""
        others = [member for member in self._members if member["id"] != self._id]
        lists = [(self._instance, own), *((m["instance"], _read(m["problems"])) for m in others)]
        found: dict[str, tuple[Problem, list[str]]] = {}
        for instance, problems in lists:
            for problem in problems:
                found.setdefault(problem.key, (problem, []))[1].append(instance)
        for problem, instances in found.values():
            where = Reason("on_instances", reason=problem.reason, instances=", ".join(instances))
            yield problem._replace(reason=where) if len(instances) < len(lists) else problem

    def others_all_have(self, problem: Problem) -> bool:
        others = [member for member in self._members if member["id"] != self._id]
        return all(problem in _read(member["problems"]) for member in others)

    def record(self, problem: Problem, ended: bool) -> None:
        """The operator has heard of its beginning, or of its end."""
        self._unsaved[problem.key] = None if ended else problem
        self.told = _changed(self.told, self._unsaved)

    async def synchronise(self, own: Sequence[Problem] | None) -> None:
        """Store our part and read the others'. With `None`, this instance leaves."""
        if self._synchronised and not (self._database.shared or self._unsaved):
            return
        after_outage, self._synchronised = bool(self._members) and not self._synchronised, False
        store = partial(self._store, own, dict(self._unsaved), after_outage)
        self._members, self.told = await self._database.run(store)
        self._unsaved, self._synchronised = {}, True

    def _store(
        self,
        own: Sequence[Problem] | None,
        changes: dict[str, Problem | None],
        after_outage: bool,
        connection: Connection,
    ) -> tuple[list[_Member], dict[str, Problem]]:
        stored, now = (
            key_values.get_locked(connection, _FACT, {}, _Stored),
            self._database.clock.monotonic(),
        )
        told = _changed(
            {problem.key: problem for problem in _read(stored.get("told", []))}, changes
        )
        members = {member["id"]: member for member in stored.get("members", [])}
        members[self._id] = _Member(
            id=self._id,
            instance=self._instance,
            problems=list(map(_stored, own or ())),
            until=now + _LEASE_SECONDS,
        )
        if own is None:
            del members[self._id]
        live = []
        if self._database.shared:
            ends = {holder: member["until"] for holder, member in members.items()}
            for holder, end in leases.still_held(ends, now, _LEASE_SECONDS, after_outage).items():
                live.append(members[holder] | {"until": end})
        key_values.put(
            connection, _FACT, {"members": live, "told": list(map(_stored, told.values()))}
        )
        return live, told


def _stored(problem: Problem) -> list[Any]:
    return list(map(as_data, problem))


def _read(stored: list[list[Any]]) -> list[Problem]:
    # During an upgrade, another instance may know events that this one does not.
    return [Problem(*map(from_data, each[:4])) for each in stored if each[2:] and each[0] in EVENTS]


def _changed(told: dict[str, Problem], changes: dict[str, Problem | None]) -> dict[str, Problem]:
    return {key: problem for key, problem in (told | changes).items() if problem is not None}
