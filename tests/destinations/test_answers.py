"""What each platform's answers are taken to mean."""

import base64
from urllib.parse import quote

import pytest
from aiohttp import web

from bot.destinations import Verdict
from tests.harness.fakes.discord import WEBHOOK_TOKEN
from tests.harness.sending import WEB_PAGE, Sender, destination_of

CHATS = ["discord", "slack", "slack token", "teams", "line", "ntfy"]
ALL = [*CHATS, "hook"]
HTML = {"Content-Type": "text/html"}
SLOW_DOWN = {"message": "You are being rate limited.", "retry_after": 1336, "global": False}


@pytest.fixture
def fake(request, platform):
    return request.getfixturevalue(platform.split()[0])


@pytest.fixture
def sender(fake, platform):
    return Sender(fake.bot_destination() if platform == "slack token" else fake.destination())


def bucket(name, remaining):
    said = {"Bucket": name, "Limit": "5", "Remaining": str(remaining), "Reset-After": "1336"}
    return {f"X-RateLimit-{key}": value for key, value in said.items()}


@pytest.mark.parametrize("platform", ALL)
def test_after_a_5xx_the_message_may_have_been_posted_and_after_a_refusal_not(fake, sender):
    uncertain = {}
    for status in (500, 502, 503, 504, 400, 401, 404, 429):
        fake.answer_next(status, {"code": 10015, "error": "no_service"})
        outcome = sender.post()
        uncertain[status] = outcome.uncertain and outcome.verdict is Verdict.RETRY
    assert [status for status in uncertain if uncertain[status]] == [500, 502, 503, 504]


@pytest.mark.parametrize("platform", ALL)
def test_a_2xx_that_breaks_off_is_a_delivery(fake, sender):
    async def break_off(request):
        response = web.StreamResponse(headers={"Content-Length": "99"})
        await response.prepare(request)
        await response.write(b'{"ok":')
        request.transport.close()
        return response

    fake.fault = break_off
    assert sender.post().verdict is Verdict.DELIVERED


@pytest.mark.parametrize("platform", CHATS)
@pytest.mark.parametrize("status", [200, 403, 404])
def test_a_web_page_on_the_way_is_a_passing_fault(fake, sender, status):
    fake.answer_next(status, WEB_PAGE, HTML)
    assert sender.post().verdict is Verdict.RETRY


@pytest.mark.parametrize("platform", ["discord", "slack", "teams"])
def test_a_link_to_the_channel_in_place_of_a_webhook_fails_with_its_cause(fake):
    fake.answer_next(200, WEB_PAGE, HTML)
    outcome = Sender(fake.destination(url=f"{fake.url}/channels/1/2")).post()
    assert outcome.verdict is Verdict.DESTINATION_GONE
    assert "web page" in outcome.reason


@pytest.mark.parametrize(("platform", "page"), [("slack", "ok"), ("hook", WEB_PAGE)])
def test_html_is_success_where_the_receiver_answers_so(fake, sender, page):
    fake.answer_next(200, page, HTML)
    assert sender.post().verdict is Verdict.DELIVERED


@pytest.mark.slow
@pytest.mark.parametrize("platform", ALL)
def test_a_secret_that_the_receiver_echoes_is_in_no_reason(fake, sender):
    secret = max(sender.destination.secrets, key=len)
    echoes = [
        secret,
        quote(secret, safe=""),
        "".join(f"%{byte:02x}" for byte in secret.encode()),
        base64.b64encode(secret.encode()).decode(),
        secret.encode().hex(),
        secret[-14:-2],
        secret[-14:-4].lower(),
    ]
    leaks = []
    for status, padding in [(404, ""), (429, ""), (502, "so " * 30)]:
        for echo in echoes:
            said = f"{padding}{echo}"
            fake.answer_next(status, {"code": 1, "message": said, "error": said})
            reason = sender.post().reason
            leaks += (
                [reason] if any(echo[at : at + 8] in reason for at in (0, len(echo) - 8)) else []
            )
    assert leaks == []


def test_the_plain_words_of_a_refusal_stay(discord):
    discord.answer_next(404, {"code": 1, "message": f"No route for /{WEBHOOK_TOKEN} (POST)."})
    reason = Sender(discord.destination()).post().reason
    assert reason == "HTTP 404 No route for [hidden] (POST)."


@pytest.mark.parametrize("address", ["discord.com/api", "canary.discordapp.com/api/v6"])
def test_discord_is_asked_in_version_10(address):
    destination = destination_of({"type": "discord", "url": f"https://{address}/webhooks/1/a"})
    assert destination.warm_url == "https://discord.com/api/v10/webhooks/1/a"


