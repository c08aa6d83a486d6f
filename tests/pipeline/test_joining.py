"""Joining a relay's copies needs nothing that is only in memory, or only in one instance."""

import random

from sqlalchemy import select

from bot.store import schema
from bot.telegram import read
from tests.harness.merging import MESSAGES, dense_swarm, merge, messages, setup_with
from tests.harness.relays import as_p2pquake
from tests.harness.telegrams import NOTO, OSAKA, WAJIMA, Event, encoded


def test_a_dense_swarm_with_a_restart_after_every_telegram(store):
    dice = random.Random(0)
    store.setup = setup_with({"kinds": "earthquake"}, {"min_intensity": 4})
    swarm = dense_swarm(dice, [NOTO, OSAKA, "210", "350", "770", "100"])
    arriving, full_alone = merge(dice, [(at, full, as_p2pquake(full)) for at, full in swarm])
    found = []
    for telegram in arriving:
        store.close()
        store.open()
        document = read(encoded(telegram))
        accepted = store.wait(store.pipeline.accept("test", [document]))
        found += [
            (route.destination, entry.action, document.telegram.type)
            for entry in accepted.entries
            for route in entry.routes
            if entry.action in MESSAGES
        ]
    expected = messages(store.setup, full_alone)
    assert found == [(name, action, code) for name, _, action, code, _ in expected]
    assert len(found) > 10


def test_what_follows_a_post_goes_to_the_thread_that_it_joined_meanwhile(store):
    event = Event()
    report = event.report({NOTO: "4"}, {WAJIMA: "4"}, {"1720402": "4"})
    store.accept(event.flash({NOTO: "4"}))
    (attempt,) = store.exchange()
    store.accept(event.cancel("VXSE51", 200), as_p2pquake(report), report)
    store.exchange(store.result(attempt)._replace(wants_map=True))
    named, kept = (
        store.run(lambda connection, column=column: set(connection.scalars(select(column))))
        for column in (schema.deliveries.c.thread, schema.threads.c.id)
    )
    assert attempt.row.thread not in kept
    assert named == kept
