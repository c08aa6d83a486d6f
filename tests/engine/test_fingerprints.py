"""Databases hold the fingerprints of rules, so no release may change one."""

import pytest

from bot.engine.conditions import CONDITIONS
from tests.extending.toys import MinRegions
from tests.harness.play import DISCORD, setup_of

SITES = [{"name": "輪島店", "area": "輪島市"}, {"name": "長野店", "area": "長野市"}]
EVERY_KEY = {
    "kinds": ["eew", "earthquake", "tsunami", "nankai"],
    "areas": ["石川県", "横浜市"],
    "warning": True,
    "min_intensity": "5-",
    "min_long_period": 2,
    "min_magnitude": 6.5,
    "min_tsunami": "warning",
    "nankai": [120, 130],
    "drills": True,
    "coastal": True,
    "sites": "all",
}
# The release at commit 9121d7f computed these. A rule is its `when`, or a whole rule.
RELEASED = [
    ("f40e7f026e0f", {}),
    ("fd41690672ea", {"kinds": "eew"}),
    ("7b0bef3873f9", {"kinds": ["earthquake", "eew"]}),
    ("1e7d4dcbf81b", {"kinds": ["realtime", "notice"]}),
    ("279767b4e020", {"kinds": "tsunami"}),
    ("f62042f7ac8e", {"kinds": "nankai"}),
    ("49b77a15718a", {"areas": "石川県"}),
    ("ac5135cacce2", {"areas": ["大阪府", "石川県"]}),
    ("ac5135cacce2", {"areas": ["石川県", "大阪府"]}),
    ("b8ce73e62f3d", {"areas": "横浜市"}),
    ("f47794c164a5", {"areas": "関東"}),
    ("3c74fa461d72", {"areas": "石川県能登"}),
    ("583b64fa9e8e", {"areas": "輪島市鳳至町"}),
    ("4de18a1498de", {"areas": {"coast": "東京湾内湾"}}),
    ("a57d8389192a", {"min_intensity": 1}),
    ("62fe2a84ab28", {"min_intensity": 4}),
    ("41f87fcef641", {"min_intensity": "5-"}),
    ("92e6c2248683", {"min_intensity": "6+"}),
    ("65f8612810f6", {"min_intensity": 7}),
    ("d309c560395f", {"min_long_period": 1}),
    ("48c731c48531", {"min_long_period": 4}),
    ("e68bc42f0df5", {"min_magnitude": 0}),
    ("7560c637ea83", {"min_magnitude": 6}),
    ("e3c3e46e7535", {"min_magnitude": 6.5}),
    ("b6181b477fa6", {"warning": True}),
    ("f40e7f026e0f", {"warning": False}),
    ("fcfa32881b75", {"min_tsunami": "forecast"}),
    ("e54193dba32d", {"min_tsunami": "advisory"}),
    ("abf62b0c73b1", {"min_tsunami": "warning"}),
    ("d3168cce54fb", {"min_tsunami": "major"}),
    ("e5f9fdcf5776", {"nankai": 120}),
    ("83d7be5b2192", {"nankai": [130, 120]}),
    (
        "d293016c0be8",
        {
            "nankai": [
                "analysis_complete",
                "extra_commentary",
                "megathrust_alert",
                "megathrust_attention",
                "subsequent_earthquake",
                "under_analysis",
            ]
        },
    ),
    ("e899fa2f2a38", {"nankai": 200}),
    ("71cfad85637e", {"drills": True}),
    ("f40e7f026e0f", {"drills": False}),
    ("b2e12635f9af", {"coastal": True}),
    ("b667d3ce6013", {"areas": ["石川県", "長野県"], "coastal": True}),
    ("314579fa8c7f", {"sites": "all"}),
    ("3c7e17db7b44", {"sites": "輪島店", "min_intensity": 3}),
    ("ece6928e4000", {"sites": "all", "areas": "東京都", "coastal": True}),
    ("b8a9567be7e8", {"areas": "石川県", "min_intensity": 4}),
    ("d58b24b16a27", {"areas": "石川県", "warning": True, "min_long_period": 2}),
    ("0924ee9338b1", {"min_intensity": 3, "min_magnitude": 5, "min_tsunami": "advisory"}),
    ("050371357124", {"min_regions": 2}),
    ("d3df4cb53bfb", {"min_regions": 0}),
    ("edf71c157e62", {"min_regions": 2, "also_regions": 30}),
    ("fe69b6d69f97", {"areas": "石川県", "min_intensity": 3, "min_regions": 2}),
    ("f40e7f026e0f", {"when": {}, "name": "named", "enabled": False}),
    ("167ac2d2115d", {"when": {}, "mention": "here"}),
    (
        "a6630d3ff31e",
        {"when": {}, "mention": ["everyone", {"role": 1}, {"user": 2}, {"group": "S1"}]},
    ),
    ("f40e7f026e0f", {"when": {}, "mention": {"roles": {"石川県": 1}}}),
    ("83d3f5e39c04", {"when": {}, "text": "{{ headline }}!"}),
    ("86dfe27c634e", {"when": {}, "text": {"ja": "揺れ", "en": "Shaking"}}),
    ("48b925c970f3", {"when": {}, "template": "mine.j2"}),
    ("9292fbc53bf9", {"when": {}, "template": {"ja": "mine.j2", "en": "mine.j2"}}),
    ("7e3d96c0e422", {"when": EVERY_KEY, "mention": "here", "text": "!"}),
    ("84f72e76e214", {"when": EVERY_KEY | {"min_regions": 2}, "template": "mine.j2"}),
]


@pytest.mark.parametrize(("fingerprint", "rule"), RELEASED)
def test_a_rule_keeps_its_released_fingerprint(fingerprint, rule, tmp_path, monkeypatch):
    monkeypatch.setitem(CONDITIONS, "min_regions", MinRegions())
    monkeypatch.setitem(CONDITIONS, "also_regions", MinRegions())
    (tmp_path / "mine.j2").write_text("!")
    assert setup_of(rule, folder=tmp_path, sites=SITES).rules.rules[0].fingerprint == fingerprint


def test_an_implied_tsunami_rule_keeps_its_fingerprint():
    written = {"when": {"areas": "石川県", "min_intensity": 4}, "mention": "here"}
    _, implied = setup_of(written, to=DISCORD).rules.rules
    assert implied.fingerprint == "64fa8925dbd5"