@pytest.mark.parametrize(
    ("body", "header", "wait"), [(1500, "2", 2), (1.25, "2", 1.25), (0.5, "60", 60), (7, None, 7)]
)
def test_discords_header_settles_how_long_to_wait(discord, body, header, wait):
    discord.answer_next(429, {"retry_after": body}, {"Retry-After": header} if header else {})
    assert Sender(discord.destination()).post().wait == wait


@pytest.mark.parametrize(
    ("body", "headers", "edits_only"),
    [
        (SLOW_DOWN | {"code": 20022}, bucket("messages", 0), True),
        (SLOW_DOWN | {"code": 30046}, {}, True),
        (SLOW_DOWN, bucket("edits", 0), True),
        (SLOW_DOWN, bucket("messages", 3), True),
        (SLOW_DOWN, bucket("messages", 0), False),
        (SLOW_DOWN | {"global": True}, {}, False),
    ],
)
def test_a_429_on_a_discord_edit_holds_posts_only_if_they_share_its_limit(
    discord, body, headers, edits_only
):
    sender = Sender(discord.destination())
    posted = sender.post().reference
    discord.answer_next(429, body, headers)
    outcome = sender.edit(posted)
    assert outcome.edits_only is edits_only
    assert not (edits_only and outcome.bucket)


@pytest.mark.parametrize(
    ("body", "headers", "everyone_waits"),
    [
        ({"code": 0, "message": "You are being blocked"}, {"Retry-After": "900"}, 900),
        (WEB_PAGE, HTML, 60),
        (SLOW_DOWN | {"code": 0}, bucket("messages", 0), 0),
        ("", {"Retry-After": "1"}, 0),
    ],
)
def test_a_ban_of_the_address_holds_all_of_discord(discord, body, headers, everyone_waits):
    discord.answer_next(429, body, headers)
    outcome = Sender(discord.destination()).edit()
    assert outcome.wait_all == everyone_waits
    assert outcome.wait_everywhere is bool(everyone_waits)


def test_a_block_by_cloudflare_passes_and_a_missing_permission_does_not(discord):
    sender = Sender(discord.destination())
    discord.answer_next(403, {"code": 40333, "message": "internal network error"})
    discord.answer_next(403, {"code": 50013, "message": "Missing Permissions"})
    assert [sender.post().verdict for _ in range(2)] == [Verdict.RETRY, Verdict.DESTINATION_GONE]


def test_a_discord_edit_keeps_the_highlight(discord):
    sender = Sender(discord.destination(), {"when": {}, "mention": ["here", {"role": 7}]})
    sender.edit(sender.post().reference)
    assert discord.channels["1"][0]["allowed_mentions"] == {"parse": ["everyone"], "roles": ["7"]}


def test_a_forum_that_requires_a_tag_says_so_and_takes_one(discord):
    discord.forums.add("1")
    discord.required_tag = "55"
    refused = Sender(discord.destination(forum=True)).post()
    assert refused.verdict is Verdict.DESTINATION_GONE
    assert "`tags`" in refused.reason
    assert Sender(discord.destination(forum=True, tags=55)).post().verdict is Verdict.DELIVERED


def test_a_channel_wrongly_called_a_forum_is_posted_to_all_the_same(discord):
    sender = Sender(discord.destination(forum=True))
    assert [sender.post().verdict for _ in range(2)] == [Verdict.THROTTLED, Verdict.DELIVERED]


@pytest.mark.parametrize(
    ("error", "verdict", "uncertain"),
    [
        ("internal_error", Verdict.RETRY, True),
        ("fatal_error", Verdict.RETRY, True),
        ("ratelimited", Verdict.THROTTLED, False),
        ("restricted_action_read_only_channel", Verdict.DESTINATION_GONE, False),
    ],
)
def test_slacks_errors(slack, error, verdict, uncertain):
    slack.answer_next(200, {"ok": False, "error": error})
    outcome = Sender(slack.bot_destination()).post()
    assert (outcome.verdict, outcome.uncertain) == (verdict, uncertain)
    assert error in outcome.reason


def test_slacks_limit_on_edits_holds_no_post(slack):
    sender = Sender(slack.bot_destination())
    slack.answer_next(429, {"ok": False, "error": "ratelimited"}, {"Retry-After": "60"}, times=2)
    assert [sender.edit().edits_only, sender.post().edits_only] == [True, False]
