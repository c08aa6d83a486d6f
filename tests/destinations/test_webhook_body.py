"""A webhook's own `method`, `format` and `body`."""

import html
import json
import textwrap
from pathlib import Path
from urllib.parse import parse_qsl

import pytest
from aiohttp import web
from hypothesis import given, settings
from hypothesis import strategies as st
from standardwebhooks import Webhook

from bot.config import ConfigError, load_text
from bot.pipeline.setup import Setup
from bot.tools.check.templates import template_errors
from tests.harness.fakes.webhook import SECRET
from tests.harness.play import HOOK, dry_run_messages, setup_of
from tests.harness.sending import Sender
from tests.harness.telegrams import NOTO, Event, encoded, hypocentre
from tests.harness.waiting import until

E = Event()
PIECES = ['"', "\\", '","x":"', "}", "]", "&x=", "=", "%26", "+", "\n", "\x00", "\u2028", "𠮷"]
PIECES += ["{{ 7 * 7 }}", "{% raw %}", "null", "true", "1", "[1]", "\\u0022", "${HOME}"]
TEXTS = st.lists(st.sampled_from(PIECES) | st.text(max_size=5), max_size=8).map("".join)


def written(keys, when="{}"):
    """As an operator writes it, since quotes matter. The first of `keys` is on line 5."""
    keys = textwrap.indent(textwrap.dedent(keys).strip(), "    ")
    text = f"destinations:\n  out:\n    type: webhook\n    url: {HOOK['url']}\n{keys}\n"
    text += f"rules: [{{when: {when}, to: out}}]"
    return Setup.of(load_text(text, Path("rules.yaml"), {}), timeless=True)


def content_of(keys):
    (message,) = dry_run_messages(written(keys), [E.report({NOTO: "5+"})])
    return message.destination.own_request(message.sending).content.decode()


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("[12, -1.5, true, False, null, ~]", [12, -1.5, True, False, None, None]),
        ("['12', \"true\", 'null', 007, no, 1:30]", ["12", "true", "null", "007", "no", "1:30"]),
        ("{on: {1: []}}", {"on": {"1": []}}),
        ('"{{ earthquake.magnitude }}"', 6.5),
        ('"{{ not mark }}"', True),
        ('"{{ long_period }}"', None),
        ('"{{ 1 if drill }}"', None),
        ("\"{{ areas | map('length') }}\"", [5]),
        ("\"{{ '4' }}\"", "4"),
        ('"{{ serial }}{{ serial }}"', "11"),
        ('"{{ intensity }}/{{ long_period }}/{{ drill }}"', "5+//false"),
        ("|\n    {{ serial }}", 1),
    ],
)
def test_types_are_kept(value, expected):
    assert content_of(f"body:\n  v: {value}") == json.dumps({"v": expected}, separators=(",", ":"))


def test_a_form_and_a_text():
    form = 'format: form\nbody: {a: "{{ intensity }}", b: [1.10, true], c: "{{ mark }}"}'
    assert content_of(form) == "a=5%2B&b=1.10&b=true&c="
    assert content_of('format: text\nbody: "{{ serial }}"') == "1"


@pytest.fixture(scope="module")
def both_formats():
    body = {"whole": "{{ earthquake.epicentre }}", "parts": ["<{{ text }}>", "end"]}
    destinations = {each: HOOK | {"format": each, "body": body} for each in ("json", "form")}
    return setup_of({"when": {}, "to": list(destinations)}, destinations=destinations)


@settings(max_examples=50)
@given(TEXTS, TEXTS)
def test_no_text_in_a_telegram_changes_the_structure(both_formats, name, comment):
    report = E.report({NOTO: "3"}, quake=hypocentre(name=f"a{name}"), comments={"free": comment})
    messages = dry_run_messages(both_formats, [report])
    sent = {m.destination.name: m.destination.own_request(m.sending).content for m in messages}
    data = messages[0].sending.message.data
    whole, part = data["earthquake"]["epicentre"], f"<{data['text']}>"
    assert json.loads(sent["json"]) == {"whole": whole, "parts": [part, "end"]}
    fields = parse_qsl(sent["form"].decode(), strict_parsing=True)
    assert fields == [("whole", whole), ("parts", part), ("parts", "end")]


