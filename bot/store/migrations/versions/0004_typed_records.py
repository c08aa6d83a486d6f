"""Rewrite the stored JSON of every earlier release into typed records. No table changes.

A value that cannot be read is left as it is, and is set aside when yurebot next reads it. The part
of the upgrade that needs the operator's rules is in `with_rules.py`.
"""

import contextlib
import json
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from pathlib import Path
from string import Formatter
from typing import Any

import polib
import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

Json = dict[str, Any]
_ROWS_AT_ONCE = 2000
_NOT_THE_EXPECTED_SHAPE = (ValueError, TypeError, LookupError, AttributeError)
_REASONS = Path(__file__).parents[3] / "locale" / "en" / "reasons.po"
# The new records store an intensity or a tsunami grade as its index in these lists.
_INTENSITIES = ["0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7"]
_GRADES = ["none", "forecast", "advisory", "warning", "major"]


def upgrade() -> None:
    # Rewrite `threads` after the other three tables, whose conversion reads its old `told` column.
    recipients_of = lru_cache(maxsize=64)(_old_recipients)
    _rewrite_deliveries(recipients_of)
    _rewrite_backlog(recipients_of)
    _rewrite_posts(recipients_of)
    _rewrite_threads()
    _give_reasons_their_codes()
    _list_destinations_by_lane()
    _rewrite_facts()


def _execute(sql: str, values: Json | list[Json] | None = None) -> Any:
    return op.get_bind().execute(sa.text(sql), values or {})


def _pages(table: str, columns: str, where: str = "1 = 1") -> Iterator[list[Any]]:
    """Yield a table's rows in the order of their ids, a few thousand at a time."""
    query = f"SELECT id, {columns} FROM {table} WHERE ({where}) AND id > :id ORDER BY id LIMIT :n"
    last_id = 0
    while rows := list(_execute(query, {"id": last_id, "n": _ROWS_AT_ONCE})):
        yield rows
        last_id = rows[-1].id


def _converted(stored: str, convert: Callable[..., Any], *arguments: Any) -> str:
    """Pass a stored JSON value through `convert`. Return it unchanged if it cannot be read."""
    try:
        converted = convert(json.loads(stored), *arguments)
    except _NOT_THE_EXPECTED_SHAPE:
        return stored
    return json.dumps(converted, ensure_ascii=False, separators=(",", ":"))


def _old_recipients(thread: str) -> dict[str, Json]:
    """Return a dict from destination key to the old record of its alerts about this thread."""
    stored = _execute("SELECT told FROM threads WHERE id = :id", {"id": thread}).scalar()
    recipients: dict[str, Json] = {}
    with contextlib.suppress(*_NOT_THE_EXPECTED_SHAPE):
        for recipient, keys in json.loads(stored or "[]"):
            recipients.update(dict.fromkeys(keys, recipient))
    return recipients


def _rewrite_deliveries(recipients_of: Callable[[str], dict[str, Json]]) -> None:
    for rows in _pages("deliveries", "thread, destination, alert"):
        changes = []
        for row in rows:
            recipient = recipients_of(row.thread).get(row.destination, {})
            changes.append({"id": row.id, "alert": _converted(row.alert, _alert, recipient)})
        _execute("UPDATE deliveries SET alert = :alert WHERE id = :id", changes)


def _rewrite_backlog(recipients_of: Callable[[str], dict[str, Json]]) -> None:
    for rows in _pages("backlog", "thread, destinations, alert"):
        changes = []
        for row in rows:
            # All destinations in a row have the same rules, so use the first one's record.
            recipient: Json = {}
            with contextlib.suppress(*_NOT_THE_EXPECTED_SHAPE):
                recipient = recipients_of(row.thread)[json.loads(row.destinations)[0]]
            changes.append({"id": row.id, "alert": _converted(row.alert, _alert, recipient)})
        _execute("UPDATE backlog SET alert = :alert WHERE id = :id", changes)


