"""The manual's own examples, and the platforms that cannot edit, from the real process."""

import json
import re
import socket
import subprocess
import sys
from itertools import groupby
from pathlib import Path

import pytest
import yaml
from aiohttp import web

from tests.conftest import _fixture_for
from tests.harness.fakes.recipes import CHATWORK_TOKEN, FakeServices
from tests.harness.fakes.webhook import SECRET
from tests.harness.play import play
from tests.harness.postgres import free_port
from tests.harness.process import ENVIRONMENT
from tests.harness.sending import Sender
from tests.harness.telegrams import NOTO, Event, hypocentre
from tests.harness.waiting import until

DOCS = Path(__file__).parents[2] / "docs"
PAGES = "".join((DOCS / name).read_text(encoding="utf-8") for name in ("webhooks.md", "state.md"))
CHATS = ("google-chat", "mattermost", "chatwork")
services = _fixture_for(FakeServices)


def examples(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES, re.DOTALL)


RECIPES = {name: keys for each in examples("yaml") for name, keys in yaml.safe_load(each).items()}


def recipe(name, url="http://127.0.0.1:9"):
    return RECIPES[name] | {"url": f"{url}/{name}"}


def changes(services, name, key):
    return [value for value, _ in groupby(body[key] for body in services.received[name])]


def refusing_once(status):
    refused = set()

    def fault(request):
        if request.path in refused:
            return None
        refused.add(request.path)
        return web.Response(status=status, headers={"Retry-After": "1"} if status == 429 else {})

    return fault


def test_a_warning_its_escalation_and_its_cancel_outlast_a_429_a_500_and_a_restart(
    yurebot, services, teams, line, ntfy
):
    platforms = {"teams": teams, "line": line, "ntfy": ntfy}
    destinations = {name: recipe(name, services.url) for name in RECIPES}
    destinations |= {name: fake.destination() for name, fake in platforms.items()}
    yurebot.environment["CHATWORK_TOKEN"] = CHATWORK_TOKEN
    yurebot.configure(destinations, [{"when": {"min_intensity": 4}, "mention": "here"}]).start()
    yurebot.settle()
    event = Event.recent()

    def post(telegram, fault):
        for fake in (services, *platforms.values()):
            fake.fault = fault()
        yurebot.post(telegram)

    post(event.eew(1, {NOTO: "5-"}, warned=[NOTO]), lambda: refusing_once(429))
    yurebot.settle()
    post(event.eew(2, {NOTO: "6+"}, warned=[NOTO], at=20), lambda: refusing_once(500))
    yurebot.settle()
    post(event.cancel("VXSE45", 25, serial=2), lambda: lambda request: web.Response(status=503))
    until(lambda: yurebot.log.count("retried cancel") >= len(destinations))
    yurebot.stop()
    for fake in (services, *platforms.values()):
        fake.fault = None
    yurebot.start().settle(60)

    texts = {name: fake.texts() for name, fake in platforms.items()}
    texts |= {name: services.texts(name) for name in CHATS}
    said = {
        name: [re.search("取消|6強|$", text.partition("\n")[0])[0] for text in each]
        for name, each in texts.items()
    }
    assert said == {name: ["", "6強", "取消"] for name in (*platforms, *CHATS)}
    assert changes(services, "siren", "command") == ["stop", "sound", "stop"]
    assert changes(services, "home-assistant", "alarm") == [False, True, False]
    assert changes(services, "tower", "red") == ["0", "1", "0"]
    assert [body["strong"] for body in services.received["logbook"]] == [True, True, False]
    assert [services.pings(name)[::2] for name in CHATS] == [[1, 0]] * 3


def test_check_has_nothing_to_say_against_the_recipes(yurebot):
    rule = {"when": {"kinds": ["eew", "earthquake", "tsunami", "nankai"], "drills": True}}
    result = yurebot.configure({name: recipe(name) for name in RECIPES}, [rule]).run("check")
    assert result.returncode == 0, result.stderr
    assert "body" not in result.stdout


def test_check_points_a_siren_that_decides_from_the_action_to_the_state(yurebot):
    body = {"command": "{{ 'stop' if action == 'cancel' else 'sound' }}"}
    siren = {"type": "webhook", "url": "http://127.0.0.1:9/", "body": body}
    assert "send: state" in yurebot.configure({"siren": siren}).run("check").stdout


def test_the_poller_tells_an_alarm_from_calm_and_both_from_silence(yurebot, services):
    yurebot.configure({"siren": recipe("siren", services.url)}).start()
    with subprocess.Popen(
        [sys.executable, "-c", examples("python")[1]],
        env=ENVIRONMENT | {"YUREBOT": yurebot.url},
        stdout=subprocess.PIPE,
    ) as poller:
        try:
            assert poller.stdout.readline() == b"calm\n"
            yurebot.post(Event.recent().flash({NOTO: "6-"}, at=0))
            assert poller.stdout.readline() == b"alarm\n"
            yurebot.stop()
            assert poller.stdout.readline() == b"fault\n"
        finally:
            poller.kill()


@pytest.mark.parametrize("name", CHATS)
def test_text_stays_text_and_fits(name):
    hostile = (
        "<users/all> @channel &#64;here [toall][/info] *b* `c` https://evil.example/\n# d\n- e"
    )
    report = Event().report(
        {NOTO: "3"}, quake=hypocentre(name=hostile), comments={"free": hostile + "𠮷" * 70_000}
    )
    (text,) = play({}, report, to=recipe(name))[0]["body"].values()
    inner = text.removeprefix("[info]").removesuffix("[/info]")
    assert re.findall(r"[<>@&\[\]*`]|://|\n[#-]", inner) == []
    assert FakeServices.fits(name, text)


def test_the_sample_is_a_part_of_a_real_body():
    def part_of(whole, sample):
        if not isinstance(sample, dict):
            return whole
        return {key: part_of(whole[key], value) for key, value in sample.items()}

    (sample,) = map(json.loads, examples("json"))
    (line,) = play({"areas": "石川県"}, Event().eew(1, {NOTO: "5+"}, warned=[NOTO]))
    assert part_of(line["body"], sample) == sample


def test_the_receiver_takes_a_signed_body_once_and_refuses_another_signature():
    port = free_port()
    to = {"type": "webhook", "url": f"http://127.0.0.1:{port}/"}

    def listens():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(
        [sys.executable, "-c", examples("python")[0]],
        env=ENVIRONMENT | {"SECRET": SECRET, "PORT": str(port)},
        stdout=subprocess.PIPE,
    ) as receiver:
        try:
            until(listens)
            secrets = ("whsec_b3RoZXI=", SECRET, SECRET)
            reasons = [Sender(to | {"secret": secret}).post().reason for secret in secrets]
        finally:
            receiver.kill()
        assert receiver.stdout.read() == b"eew.new 5-\n"
    assert reasons == ["HTTP 401", "", ""]
