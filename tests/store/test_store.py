"""Every test here runs on SQLite and on PostgreSQL."""

import asyncio
import time
from functools import partial

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import func, select, text

from bot.destinations import Verdict
from bot.engine import Action
from bot.jobs.digest import send_digests
from bot.jobs.prune import kept_seconds, prune_before
from bot.queue import lanes, outbox, reports
from bot.render.renderer import RenderOptions
from bot.store import StoreError, key_values, migrate, schema, subscriptions, threads
from bot.store.migrate import upgrade
from bot.store.schema import LEASE_SECONDS
from bot.telegram import read
from tests.harness.play import DISCORD, HOOK, setup_of
from tests.harness.telegrams import KAGA, NOTO, OSAKA, Event, encoded, hypocentre

E = Event()


def serial(event, number, intensity="4"):
    return event.eew(number, {NOTO: intensity}, quake=hypocentre(f"6.{number}"))


def states(store):
    return [(row.action, row.state) for row in store.run(reports.undelivered)]


def sizes(store):
    def count(connection):
        tables = schema.metadata.sorted_tables
        return {
            t.name: n
            for t in tables
            if (n := connection.scalar(select(func.count()).select_from(t)))
        }

    return store.run(count)


def test_the_migrations_make_the_schema(store):
    def differences(connection):
        schema.metadata.drop_all(connection)
        connection.execute(text("DELETE FROM alembic_version"))
        upgrade(connection)
        context = MigrationContext.configure(connection)
        return compare_metadata(context, schema.metadata), context.get_current_revision()

    assert store.run(differences) == ([], schema.REVISION)


def test_an_earlier_format_is_migrated(store, monkeypatch):
    store.accept(serial(E, 1))
    store.close()
    monkeypatch.setattr(schema, "REVISION", "9999")
    monkeypatch.setattr(migrate, "upgrade", (upgraded := []).append)
    store.open()
    assert len(upgraded) == 1
    assert sizes(store)["deliveries"] == 1


def test_a_later_releases_database_is_refused(store):
    store.run(lambda c: c.execute(text("UPDATE alembic_version SET version_num = '9999'")).close())
    store.close()
    with pytest.raises(StoreError, match="upgrade yurebot"):
        store.open()


def test_state_outlives_the_process(store):
    assert store.accept(serial(E, 1)) == ["new"]
    store.close()
    store.open()
    (attempt,) = store.exchange()
    assert attempt.telegrams[attempt.alert.cause].serial == 1
    assert store.accept(serial(E, 1), E.cancel("VXSE45", 2, serial=1)) == ["cancel"]


