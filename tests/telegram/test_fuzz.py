"""Whatever is done to a telegram, the outcome is a message, nothing, or our own error."""

import logging
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.engine import Freshness, advance
from bot.engine.alert import alerts_of
from bot.render.renderer import RenderOptions
from bot.telegram import Document, Kind, TelegramError, read
from tests.harness.fuzz import damaged, with_odd_value
from tests.harness.play import setup_of
from tests.harness.telegrams import encoded, frame
from tests.harness.xml import as_xml
from tests.telegram.test_reading import SAMPLES

KINDS = [kind.value for kind in Kind]
SETUP = setup_of({"kinds": KINDS}, {"kinds": KINDS, "areas": ["金沢市", "石川県"]})
samples = st.sampled_from(list(SAMPLES.values()))
odd_texts = st.sampled_from(
    ["", "NaN", "-1", "1e999", "over", "不明", "9" * 40, "0001-01-01T00:00:00Z", "+0/"]
)


@pytest.fixture(autouse=True)
def nothing_falls_back(caplog):
    yield
    assert not [record for record in caplog.get_records("call") if record.levelno >= logging.ERROR]


def goes_through(raw):
    try:
        found = read(raw)
    except TelegramError as error:
        assert str(error)
        return
    telegrams = {found.telegram.id: found.telegram} if isinstance(found, Document) else {}
    for step in advance([], list(telegrams.values()), SETUP.rules, Freshness()):
        for decision, alert in alerts_of(step, SETUP.rules, None):
            for language in ("ja", "en"):
                assert SETUP.renderer.message(
                    alert, telegrams, RenderOptions(decision.action, language)
                ).text
                SETUP.renderer.scene(alert, telegrams, language)


@settings(max_examples=300)
@given(st.data(), samples, st.booleans())
def test_json_with_a_value_of_the_wrong_shape(data, sample, framed):
    goes_through(encoded(data.draw(with_odd_value(frame(sample) if framed else sample))))


@settings(max_examples=250)
@given(st.data(), samples, odd_texts | st.text("0123456789+-./:TZ", max_size=12))
def test_xml_with_odd_text_in_an_element(data, sample, text):
    xml = as_xml(sample).decode()
    spot = data.draw(st.sampled_from(list(re.finditer(r"(?<=>)[^<>\n]+(?=<)", xml))))
    goes_through(f"{xml[: spot.start()]}{text}{xml[spot.end() :]}".encode())


@settings(max_examples=200)
@given(
    st.data(),
    samples,
    st.sampled_from([encoded, as_xml, lambda s: encoded(frame(s, compression="zip"))]),
)
def test_damaged_bytes(data, sample, written):
    goes_through(data.draw(damaged(written(sample))))
