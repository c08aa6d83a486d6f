"""Sources, variables and addresses, as people first write them."""

from pathlib import Path

import pytest

from bot.config import ConfigError, load_text
from tests.harness.play import HOOK

REST = "destinations: {a: {type: console}}\nrules: [{when: {}, to: a}]\n"


def loaded(text, **environment):
    return load_text(text, Path("rules.yaml"), environment)


@pytest.mark.parametrize(
    ("written", "sources"),
    [
        ("", {"jma"}),
        ("sources:", {"jma"}),
        ("sources: {}", {"jma"}),
        ("sources: []", {"jma"}),
        ("sources: {wolfx: {}}", {"jma", "wolfx"}),
        ("sources: {wolfx: , p2pquake: true}", {"jma", "wolfx", "p2pquake"}),
        ("sources: {p2pquake: false}", {"jma"}),
        ("sources: {wolfx: {}, jma: false}", {"wolfx"}),
        ("sources: {wolfx: {}, JMA: off}", {"wolfx"}),
        ("sources: {wolfx: {}, dmdata: {api_key: key}}", {"wolfx", "dmdata"}),
    ],
)
def test_jmas_feed_is_added_to_no_source_and_to_relays_alone(written, sources):
    assert set(loaded(f"{written}\n{REST}").settings.sources.configured()) == sources


def test_a_bot_without_any_source_is_an_error():
    with pytest.raises(ConfigError, match="sources: every source is switched off"):
        loaded("sources: {jma: false}\ndiscord_bot: {token: a.b.c}")


def test_a_rule_that_no_source_can_serve_fails_check_and_is_listed_by_run(yurebot, jma):
    rules = [{"name": "early", "when": {"warning": True}}, {"when": {"min_intensity": 4}}]
    yurebot.configure({"a": HOOK}, rules, sources=jma.source())
    done = yurebot.run("check")
    assert done.returncode == 2
    assert done.stderr.count("\n") == 1
    assert "rule early: no source gives" in done.stderr
    problems = yurebot.start().health()["problems"]
    assert [each["name"] for each in problems if each["event"] == "rule_unserved"] == ["early"]


@pytest.mark.parametrize(
    "written",
    [
        "server: {listen: 8080}\nsources: {http: {token: $INGEST_TOKEN}}",
        "server: {listen: 8080, token: '$INGEST_TOKEN'}",
        "database: ＄INGEST_TOKEN",
        "discord_bot:\n  token: $INGEST_TOKEN ",
    ],
)
def test_a_variable_without_braces_is_an_error_that_offers_them(written):
    with pytest.raises(ConfigError, match=r"rules.yaml:\d: \w+: .*write \$\{INGEST_TOKEN\}"):
        loaded(f"{written}\n{REST}", INGEST_TOKEN="secret")


def test_a_variables_own_value_may_begin_with_a_dollar():
    config = loaded(f'server: {{token: "${{TOKEN}}"}}\n{REST}', TOKEN="$ecret")
    assert config.settings.server.token == "$ecret"


@pytest.mark.parametrize(
    ("keys", "key", "address"),
    [
        ("type: discord", "url", "discord.com/api/v10/webhooks/1/a"),
        ("type: slack", "url", "discord.com/api/webhooks/1/a/slack"),
        ("type: slack", "url", "hooks.slack.com/services/T/B/a"),
        ("type: slack, token: xoxb-1, channel: C1", "api_url", "slack.com/api"),
        ("type: line, token: a", "api_url", "api.line.me"),
        ("type: ntfy", "url", "ntfy.sh/topic"),
        ("type: teams", "url", "a.b.environment.api.powerplatform.com/x?sig=a"),
        ("type: webhook", "url", "chat.googleapis.com/v1/spaces/a"),
        ("type: webhook", "url", "api.chatwork.com/v2/rooms/1/messages"),
    ],
)
@pytest.mark.parametrize("scheme", ["http://", "HTTP://"])
def test_a_known_services_address_goes_by_https(keys, key, address, scheme):
    text = f"destinations: {{a: {{{keys}, {key}: '{scheme}{address}'}}}}\nrules: [{{when: {{}}, to: a}}]"
    assert getattr(loaded(text).destinations["a"], key) == f"https://{address}"


def test_so_do_the_sources_the_bot_and_the_heartbeat():
    settings = loaded(
        "sources: {wolfx: {url: 'ws://ws-api.wolfx.jp:80/jma_eew'},"
        " dmdata: {api_key: a, api_url: 'http://api.dmdata.jp'}}\n"
        "discord_bot: {token: a.b.c, api_url: 'http://discord.com/api/v10',"
        " gateway_url: 'ws://gateway.discord.gg'}\n"
        f"heartbeat: http://hc-ping.com/a\n{REST}"
    ).settings
    assert settings.sources.wolfx.url == "wss://ws-api.wolfx.jp/jma_eew"
    assert settings.sources.dmdata.api_url == "https://api.dmdata.jp"
    assert settings.bot.api_url == "https://discord.com/api/v10"
    assert settings.bot.gateway_url == "wss://gateway.discord.gg"
    assert settings.heartbeat.url == "https://hc-ping.com/a"


@pytest.mark.parametrize(
    "url", ["http://plc.local/a", "http://notslack.com/a", "http://a.example/ntfy.sh"]
)
def test_any_other_address_stays(url):
    text = f"destinations: {{a: {{type: webhook, url: '{url}'}}}}\nrules: [{{when: {{}}, to: a}}]"
    assert loaded(text).destinations["a"].url == url
