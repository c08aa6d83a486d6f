"""A relay's cancel withdraws a live alert, however its status is worded."""

import pytest

from tests.harness.play import DISCORD, posts
from tests.harness.relays import as_wolfx
from tests.harness.telegrams import NOTO, Event

FORECAST = as_wolfx(Event().eew(1, {NOTO: "6+"}))
LATER = as_wolfx(Event().eew(2, {NOTO: "6+"}))


def actions_after(**changes):
    lines = posts({"min_intensity": "5-"}, FORECAST, LATER | changes, to=DISCORD)
    return [line["action"] for line in lines]


@pytest.mark.parametrize(
    "status", ["取り消し", "取消", "取消し", "キャンセル", "Cancelled", "通常", "？", ""]
)
def test_a_cancel_of_any_status_withdraws_the_warning(status):
    assert actions_after(isCancel=True, Issue={"Status": status}) == ["new", "cancel"]


@pytest.mark.parametrize("sign", [{"Issue": {"Status": "取り消し"}}, {"CodeType": "キャンセル報"}])
def test_a_cancel_needs_no_flag(sign):
    assert actions_after(isCancel=False, **sign) == ["new", "cancel"]


@pytest.mark.parametrize("status", ["訓練取り消し", "試験", "テスト"])
def test_the_cancel_of_an_exercise_withdraws_no_live_warning(status):
    assert actions_after(isCancel=True, Issue={"Status": status}) == ["new"]
