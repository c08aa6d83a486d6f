"""A destination is known by where its messages land, and in which language."""

import pytest

from bot.destinations import DestinationSettings, Shared
from bot.destinations.console import Console
from tests.harness.play import HOOK
from tests.harness.sending import LINE, NTFY, TEAMS, destination_of

DISCORD = {"type": "discord", "url": "https://discord.com/api/webhooks/1/a"}
SLACK = {"type": "slack", "token": "one", "channel": "#general"}


@pytest.mark.parametrize(
    ("to", "change"),
    [
        (DISCORD, {"url": "https://ptb.discordapp.com/api/v9/webhooks/1/a/?wait=true"}),
        (DISCORD | {"thread": 7}, {"url": f"{DISCORD['url']}?thread_id=7"}),
        (SLACK, {"token": "another"}),
        (HOOK, {"min_interval": "1s", "headers": {"a": "b"}, "body": {"a": 1}}),
        (LINE, {"token": "another"}),
        (NTFY, {"token": "another"}),
        (TEAMS, {"updates": "none", "language": "ja"}),
    ],
)
def test_what_does_not_move_its_messages_does_not_change_it(to, change):
    assert destination_of(to | change).identity == destination_of(to).identity


@pytest.mark.parametrize(
    ("to", "change"),
    [
        (DISCORD, {"thread": 7}),
        (DISCORD, {"language": "en"}),
        (SLACK, {"channel": "#other"}),
        (LINE, {"to": "U" + "0" * 32}),
        *((to, {"url": f"{to['url']}2"}) for to in (DISCORD, HOOK, NTFY, TEAMS)),
    ],
)
def test_another_place_or_language_does(to, change):
    assert destination_of(to | change).identity != destination_of(to).identity


def test_a_platform_that_says_nothing_is_known_by_its_own_keys():
    class PagerSettings(DestinationSettings):
        number: str

    def identity(name, **keys):
        return Console(name, PagerSettings(type="pager", **keys), Shared("ja", False)).identity

    assert identity("a", number="1") == identity("b", number="1", updates="none")
    assert identity("a", number="1") != identity("a", number="2")
