import time

from aiohttp import web

from tests.harness.telegrams import KAGA, NOTO, Event
from tests.harness.waiting import until

RULES = [{"when": {"min_intensity": 3, "min_tsunami": "advisory"}}]


def flash(name, ago=0):
    return Event.recent(name, ago).flash({NOTO: "4"}, at=0)


def told(hook):
    return [(body["data"]["event_id"], body["type"]) for body in hook.received["hook"]]


def after_more_polls(jma, yurebot):
    seen = jma.polls()
    until(lambda: jma.polls() > seen + 4)
    yurebot.settle()


def test_a_first_start_posts_only_what_is_recent_or_in_force(yurebot, jma, hook):
    lifted, standing = Event.recent("lifted", ago=9000), Event.recent("standing", ago=7200)
    for telegram in (
        lifted.tsunami({"360": "62"}, at=0),
        lifted.tsunami({"360": "60"}, at=900),
        standing.tsunami({"210": "62"}, at=0),
        standing.tsunami({"210": "51"}, at=60),
    ):
        jma.publish(telegram)
    jma.refresh_long_feed()
    jma.short.clear()
    unwanted = [
        jma.publish(flash("old", ago=900)),
        jma.publish(Event.recent().notice()),
        jma.publish(flash("volcano") | {"type": "噴火速報"}, code="VFVO56"),
    ]
    jma.publish(flash("recent", ago=120))
    yurebot.configure({"w": hook.destination()}, RULES, sources=jma.source()).start()
    after_more_polls(jma, yurebot)
    assert sorted(told(hook)) == [("recent", "earthquake.new"), ("standing", "tsunami.new")]
    assert set(jma.downloads.values()) == {1}
    assert not jma.downloads.keys() & set(unwanted)
    assert jma.unchanged > 0
    assert "No source gives this kind (Earthquake Early Warning)" in yurebot.log


def test_a_restart_posts_nothing_twice_and_catches_up(yurebot, jma, hook):
    yurebot.configure({"w": hook.destination()}, RULES, sources=jma.source()).start()
    jma.publish(flash("before"))
    until(hook.types)
    after_more_polls(jma, yurebot)
    yurebot.stop()

    missed = Event.recent("missed", ago=2400)
    jma.publish(flash("days old", ago=200_000))
    jma.publish(missed.flash({NOTO: "4"}))
    jma.publish(missed.report({NOTO: "5-", KAGA: "3"}))
    jma.short.clear()
    time.sleep(1.1)  # Wait, so that the long feed's last refresh is clearly older than the gap.
    read_before = jma.polls("eqvol_l.xml")
    yurebot.start()
    until(lambda: jma.polls("eqvol_l.xml") > read_before + 1)
    assert len(told(hook)) == 1

    jma.refresh_long_feed()
    until(lambda: len(told(hook)) == 2)
    after_more_polls(jma, yurebot)
    read_before = jma.polls("eqvol_l.xml")
    after_more_polls(jma, yurebot)
    assert jma.polls("eqvol_l.xml") == read_before
    assert told(hook) == [("before", "earthquake.new"), ("missed", "earthquake.new")]
    data = hook.received["hook"][1]["data"]
    assert data["telegram"] == "VXSE53"
    assert data["intensity"] == "5-"
    assert data["late"] is True
    assert set(jma.downloads.values()) == {1}


def test_a_failed_download_or_post_is_tried_again(yurebot, jma, hook):
    answers = [
        web.Response(status=503),
        web.Response(text="<html>Sorry</html>"),
        web.Response(status=429),
    ]
    jma.fault = lambda request: answers.pop() if answers and "/data/" in request.path else None
    hook.answer_next(500)
    yurebot.configure({"w": hook.destination()}, RULES, sources=jma.source()).start()
    jma.publish(flash("flaky"))
    until(lambda: len(answers) < 3)
    jma.short.clear()
    assert until(hook.types) == ["earthquake.new"]
    assert "HTML page" in yurebot.log


def test_the_operator_hears_once_of_an_outage_and_of_its_end(yurebot, jma, hook):
    operator = {"destination": "w", "source_down_after": "1s"}
    yurebot.configure({"w": hook.destination()}, RULES, sources=jma.source(), operator=operator)
    yurebot.start()
    until(lambda: yurebot.get("/healthz").status_code == 200)
    jma.fault = lambda request: web.Response(status=503)
    until(hook.types)
    health = yurebot.get("/healthz")
    assert health.status_code == 503
    assert health.json()["sources"]["jma"]["state"] == "HTTP 503"
    assert health.json()["sources"]["jma"]["age"] >= 1
    yurebot.stop()
    yurebot.start()
    after_more_polls(jma, yurebot)
    jma.fault = None
    until(lambda: len(hook.types()) == 2)
    events = [body["data"]["note"]["event"] for body in hook.received["hook"]]
    assert events == ["source_down", "source_back"]
    assert yurebot.get("/healthz").status_code == 200
