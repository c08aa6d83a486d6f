import pytest

from bot.sources.dmdata import source
from tests.harness.sources import Listening
from tests.harness.telegrams import NOTO, Event
from tests.harness.waiting import until


def test_a_missing_scope_costs_only_its_own_classification(dmdata):
    dmdata.unscoped = ["eew.get.warning", "eew.get.forecast"]
    with Listening(dmdata.source()) as listening:
        until(lambda: listening.health.alive)
        dmdata.issue(Event.recent().tsunami({"360": "52"}, at=0))
        assert until(listening.queued) == ["tsunami.new"]
        assert "no scope for eew.forecast" in listening.health.failing["eew.forecast"]


@pytest.mark.parametrize("slots", [2, 1])
def test_a_contract_that_lapsed_for_a_while_returns_with_the_next_socket(
    dmdata, monkeypatch, slots
):
    monkeypatch.setattr(source, "RENEW_SECONDS", 0.5, raising=False)
    dmdata.slots = slots
    with Listening(dmdata.source()) as listening:
        (first,) = until(lambda: list(dmdata.sockets))
        monkeypatch.setattr(source, "RENEW_SECONDS", 3600)
        dmdata.lapse("eew.forecast")
        until(lambda: dmdata.sockets and first not in dmdata.sockets)
        dmdata.issue(Event.recent().eew(1, {NOTO: "5-"}))
        assert until(listening.queued) == ["eew.new"]
    # Where a slot is free, the new socket is open before the old one closes.
    assert dmdata.most_sockets == slots
