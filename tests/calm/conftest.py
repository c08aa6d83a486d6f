import pytest

from tests.harness.stepped import Stepped


@pytest.fixture
def service(tmp_path, monkeypatch):
    stepped = Stepped(tmp_path / "yurebot.db", monkeypatch)
    yield stepped
    stepped.kill()


@pytest.fixture(params=["sqlite", "postgres"])
def durable(request, service):
    """The same, on each database."""
    if request.param == "postgres":
        service.location = request.getfixturevalue("postgres").new_database()
    return service