def _rewrite_posts(recipients_of: Callable[[str], dict[str, Json]]) -> None:
    read = "SELECT destination, post FROM posts WHERE thread = :thread"
    save = "UPDATE posts SET post = :post WHERE thread = :thread AND destination = :destination"
    for thread in _execute("SELECT DISTINCT thread FROM posts").scalars().all():
        changes = []
        for destination, stored in _execute(read, {"thread": thread}).all():
            post = _converted(stored, _post, recipients_of(thread).get(destination, {}))
            changes.append({"thread": thread, "destination": destination, "post": post})
        _execute(save, changes)


def _rewrite_threads() -> None:
    save = "UPDATE threads SET told = :told, slots = :slots WHERE id = :id"
    for thread in _execute("SELECT id FROM threads").scalars().all():
        row = _execute(
            "SELECT told, slots, copies FROM threads WHERE id = :id", {"id": thread}
        ).one()
        told = _converted(row.told, _told)
        slots = _converted(row.slots, _slots, row.copies)
        _execute(save, {"id": thread, "told": told, "slots": slots})

    # Threads from before schema 0003 have no `clock_offset`, so derive it from the database's own.
    offset = 0.0
    with contextlib.suppress(*_NOT_THE_EXPECTED_SHAPE):
        offset = -float(_fact("clock offset") or 0)
    _execute("UPDATE threads SET clock_offset = :n WHERE clock_offset IS NULL", {"n": offset})


def _slots(slots: Json, stored_copies: str | None) -> Json:
    """Add back to a thread's current telegrams those that schema 0002 stored as `displaced`.

    They are JMA's own telegrams, which a relay's partial version had replaced.
    """
    displaced = json.loads(stored_copies or "{}").get("displaced", [])
    return slots | {f"displaced {telegram}": telegram for telegram in displaced}


def _told(groups: list[Any]) -> list[Any]:
    return [[_recipient(recipient), keys] for recipient, keys in groups]


def _recipient(old: Json) -> Json:
    # `says` is a checksum of the last message. One from before schema 0003 is no longer valid, so
    # it is left empty here, and `with_rules.py` computes it again.
    version, _, checksum = old["says"].partition(":")
    recipient = {
        "rules": _references(old["rules"], old.get("fingerprints", [])),
        "followed_rules": _references(old["following"], old.get("followed", [])),
        "watched": _watched(old),
        "posted": _figures(old),
        "since": _previous_figures(old.get("since"), old),
        "says": checksum if version == "3" else "",
    }
    unchanged = ("wants_outcome", "opening", "highs", "mentioned_at", "pinged_for", "quietened")
    return recipient | _only(old, *unchanged, "counted_in", "folded")


def _only(old: Json, *names: str) -> Json:
    return {name: old[name] for name in names if name in old}


def _references(names: list[str], fingerprints: list[str]) -> list[Json]:
    """Pair the rules' names with their fingerprints. An unknown fingerprint is left empty."""
    padded = fingerprints + [""] * len(names)
    return [{"name": name, "fingerprint": padded[index]} for index, name in enumerate(names)]


def _watched(old: Json) -> Json:
    return _only(old, "everywhere", "places", "sites")


def _figures(old: Json) -> Json:
    shown = old.get("shown", {})
    figures = _only(old, "warned", "grades", "heights", "giant", "outlook", "first_line")
    figures["editions"] = old.get("parts", {})
    figures["wave"] = shown.get("wave")
    if "intensity" in shown:
        figures["shaking"] = {
            "intensity": int(shown["intensity"]),
            "national_intensity": int(shown.get("top", 0)),
            "long_period": shown.get("class"),
            "magnitude": shown.get("magnitude"),
            "intensity_by_place": _by_place(shown, "intensity"),
            "long_period_by_place": _by_place(shown, "class"),
        }
    return figures


def _by_place(shown: Json, measure: str) -> dict[str, int]:
    """Collect the figures that were stored under keys such as `intensity city:1720100`."""
    values = {}
    for key, value in shown.items():
        name, _, place = key.partition(" ")
        if name == measure and place:
            values[place] = int(value)
    return values


