"""The table of the coasts' positions, against its source beside the checkout."""

import csv
from pathlib import Path

import pytest

from bot.render.maps.coasts import positions

SOURCE = Path(__file__).parents[3] / "shared" / "areas" / "coast-points.csv"


@pytest.mark.skipif(not SOURCE.is_file(), reason="the coasts' positions are absent")
def test_each_coast_has_its_positions():
    expected = {}
    for row in csv.DictReader(SOURCE.read_text(encoding="utf-8").splitlines()):
        point = float(row["latitude"]), float(row["longitude"])
        expected.setdefault(row["coast"], []).append(point)
    assert positions() == expected