def test_state_and_deliveries_are_stored_together_or_not_at_all(store, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(
            threads, "save", lambda connection, *_: connection.execute(text("nonsense"))
        )
        with pytest.raises(StoreError):
            store.accept(serial(E, 1))
    assert sizes(store).keys() == {"destinations"}
    assert store.accept(serial(E, 1)) == ["new"]


def test_telegrams_that_arrive_together_act_as_if_in_turn(store):
    first, cancel = serial(E, 1), E.cancel("VXSE45", 2, serial=1)

    async def together():
        documents = [read(encoded(each)) for each in (first, first, cancel, cancel)]
        return await asyncio.gather(*(store.pipeline.accept("test", [d]) for d in documents))

    actions = [[entry.action for entry in each.entries] for each in store.wait(together())]
    assert actions == [["new"], [], ["cancel"], []]
    assert store.drain() == []


def test_warnings_overtake_edits_and_edits_collapse(store):
    other = Event("other")
    store.accept(serial(E, 1))
    store.drain()
    store.accept(
        *(serial(E, number) for number in (2, 3, 4)),
        Event("felt").flash({NOTO: "3"}),
        serial(other, 1),
    )
    assert store.drain() == [("other", "new"), ("felt", "new"), (E.id, "update")]


def test_a_long_queue_keeps_its_order_and_priority(store):
    store.pipeline.setup = setup_of({"min_intensity": 3}, to=HOOK)
    store.accept(*(Event(str(n)).flash({NOTO: "3"}) for n in range(60)), serial(E, 1), serial(E, 2))
    expected = [(E.id, "new"), *((str(n), "new") for n in range(60)), (E.id, "update")]
    assert store.drain() == expected


def test_with_long_lanes_everywhere_a_claim_reads_little_and_warns_first(store, monkeypatch):
    hooks = {f"w{n}": HOOK | {"url": f"http://127.0.0.1:9/{n}"} for n in range(10)}
    everything = {"when": {"min_intensity": 3}, "to": list(hooks)[1:]}
    warnings = {"when": {"kinds": "eew"}, "to": list(hooks)}
    store.pipeline.setup = setup_of(everything, warnings, destinations=hooks)
    store.accept(*(Event(str(n)).flash({NOTO: "3"}) for n in range(90)), serial(E, 1))
    read_rows, decode = [], lanes.decode_alert
    monkeypatch.setattr(lanes, "decode_alert", lambda row: read_rows.append(row) or decode(row))
    assert [attempt.alert.event_id for attempt in store.exchange()] == [E.id] * 10
    assert len(read_rows) <= 10 * 4


def test_a_task_that_outlives_the_database_meets_an_ordinary_failure(store):
    store.close()
    for run in (store.pipeline.database.run, store.pipeline.database.read):
        with pytest.raises(StoreError, match="it is closed"):
            store.wait(run(reports.waiting_count))
    store.open()


def test_a_lane_has_one_request_in_flight_until_its_lease_runs_out(store):
    store.accept(serial(E, 1), serial(Event("2"), 1))
    (first,) = store.exchange()
    assert store.exchange() == []
    (again,) = store.exchange(after=LEASE_SECONDS + 1)
    assert again.row.uid == first.row.uid
    # The answer that comes too late frees nothing.
    assert store.exchange(store.result(first), after=LEASE_SECONDS + 1) == []


def test_a_message_is_tried_for_a_day_and_a_cancel_for_ever(store):
    other = Event("other")
    store.accept(serial(E, 1))
    store.drain()
    store.accept(E.cancel("VXSE45", 2, serial=1), other.flash({NOTO: "3"}))
    for after in (hours * 3600 for hours in (0, 1, 25, 26)):
        attempts = store.exchange(after=after)
        while attempts:
            attempts = store.exchange(store.result(attempts[0], Verdict.RETRY, after), after=after)
    assert states(store) == [("cancel", "waiting"), ("new", "failed")]


def test_a_cancel_follows_a_request_that_may_have_arrived(store):
    store.accept(serial(E, 1))
    (attempt,) = store.exchange()
    store.accept(E.cancel("VXSE45", 2, serial=1))
    late = 2 * 86400
    (cancel,) = store.exchange(store.result(attempt, Verdict.RETRY, uncertain=True), after=late)
    assert cancel.action == "cancel"


def test_a_retried_message_brings_its_cancel_along(store):
    store.pipeline.setup = setup_of({}, to=HOOK)
    store.accept(E.flash({NOTO: "4"}), E.cancel("VXSE51", 100))
    (attempt,) = store.exchange()
    store.exchange(store.result(attempt, Verdict.RETRY), after=2 * 86400)
    assert states(store) == [("new", "failed"), ("cancel", "dropped")]
    store.run(partial(outbox.retry, now=time.time()))
    assert [action for _, action in store.drain(after=2 * 86400)] == ["new", "cancel"]


def test_joined_tsunami_threads_keep_what_was_delivered(store):
    store.pipeline.setup = setup_of({"areas": "岩手県"}, to=DISCORD)
    store.accept(Event("1").tsunami({"360": "62"}), Event("2").tsunami({"210": "62"}, at=200))
    store.drain()
    store.accept(Event("1 2").tsunami({"210": "60"}, at=900))
    assert store.drain() == [("1", "downgrade")]


def test_pruning_spares_what_waits_and_then_leaves_nothing(store):
    def prune():
        store.run(partial(key_values.mark_seen, keys=["key"], now=0))
        store.wait(prune_before(store.pipeline.database, time.time() + 60, time.time() + 60))

    store.accept(serial(E, 1), Event("unmatched").flash({NOTO: "1"}))
    prune()
    assert sizes(store)["threads"] == 1
    assert sizes(store)["telegrams"] == 1
    store.drain()
    prune()
    assert sizes(store).keys() == {"facts", "destinations"}


def test_threads_are_kept_well_past_every_max_age():
    assert kept_seconds(setup_of({}, timeless=False, max_age={"notice": "100d"})) == 300 * 86400


def test_a_turn_and_a_mark_go_to_one_caller(store):
    turns = [
        store.run(partial(key_values.take_turn, job="a", now=now, next_in=10)) for now in (1, 5, 12)
    ]
    marks = [store.run(partial(key_values.first_to_see, key="k", now=1)) for _ in "12"]
    assert turns == [True, False, True]
    assert marks == [True, False]


def test_subscriptions_belong_to_their_server(store):
    wanted = subscriptions.Subscription(0, "1", "2", "ja", {"min_intensity": "4"}, None)
    number, _ = store.run(partial(subscriptions.add, wanted=wanted, most=1))
    with pytest.raises(subscriptions.TooManyError):
        store.run(partial(subscriptions.add, wanted=wanted._replace(channel="3"), most=1))
    assert not store.run(partial(subscriptions.remove, server="9", number=number))
    assert store.run(subscriptions.load) == [wanted._replace(id=number)]


@pytest.mark.parametrize(("every", "days"), [("daily", 1), ("weekly", 7)])
def test_a_digest_is_sent_once_even_across_a_restart(store, every, days):
    # The event is on a Wednesday at 03:04 JST.
    digest = {"every": every, "at": "09:00", "weekday": "wed"}
    store.setup = store.pipeline.setup = setup_of(
        {"areas": "石川県", "min_intensity": 7}, to=HOOK | {"digest": digest}
    )
    began = E.start.timestamp()
    store.wait(send_digests(store.pipeline, [], began))
    store.accept(
        E.report({KAGA: "2", OSAKA: "4"}),
        Event("far").report({OSAKA: "3"}),
        Event("drill", status="訓練").flash({NOTO: "4"}),
    )
    for hours in (1, 7, 8):
        store.wait(send_digests(store.pipeline, ["jma"], began + hours * 3600))
        store.close()
        store.open()
    (attempt,) = store.exchange(after=began - time.time() + 86400)
    lines = store.setup.renderer.message(
        attempt.alert, {}, RenderOptions(Action.NEW, "ja")
    ).text.split("\n")
    assert attempt.alert.contents["days"] == days
    assert len(states(store)) == 1
    assert lines[0].endswith("登録地域で1回")
    assert "jma から受信できていません" in lines[2]
    assert lines[4] == "2日 03:04　震度2　能登半島沖　M6.5"
