"""The backtest counts the same earthquakes as JMA's monthly bulletin."""

import json

import pytest

from bot.tools.backtest.counting import backtest
from tests.harness.play import dumped, setup_of
from tests.harness.process import command


def counted(**when):
    return backtest(*setup_of(when).config.rules)


@pytest.mark.parametrize(
    ("area", "intensity", "total"),
    [
        ("静岡県", 3, 67),
        ("東京千代田区", 1, 742),
        ("東京千代田区", 3, 56),
        ("東京千代田区", 4, 10),
        ("東京千代田区", "5-", 1),
    ],
)
def test_totals(area, intensity, total):
    found = counted(areas=area, min_intensity=intensity)
    assert found.total == sum(found.by_year.values()) == total


def test_an_earthquake_counts_once_and_every_condition_holds():
    assert counted(areas=["静岡県", "静岡葵区"], min_intensity=3).total == 67
    sevens = [each["time"][:10] for each in counted(min_intensity=7).strongest]
    assert sevens == ["2016-04-16", "2018-09-06", "2016-04-14"]
    assert counted(min_intensity=7, min_magnitude=7).total == 1


@pytest.mark.parametrize(
    "when",
    [{"min_tsunami": "advisory"}, {"kinds": "nankai"}, {"warning": True}, {"min_long_period": 2}],
)
def test_what_the_history_cannot_judge_has_no_total(when):
    assert counted(**when).total is None


def test_the_commands_say_it(tmp_path):
    rule = {"name": "home", "when": {"areas": "静岡県", "min_intensity": 3}, "to": "screen"}
    keys = {"destinations": {"screen": {"type": "console"}}, "rules": [rule]}
    (tmp_path / "rules.yaml").write_text(dumped(keys), "utf-8")
    found = json.loads(command("backtest", "--json", folder=tmp_path).stdout)
    assert (found["rule"], found["total"], len(found["by_year"])) == ("home", 67, 10)
    for name in ("check", "backtest"):
        said = command(name, folder=tmp_path).stdout
        assert "about 7 a year; 1 in the quietest year and 12 in the busiest" in said
        assert "no forecast" in said