def _previous_figures(since: Json | None, watcher: Json) -> Json | None:
    """Convert an earlier message's figures, which a later message uses to list what has changed.

    Anything that the old release did not record is assumed to have been reported already, so that
    it is never listed as a change.
    """
    if not since:
        return None
    cities = []
    # Only records of schema 0003 have `first_line`, and earlier schemas had no named sites.
    if "first_line" in since:
        cities = [key for key in watcher.get("sites", []) if key.startswith("city:")]
    return {"giant": True, **_figures(since), "sites_met": cities}


def _alert(old: Json, recipient: Json) -> Json:
    alert = _only(old, "kind", "event_id", "pressed_at", "mark")
    alert["rules"] = _rules_of_alert(old, recipient)
    note: Any = old.get("note")
    match old["kind"]:
        case "swarm":
            alert["contents"] = note
        case "system":
            alert["contents"] = {"part": None, "ends": None, **note}
        case "digest":
            earthquakes = [{"place": None, **earthquake} for earthquake in note["earthquakes"]]
            alert["contents"] = {"areas": None, "tsunami": [], **note, "earthquakes": earthquakes}
        case "state":
            alert["active"] = _active(note)
        case _:
            alert |= _thread_alert(old, recipient)
    return alert


def _rules_of_alert(old: Json, recipient: Json) -> list[Json]:
    """Return an old alert's rule names, each with its fingerprint from the thread's record."""
    fingerprints: dict[str, str] = {}
    for names, stored in (("following", "followed"), ("rules", "fingerprints")):
        fingerprints.update(zip(recipient.get(names, []), recipient.get(stored, []), strict=False))
    if old.get("worded_by_fingerprint"):
        fingerprints[old["worded_by"]] = old["worded_by_fingerprint"]
    names = old.get("rules", [])
    return _references(names, [fingerprints.get(name, "") for name in names])


def _thread_alert(old: Json, recipient: Json) -> Json:
    alert = _only(old, "cause", "described", "matched_sites", "about_long_period")
    alert |= _only(old, "follows_up", "earlier_danger", "major", "fresh", "may_wait")
    watched = _watched(old)
    # Schema 0001 stored no `sites` and no `event_ids`, so fill them from `places` and `event_id`.
    # Its alerts can be recognised because no later schema wrote an empty `note`.
    watched["sites"] = watched.get("sites") or watched.get("places", [])
    alert["event_ids"] = old.get("event_ids", [])
    if "note" in old and not alert["event_ids"]:
        alert["event_ids"] = [old["event_id"]]
    alert["watched"] = watched
    alert["earlier_message"] = old.get("replaced")
    alert["only_follows_warning"] = bool(recipient) and not set(old.get("rules", [])) & set(
        recipient["rules"]
    )
    alert["since"] = _previous_figures(old.get("since"), watched)
    alert["mentions"] = {"due": old.get("mentions", []), **_only(old, "repeats", "areas_of")}
    alert["need"] = _only(old, "urgency", "danger")
    return alert


def _active(note: Json) -> Json:
    active = _only(note, "eew", "long_period", "nankai", "drill")
    if note["intensity"]:
        active["intensity"] = _INTENSITIES.index(note["intensity"])
    if note["tsunami"]:
        active["tsunami"] = _GRADES.index(note["tsunami"])
    return active


def _post(old: Json, recipient: Json) -> Json:
    post = dict(old) if "latest" in old else _nested_post(old)
    post["skipped_rise"] = _previous_figures(post.get("skipped_rise"), recipient)
    post["latest"]["since"] = _previous_figures(post["latest"].get("since"), recipient)
    return post


def _nested_post(flat: Json) -> Json:
    """Convert a flat `posts` record from before schema 0003 into the nested form."""
    post = _only(flat, "standing", "uncertain", "last_row", "pinged")
    post["skipped_rise"] = flat.get("unsaid")
    post["latest"] = _only(
        flat, "reference", "mentions", "action", "since", "late_by", "says", "map", "edited_at"
    )
    if flat.get("escalated_at") is not None:
        post["pace"] = _only(flat, "escalated_at", "shown_row")
    if flat.get("summary"):
        post["summary"] = _only(flat, "summary", "summary_at")
    return post