@pytest.mark.parametrize(
    ("keys", "content_type"),
    [
        ({"body": {"a": "{{ text }}"}}, "application/json"),
        ({"format": "form", "body": {"a": "{{ text }}"}}, "application/x-www-form-urlencoded"),
        ({"format": "text", "body": "{{ text }}"}, "text/plain"),
        ({"format": "text", "body": "<a/>", "headers": {"Content-Type": "text/xml"}}, "text/xml"),
    ],
)
def test_what_is_shown_is_sent_and_signed(hook, keys, content_type):
    got = []

    async def keep(request):
        content = await request.read()
        Webhook(SECRET).verify(content, dict(request.headers), json_parse=False)
        got.append((request.method, request.content_type, content))
        return web.Response()

    hook.fault = keep
    sender = Sender(hook.destination(method="patch", **keys))
    sender.post()
    assert got == [("PATCH", content_type, sender.destination.own_request(sender.sending).content)]


@pytest.mark.parametrize(
    ("value", "named"),
    [
        ("{{ intensty }}", "no field 'intensty'; did you mean 'intensity'"),
        ("{% if serial == 99 %}{{ hidden }}{% endif %}", "no field 'hidden'"),
        ("{{ [earthquake.size] }}", "'size'"),
        ("{{ text | shout }}", "'shout'"),
        ("{{ text", "end of print statement"),
        ("{{ intensity + '!' }}", ".cancel)"),
        ("{{ 1 / 0 if action == 'downgrade' }}", ".downgrade)"),
        ("{{ text.__class__ }}", "unsafe"),
        ("{{ text.upper }}", "no value that can be sent"),
        ("{{ [['x' * 9999] * 999] * 999 }}", "limit"),
    ],
)
def test_check_names_the_line_and_the_mistake(value, named):
    setup = written(f'body:\n  fine: 1\n  list:\n    - 2\n    - "{value}"', "{min_intensity: 3}")
    (error,) = template_errors(setup)
    assert error.startswith("rules.yaml:9: destination out: body.list.1: ")
    assert named in error


def test_check_leaves_out_the_kinds_that_a_destination_never_gets():
    keys = "body: [\"{{ tsunami.grade.upper() if action != 'cancel' }}\"]"
    assert template_errors(written(keys, "{kinds: tsunami}")) == []
    assert len(template_errors(written(keys, "{kinds: [tsunami, eew]}"))) == 1


@pytest.mark.parametrize(
    ("keys", "error"),
    [
        ("method: TRACE", ":5: method: 'trace' is no method"),
        ("format: form", ":5: format: `format: form` needs a `body`"),
        ("format: text\nbody: {a: b}", ":6: body: with `format: text`"),
        ("format: form\nbody:\n  a: 1\n  b: {c: 2}", ":8: b: a form's field"),
        ("body: 'alert {{ text }}'", ":5: body: write it as keys"),
    ],
)
def test_a_body_must_suit_its_format(keys, error):
    with pytest.raises(ConfigError, match=error):
        written(keys)


def test_a_body_that_fails_gives_way_to_the_standard_one_and_the_operator_hears(yurebot, hook):
    broken = hook.destination(format="form", body={"a": "{{ 1 / (serial - 1) }}"})
    rules = [{"when": {"min_intensity": 3}, "to": "siren"}]
    yurebot.configure({"siren": broken, "ops": hook.destination("ops")}, rules, operator="ops")
    yurebot.start().post(Event.recent().eew(1, {NOTO: "5-"}))
    note = until(lambda: hook.received["ops"])[0]["data"]["note"]
    assert until(hook.types) == ["eew.new"]
    assert note["event"] == "template_failed"
    assert "body.a" in note["reason"]


def test_replay_shows_the_exact_request(yurebot):
    to = HOOK | {"method": "PUT", "body": {"a": "<b>{{ intensity }}", "n": "{{ serial }}"}}
    (yurebot.folder / "one.json").write_bytes(encoded(E.report({NOTO: "4"})))
    result = yurebot.configure({"out": to}).run("replay", "one.json", "--json", "--html", "page")
    line, content = json.loads(result.stdout), '{"a":"<b>4","n":1}'
    page = (yurebot.folder / "page").read_text(encoding="utf-8")
    assert line["body"] == {"a": "<b>4", "n": 1}
    assert line["request"] == {
        "method": "PUT",
        "content_type": "application/json",
        "content": content,
    }
    assert content in html.unescape(page)
    assert "<b>4" not in page
