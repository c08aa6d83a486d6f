import pytest

from bot.config import ConfigError
from tests.harness.play import setup_of


def test_a_rules_wording_in_an_unknown_language_is_an_error():
    with pytest.raises(ConfigError, match="jp: there is no wording for 'jp'"):
        setup_of({"when": {}, "text": {"en": "Shaking", "jp": "揺れ"}})
