"""Members pick their prefectures: the real discord.py client against the fake gateway."""

import sqlite3

import pytest

from tests.harness.fakes.gateway import ATTACH, CHANNEL, EMBED, MANAGE_ROLES, SEND, SERVER, VIEW
from tests.harness.fakes.roles import role
from tests.harness.telegrams import NOTO, OSAKA, Event
from tests.harness.waiting import until
from tests.slash.test_slash_commands import EPHEMERAL, logged_in

GRANTED = VIEW | SEND | EMBED | ATTACH | MANAGE_ROLES
EAST, WEST, SHOW, STOP = range(4)
ISHIKAWA, TOKYO, OSAKA_PREFECTURE = "17", "13", "27"
FIRST, SECOND = "777000111", "777000222"


class Server:
    """Its manager has added a rule for members, and posted the panel."""

    def __init__(self, yurebot, discord):
        self.yurebot, self.discord, self.roles = yurebot, discord, discord.roles
        logged_in(yurebot, discord)
        discord.interact("alerts add", {"min_intensity": "4", "members": True}, locale="ja")
        self.panel = discord.interact("alerts panel", bot=GRANTED)

    def press(self, user, item, *values, **context):
        return self.discord.press(self.panel, item, values, user=user, bot=GRANTED, **context)

    def pick(self, user, item, *values, **context):
        return self.discord.answer_to(self.press(user, item, *values, **context))["content"]

    def pinged_by(self, name, regions):
        self.yurebot.post(Event.recent(name).flash(regions, at=0))
        self.yurebot.settle()
        pings = self.discord.channels[CHANNEL][-1]["pings"]
        return {user for user, held in self.roles.held.items() if held & set(pings)}

    def restart(self, meanwhile=lambda: None):
        self.yurebot.stop()
        until(lambda: not self.discord.sessions)
        meanwhile()
        self.yurebot.start()
        until(lambda: self.discord.sessions)


@pytest.fixture
def server(yurebot, discord_bot):
    yield Server(yurebot, discord_bot)
    # End the process before the fake closes, because role changes may still be waiting their turn.
    yurebot.kill()


def test_two_members_pick_yurebot_restarts_one_is_pinged_and_opts_out(server):
    assert not server.panel.get("flags")
    assert "都道府県" in server.panel["content"]
    assert "Manage Roles" in server.discord.interact("alerts panel")["content"]
    answer = server.discord.answer_to(server.press(FIRST, EAST, ISHIKAWA, locale="ja"))
    assert answer["flags"] == EPHEMERAL
    assert "石川県" in answer["content"]
    assert "오사카" in server.pick(SECOND, WEST, OSAKA_PREFECTURE, locale="ko")
    made = [
        server.roles.by_id[number] for user in (FIRST, SECOND) for number in server.roles.held[user]
    ]
    assert [each["permissions"] for each in made] == ["0", "0"]

    server.restart()
    assert server.pinged_by("first", {NOTO: "5-", OSAKA: "3"}) == {FIRST}
    assert "石川県" in server.discord.contents(CHANNEL)[0].splitlines()[0]
    assert server.pick(FIRST, SHOW) == "You are pinged for: Ishikawa Prefecture"
    assert "no prefecture" in server.pick(FIRST, STOP)
    assert server.pinged_by("second", {NOTO: "5+", OSAKA: "4"}) == {SECOND}

    assert server.discord.intents == 1
    with sqlite3.connect(server.yurebot.folder / "yurebot.db") as database:
        kept = "\n".join(database.iterdump()) + server.yurebot.log
    assert FIRST not in kept
    assert FIRST.encode().hex() not in kept.lower()


def test_it_gives_and_takes_only_its_own_harmless_roles(server):
    roles = server.roles
    roles.set_by_manager("600", name="Ishikawa Prefecture", permissions="8")
    roles.held[SECOND].add("600")
    for forged in ("600", OSAKA_PREFECTURE, "48", ""):
        assert "nothing has changed" in server.pick(FIRST, EAST, TOKYO, forged)
    assert (len(roles.by_id), roles.held[FIRST]) == (3, set())

    server.pick(FIRST, EAST, ISHIKAWA)
    server.pick(SECOND, STOP)
    (own,) = roles.held[FIRST]
    assert (own != "600", roles.held[SECOND]) == (True, {"600"})

    roles.set_by_manager(own, permissions="4")
    assert "has been given permissions" in server.pick(SECOND, EAST, ISHIKAWA)
    assert "has been given permissions" in server.pick(FIRST, STOP)
    roles.set_by_manager(own, permissions="0", position=11)
    assert "stands above" in server.pick(SECOND, EAST, ISHIKAWA)
    roles.set_by_manager(own, position=1)
    opened = [{"id": own, "type": 0, "allow": str(VIEW), "deny": "0"}]
    private = {"id": "102", "type": 0, "name": "staff", "position": 1, "guild_id": SERVER}
    server.discord.dispatch("CHANNEL_CREATE", private | {"permission_overwrites": opened})
    assert "has been given permissions" in server.pick(SECOND, EAST, ISHIKAWA)
    assert (roles.held[FIRST], roles.held[SECOND]) == ({own}, {"600"})


def test_one_role_is_made_and_made_anew_once_deleted(server):
    roles = server.roles
    for number in [server.press(user, EAST, ISHIKAWA) for user in (FIRST, SECOND)]:
        server.discord.answer_to(number)
    (first,) = roles.named("Ishikawa Prefecture")
    assert roles.held[FIRST] == roles.held[SECOND] == {first}

    roles.delete_by_manager(first)
    server.pick(FIRST, EAST, ISHIKAWA)
    assert server.pinged_by("first", {NOTO: "4"}) == {FIRST}
    server.restart(lambda: roles.delete_by_manager(*roles.held[FIRST]))
    server.pick(SECOND, EAST, ISHIKAWA)
    assert server.pinged_by("second", {NOTO: "5+"}) == {SECOND}

    roles.by_id |= {str(n): role(str(n), "other") for n in range(1000, 1247)}
    assert "all the 250 roles" in server.pick(FIRST, EAST, TOKYO)
    roles.may_be_managed = False
    assert "Manage Roles" in server.pick(FIRST, EAST, ISHIKAWA)
    assert not roles.held[FIRST]


def test_a_rush_on_the_panel_leaves_the_rate_limit_to_alerts(server):
    server.pick(FIRST, EAST, ISHIKAWA)
    rush = [server.press(str(user), EAST, ISHIKAWA) for user in range(1000, 1070)]
    assert server.pinged_by("first", {NOTO: "5-"}) >= {FIRST}
    until(lambda: all(server.discord.answers[number] for number in rush))
    assert server.discord.throttled == 0
