import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from bot.support import metrics

RULES = Path(__file__).parents[2] / "docs" / "prometheus-rules.yml"


def test_the_rules_name_only_metrics_that_exist():
    known = {family.name for family in metrics.REGISTRY.collect()}
    assert set(re.findall(r"yurebot_\w+", RULES.read_text())) - known == set()


@pytest.mark.skipif(not shutil.which("promtool"), reason="promtool is not installed")
@pytest.mark.parametrize(
    ("series", "alert"),
    [
        ({}, None),
        ({'up{job="yurebot"}': 0}, "YurebotDown"),
        ({'yurebot_problems{event="database_failing"}': 1}, "YurebotDatabaseFailing"),
        ({'yurebot_source_up{source="jma"}': 0}, "YurebotDeaf"),
        ({'yurebot_problems{event="clock_wrong"}': 1}, "YurebotProblem"),
    ],
)
def test_each_rule_fires_for_its_own_fault(tmp_path, series, alert):
    well = {'up{job="yurebot"}': 1, 'yurebot_source_up{source="jma"}': 1}
    fired = [{"labels": f'{{alertname="{alert}"}}', "value": 1}] if alert else []
    firing = 'count by (alertname) (ALERTS{alertstate="firing"})'
    case = {
        "interval": "1m",
        "input_series": [{"series": s, "values": f"{v}+0x10"} for s, v in (well | series).items()],
        "promql_expr_test": [{"expr": firing, "eval_time": "9m", "exp_samples": fired}],
    }
    (tmp_path / "test.yml").write_text(yaml.dump({"rule_files": [str(RULES)], "tests": [case]}))
    line = ["promtool", "test", "rules", tmp_path / "test.yml"]
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
