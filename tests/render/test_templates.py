"""The operator's own wording."""

import re
from pathlib import Path

import pytest
import yaml

from bot.config import ConfigError
from tests.harness.play import DISCORD, SLACK, play
from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, WAJIMA, Event, hypocentre

E = Event()
REPORT = E.report({NOTO: "5-"}, {KANAZAWA: "4"}, {"1720402": "5-"})


def worded(text, *telegrams, **options):
    """The rule covers one kind, so that no built-in first line leads its wording."""
    telegrams = telegrams or [REPORT]
    kind = "tsunami" if "tsunami" in telegrams[0]["body"] else "earthquake"
    return play({"when": {"areas": "石川県", "kinds": kind}, "text": text}, *telegrams, **options)


def test_text_appears_where_each_platform_shows_it():
    text = "**{{ intensity }}** in {{ areas | join(', ') }}"
    assert worded(text)[0]["body"]["data"]["text"] == "**5-** in 石川県"
    assert worded(text, to=SLACK)[0]["body"]["text"] == "**5-** in 石川県"
    body = worded(text, to=DISCORD)[0]["body"]
    assert body["content"] == "**5-** in 石川県"
    assert "気象庁" in body["embeds"][0]["footer"]["text"]


def test_a_template_reaches_every_field_of_the_telegram():
    (line,) = worded("{{ telegrams.VXSE53.observation.stations[0].name }}")
    assert line["text"] == "輪島市鳳至町"
    assert "telegrams" not in line["body"]["data"]


def test_no_wording_removes_the_label_of_a_cancel():
    lines = worded("{{ action }} {{ intensity }}", REPORT, E.cancel("VXSE53", 200, serial=1))
    assert [line["text"] for line in lines] == ["new 5-", "【取消】cancel"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932", "euc_jp"])
def test_files_in_any_encoding_replace_or_add_templates(tmp_path, encoding):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/earthquake.j2").write_bytes(
        "揺れ {{ intensity }}\r\n二行目\r\n".encode(encoding)
    )
    (tmp_path / "mine/short.j2").write_bytes("短い文 {{ rules[0] }}\r\n".encode(encoding))
    options = {"folder": tmp_path, "templates": "mine"}
    assert play({}, REPORT, **options)[0]["text"] == "揺れ 5-\n二行目"
    short = {"when": {"kinds": "earthquake"}, "template": "short"}
    assert play(short, REPORT, **options)[0]["text"] == "短い文 rule-1"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{{ intensty }}", "'intensty' is undefined"),
        ("{% if %}", "line 1"),
        ("{{ 1 / 0 }}", "division"),
        ("{# nothing #}", "no text"),
        ("{{ areas.__class__.__mro__ }}", "unsafe"),
        ("{{ areas.append(1) }}", "unsafe"),
        ("{% include '../secret' %}", "no template file"),
        (
            "{% for a in range(99999) %}{% for b in range(99999) %}{% endfor %}{% endfor %}",
            "longer than",
        ),
        ("{% for a in range(99999) %}{{ text }}{% endfor %}", "100,000 characters"),
        ("{{ 'a' * 10**10 }}", "100,000 characters"),
        ("{{ 'a' | center(10**10) }}", "100,000 characters"),
        ("{{ 'a'.ljust(10**10) }}", "100,000 characters"),
        ("{{ '%9999999999s' % 1 }}", "100,000 characters"),
        ("{{ '{:9999999999}'.format(1) }}", "100,000 characters"),
        ("{{ ('a' * 99999) | replace('a', 'b' * 99999) }}", "100,000 characters"),
        (
            "{% set s = namespace(a='a') %}{% for _ in range(99) %}{% set s.a = s.a ~ s.a %}{% endfor %}",
            "100,000 characters",
        ),
        ("{{ 9 ** (9 ** 9) }}", "1,000 bits"),
        ("{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}", "recursion"),
    ],
)
def test_a_failing_template_is_logged_and_loses_no_alert(caplog, text, cause):
    assert worded(text)[0]["text"].startswith("地震情報｜石川県 震度5弱")
    assert cause in caplog.text


def test_ordinary_formatting_is_within_the_limits():
    text = "{{ '{} {}'.format(kind, serial) }} {{ '%s %.1f' % (kind, 2) }} {{ '-' * 3 }} {{ '{a}{b}'.format(a=1, b=2) }}"
    assert worded(text)[0]["text"] == "earthquake 1 earthquake 2.0 --- 12"


def test_a_value_stays_text_inside_the_operators_markup():
    report = E.report({NOTO: "3"}, quake=hypocentre(name="*_<!here>"))
    text = "*{{ earthquake.epicentre }}*"
    assert worded(text, report, to=DISCORD)[0]["body"]["content"] == "*\\*\\_<\u200b!here>*"
    assert worded(text, report, to=SLACK)[0]["body"]["text"] == "*＊＿&lt;!here&gt;*"


@pytest.mark.parametrize(("language", "expected"), [("ja", "震度5-"), ("en", "Shindo 5-")])
def test_text_and_template_may_be_given_per_language(tmp_path, language, expected):
    texts = {"ja": "震度{{ intensity }}", "EN": "Shindo {{ intensity }}"}
    for code, text in texts.items():
        (tmp_path / f"{code}.j2").write_text(text, encoding="utf-8")
    options = {"folder": tmp_path, "language": language}
    assert worded(texts, **options)[0]["text"] == expected
    files = {"when": {"kinds": "earthquake"}, "template": {code: code for code in texts}}
    assert play(files, REPORT, **options)[0]["text"] == expected


def test_a_language_left_out_gets_the_built_in_wording():
    assert worded({"ja": "地震です"}, language="en")[0]["text"].startswith("Earthquake ｜ Ishikawa")


@pytest.mark.parametrize(("text", "cause"), [({}, "it is empty"), ({"ja": ["a"]}, "each language")])
def test_wording_per_language_must_be_text(text, cause):
    with pytest.raises(ConfigError, match=cause):
        worded(text)


LIFTED = [E.tsunami({"360": "52"}), E.tsunami({"360": "60"}, 900), E.tsunami({"360": "71"}, 999)]


def test_wording_that_cannot_tell_a_lifting_is_not_used_for_it():
    first, lifting, after = (line["text"] for line in worded("高台へ避難してください", *LIFTED))
    assert first == "高台へ避難してください"
    assert lifting.startswith("【解除】石川県能登の")
    assert "高台" not in after
    cancel = worded("高台へ避難してください", LIFTED[0], E.cancel("VTSE41", 200))[-1]
    assert cancel["text"].startswith("【取消】03:")


def test_wording_that_reads_the_action_is_used_even_through_another_file(tmp_path):
    (tmp_path / "inner.j2").write_text("{{ 'Over' if action == 'downgrade' else 'Run' }}")
    texts = [line["text"] for line in worded("{% include 'inner.j2' %}", *LIFTED, folder=tmp_path)]
    assert texts[:2] == ["Run", "【解除】Over"]
    assert texts[2].startswith("津波予報")


def test_the_manuals_example_gives_each_site_its_own_intensity():
    page = (Path(__file__).parents[2] / "docs/templates.md").read_text("utf-8")
    (rule,) = yaml.safe_load(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1])["rules"]
    report = E.report({NOTO: "5+", KAGA: "1"}, {WAJIMA: "5+", KANAZAWA: "1"})
    assert play(rule | {"to": "out"}, report)[0]["text"] == "輪島市: 5+\n金沢市: 1"
