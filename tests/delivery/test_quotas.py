"""Platforms that allow so many posts in so long, whatever their answers say."""

import pytest
from aiohttp import web

from bot.http import Http, Unreachable
from tests.harness.telegrams import NOTO, Event

E = Event()
EVERYTHING = {"kinds": ["eew", "earthquake", "tsunami"]}


def forecasts(count, apart=1):
    return [Event(str(n)).eew(1, {NOTO: "3"}, at=n * apart) for n in range(1, count + 1)]


def flashes(count, apart=1):
    return [Event(str(n)).flash({NOTO: "3"}, at=n * apart) for n in range(1, count + 1)]


def major_warning(at):
    return E.tsunami({"360": "52"}, at=at)


def test_a_swarm_is_paced_to_the_limit_and_a_warning_goes_ahead(service, teams):
    service.start(EVERYTHING, to=teams.destination()).play(*flashes(40), major_warning(60))
    assert len(teams.texts()) == 21
    assert "大津波警報" in teams.texts()[-1]
    service.wait(700)
    assert len(teams.texts()) == 41


def test_weak_forecasts_leave_the_reserve_of_teams(service, teams):
    service.start(EVERYTHING, to=teams.destination()).play(*forecasts(30), major_warning(40))
    assert "大津波警報" in teams.texts()[-1]


def test_weak_forecasts_leave_the_reserve_of_a_broadcast(service, line):
    service.start(EVERYTHING, to=line.destination(None)).play(*forecasts(70), major_warning(80))
    assert "大津波警報" in line.texts(None)[-1]
    assert line.throttled == 0


@pytest.mark.parametrize(
    ("telegram", "tried"),
    [
        (major_warning(20), True),
        (E.eew(1, {NOTO: "6-"}, at=20, warned=[NOTO]), True),
        (E.flash({NOTO: "4"}, at=20), False),
    ],
)
def test_a_warning_is_tried_after_a_refusal_that_may_have_passed(service, teams, telegram, tried):
    teams.answer_next(403)
    service.start(EVERYTHING, to=teams.destination()).play(*flashes(1), telegram)
    assert len(teams.texts()) == tried


def test_a_lifting_that_comes_with_a_rise_outlasts_a_refusal(service, teams):
    service.start(EVERYTHING, to=teams.destination()).play(E.tsunami({"350": "62"}, at=0)).wait(1)
    teams.answer_next(403)
    service.play(E.tsunami({"350": "60", "360": "51"}, at=20)).wait(30)
    assert len(teams.texts()) == 2


@pytest.mark.parametrize("platform", ["teams", "line"])
def test_connections_that_fail_spend_no_quota(service, platform, request, monkeypatch):
    async def unreachable(*arguments, **keywords):
        raise Unreachable("could not connect", maybe_sent=False)

    fake = request.getfixturevalue(platform)
    service.start(EVERYTHING, to=fake.destination(None if platform == "line" else "general"))
    with monkeypatch.context() as outage:
        outage.setattr(Http, "request", unreachable)
        service.play(*(Event(str(n)).tsunami({"360": "51"}, at=n) for n in range(1, 9))).until(100)
    service.play(major_warning(101)).wait(1)
    assert "大津波警報" in "".join(fake.texts(None if platform == "line" else "general"))


def test_a_broadcasts_allowance_refills_gradually(service, line):
    service.start(EVERYTHING, to=line.destination(None)).play(*flashes(55))
    assert len(line.texts(None)) == 48
    service.wait(7 * 60)
    assert len(line.texts(None)) == 55
    assert line.throttled == 0


def test_lines_monthly_limit_is_believed_only_after_two_minutes(service, line):
    line.held = line.quota
    service.start(EVERYTHING, to=line.destination()).play(*flashes(1)).wait(100)
    line.held = 0
    service.wait(5)
    assert len(line.texts()) == 1

    line.quota = 0
    service.play(major_warning(1000)).wait(115)
    assert service.undelivered() == [("new", "waiting")]
    assert service.wait(15).undelivered() == [("new", "failed")]


def topics(ntfy, count, **keys):
    return {f"n{n}": ntfy.destination(f"topic-{n}", **keys) for n in range(count)}


def test_the_topics_of_one_ntfy_server_share_its_limit(service, ntfy):
    to = topics(ntfy, 20)
    service.start({"when": EVERYTHING, "to": list(to)}, destinations=to).play(*flashes(5))
    service.play(major_warning(60))
    assert sum("大津波警報" in ntfy.texts(topic)[-1] for topic in ntfy.topics) >= 12
    service.wait(400)
    assert [len(each) for each in ntfy.topics.values()] == [6] * 20
    assert ntfy.throttled == 0


def test_a_server_of_ones_own_may_have_no_limit(service, ntfy):
    ntfy.fault = lambda request: web.json_response({})
    to = topics(ntfy, 70, rate_limit=False)
    service.start({"when": EVERYTHING, "to": list(to)}, destinations=to).play(*flashes(1))
    assert len(ntfy.requests) == 70