def _give_reasons_their_codes() -> None:
    """Recover the code and values of each reason that was stored only as English.

    With its code, a reason can be shown in Japanese.
    """
    patterns = _reason_patterns()
    uncoded = "reason IS NOT NULL AND reason_values IS NULL"
    columns = "reason_code = :code, reason_values = :values"

    @lru_cache(maxsize=4096)
    def coded(english: str) -> Json | None:
        reason = _parse_reason(english, patterns)
        if isinstance(reason, dict):
            return {"code": reason["code"], "values": json.dumps(reason["values"])}
        return None

    for rows in _pages("deliveries", "reason", uncoded):
        changes = []
        for row in rows:
            if reason := coded(row.reason):
                changes.append({"id": row.id, **reason})
        if changes:
            _execute(f"UPDATE deliveries SET {columns} WHERE id = :id", changes)
    for key, english in _execute(f"SELECT destination, reason FROM disabled WHERE {uncoded}").all():
        if reason := coded(english):
            _execute(
                f"UPDATE disabled SET {columns} WHERE destination = :key", {"key": key, **reason}
            )


def _reason_patterns() -> list[tuple[re.Pattern[str], str]]:
    """Return a pattern for each English reason, with its code. The most specific comes first."""
    never_stored = ("at", "both", "dmdata", "template", "telegram", "on_instances")
    ranked = []
    for entry in polib.pofile(str(_REASONS)):
        if entry.msgid.split(".")[0] in never_stored:
            continue
        pattern = ""
        fixed_length = 0
        for fixed_text, placeholder, _, _ in Formatter().parse(entry.msgstr):
            pattern += re.escape(fixed_text)
            fixed_length += len(fixed_text)
            if placeholder:
                pattern += f"(?P<{placeholder}>.*?)"
        ranked.append((-fixed_length, pattern, entry.msgid))
    return [(re.compile(pattern), code) for _, pattern, code in sorted(ranked)]


def _parse_reason(english: str, patterns: list[tuple[re.Pattern[str], str]]) -> Json | str | int:
    """Parse an English reason into its code and values, or return the text if no pattern fits.

    The values are parsed in the same way, since one may be a number or another reason.
    """
    if english.isdecimal():
        return int(english)
    for pattern, code in patterns:
        if match := pattern.fullmatch(english):
            values = {}
            for name, text in match.groupdict("").items():
                values[name] = _parse_reason(text, patterns)
            return {"code": code, "values": values}
    return english


def _list_destinations_by_lane() -> None:
    """Fill an empty `destinations` table from `deliveries`, since schema 0001 had no such table.

    Each row gets its send queue's name (lane) as a temporary `identity`. `with_rules.py` later
    replaces that with the real one.
    """
    if _execute("SELECT count(*) FROM destinations").scalar():
        return
    # Leave out subscribed Discord channels, because the table lists only the rules file's entries.
    _execute(
        "INSERT INTO destinations (key, identity, name)"
        " SELECT destination, 'lane ' || lane, destination FROM deliveries WHERE id IN"
        " (SELECT max(id) FROM deliveries WHERE destination NOT LIKE :channels"
        " AND action <> 'map' GROUP BY destination)",
        {"channels": "channel/%"},
    )


def _fact(name: str) -> str | None:
    value: str | None = _execute("SELECT value FROM facts WHERE name = :n", {"n": name}).scalar()
    return value


def _rewrite_facts() -> None:
    digests = _execute("SELECT name, value FROM facts WHERE name LIKE :n", {"n": "digest %"}).all()
    for name, stored in digests:
        value = _converted(stored, _digest_record)
        _execute("UPDATE facts SET value = :value WHERE name = :n", {"n": name, "value": value})
    _execute("DELETE FROM facts WHERE name LIKE :n", {"n": "alive %"})
    _execute("INSERT INTO facts (name, value) VALUES ('upgrade needs rules', 'true')")


def _digest_record(old: Json | float) -> Json:
    """Convert a digest's record. Before schema 0003 it was only the last period's end time."""
    return old if isinstance(old, dict) else {"until": old}
