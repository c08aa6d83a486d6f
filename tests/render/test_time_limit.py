"""The time limit counts a template's own work alone. CPU time is made up, so nothing is timed."""

from itertools import chain, count
from types import SimpleNamespace

import pytest

from bot.render.templating import limits
from bot.render.templating.values import TemplateFailure, ValueTemplates
from bot.support import i18n
from tests.harness.play import play
from tests.harness.telegrams import NOTO, Event

E = Event()
LOOP = "{% for _ in range(500) %}{% endfor %}done"


def worded(text, report=None):
    return play({"when": {"kinds": "earthquake"}, "text": text}, report or E.report({NOTO: "5-"}))[
        0
    ]["text"]


@pytest.fixture
def cpu_time(monkeypatch):
    def read_as(readings):
        monkeypatch.setattr(limits, "time", SimpleNamespace(thread_time=readings.__next__))

    return read_as


def test_loading_the_translations_is_not_counted(cpu_time):
    cpu_time(count(step=0.001))
    i18n._foreign_patterns.cache_clear()
    assert "削除" in worded("{{ (kind[:0] ~ 'Unknown Webhook') | retold }}")


def test_converting_a_large_report_is_not_counted(cpu_time):
    cpu_time(count(step=0.001))
    report = E.report({NOTO: "5-"}, {}, {f"17{number:05}": "3" for number in range(1000)})
    assert worded("{{ telegrams.VXSE53.observation.stations | length }}", report) == "1000"


def test_one_pause_of_the_process_is_not_counted(cpu_time):
    cpu_time(chain([0, 0], count(5, step=0.001)))
    assert worded(LOOP) == "done"


def test_slow_steps_are_counted(cpu_time, caplog):
    cpu_time(count(step=5))
    assert worded(LOOP).startswith("地震情報")
    assert "longer than the limit" in caplog.text


def test_a_loop_in_a_webhooks_body_is_limited_too(cpu_time):
    cpu_time(count(step=5))
    templates = ValueTemplates("en", None, {})
    assert templates.compile("a {{ b.c }}").render({"b": {"c": 1}}) == "a 1"
    with pytest.raises(TemplateFailure, match="longer than the limit"):
        templates.compile(LOOP).render({})


def doubled(start, times=40):
    """Each step is cheap, and the result takes for ever to print, hash or compare."""
    return f"{{% set n = namespace(a=1) %}}{{% for _ in range({times}) %}}{{% set n.a = {start} %}}{{% endfor %}}"


ONE_LONG_OPERATION = [
    "{{ ([range(3000)|list]*3000)|sum(start=[]) }}",
    "{{ ([[1]]*99999)|sum(start=[])|length }}",
    doubled("[n.a, n.a]") + "{{ n.a }}",
    doubled("(n.a, n.a)") + "{{ {n.a: 1}|length }}",
    doubled("dict(a=n.a, b=n.a)") + "{{ n.a ~ '' }}",
    doubled("{}.fromkeys('ab', n.a)") + "{{ n.a|string }}",
    doubled("[n.a]|batch(2, n.a)|list") + "{{ n.a|tojson }}",
    "{% macro m(n) %}{{ m(n - 1, varargs, varargs) if n else varargs }}{% endmacro %}{{ m(40) }}",
    "{{ range(99999)|map('string')|map('center', 99999)|list|length }}",
    "{{ {}.fromkeys(range(0, (2**61 - 1) * 99999, 2**61 - 1))|length }}",
    "{{ ('a' * 99999).rfind('a' * 25000 ~ 'b' ~ 'a' * 25000) }}",
    "{{ ('.' * 99990 ~ 'a.')|urlize }}",
]


@pytest.mark.parametrize("text", ONE_LONG_OPERATION)
def test_no_single_operation_holds_the_process(text, cpu_time, caplog):
    cpu_time(count(step=0.001))
    assert worded(text).startswith("地震情報")
    assert "limit" in caplog.text


def test_filters_go_through_all_of_a_large_report():
    text = (
        "{{ telegrams.VXSE53.observation.stations|selectattr('intensity', 'eq', '7')|list|length > 9 }}"
        " {{ [[1], [2]]|sum(start=[]) }} {{ sites|sum('long_period') }}"
    )
    assert worded(text, E.nationwide()) == "True [1, 2] 0"
