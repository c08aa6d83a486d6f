"""Refusals that only the real process can show the end of."""

import pytest
from aiohttp import web

from tests.harness.fakes.discord import WEBHOOK_TOKEN
from tests.harness.telegrams import NOTO, Event
from tests.harness.waiting import until


# Two at a time: more than three that are due together become one note.
@pytest.mark.parametrize(
    "causes",
    [{"forum": "`tags`", "echo": "404"}, {"slack": "restricted_action", "line": "your plan"}],
    ids=["discord", "others"],
)
def test_the_operator_hears_of_each_refusal_and_of_no_secret(
    yurebot, hook, discord, slack, line, causes
):
    def echo(request):
        if "/webhooks/2/" not in request.path:
            return None
        said = f"{'no ' * 25}{request.path}"
        return web.json_response({"code": 10015, "message": said}, status=404)

    discord.forums.add("1")
    discord.fault, discord.required_tag = echo, "55"
    line.answer_next(403, {"message": "Not available for your plan"})
    slack.answer_next(200, {"ok": False, "error": "restricted_action_read_only_channel"})
    refusing = {
        "forum": discord.destination("1"),
        "echo": discord.destination("2"),
        "slack": slack.bot_destination(),
        "line": line.destination(),
    }
    rules = [{"when": {"min_intensity": 3}, "to": list(causes)}]
    yurebot.configure(refusing | {"ops": hook.destination()}, rules, operator="ops").start()
    yurebot.post(Event.recent(ago=90).flash({NOTO: "4"}))
    until(lambda: len(hook.once_each()) == len(causes))
    notes = [body["data"]["note"] for body in hook.once_each()]
    reasons = {note["name"]: note["reason"] for note in notes}
    assert [name for name, cause in causes.items() if cause not in reasons[name]] == []
    stored = [path.read_bytes().decode("latin-1") for path in yurebot.folder.glob("yurebot.db*")]
    shown = [yurebot.get("/healthz").text, yurebot.get("/").text, yurebot.log, str(notes)]
    assert WEBHOOK_TOKEN[:8] not in "".join([*stored, *shown])


def test_a_locked_forum_post_is_left_for_a_new_one(yurebot, discord):
    event = Event.recent()
    discord.forums.add("1")
    yurebot.configure({"d": discord.destination()}).start().post(event.flash({NOTO: "4"}))
    yurebot.settle()
    discord.locked.update(name for name, messages in discord.channels.items() if messages)
    yurebot.post(event.report({NOTO: "6-"}))
    yurebot.settle()
    posts = [messages for messages in discord.channels.values() if messages]
    assert ["6弱" in messages[0]["content"] for messages in posts] == [False, True]
    assert yurebot.health()["disabled"] == {}
