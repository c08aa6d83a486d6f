import os

import pytest
from hypothesis import HealthCheck, settings

from bot.store import codec
from tests.harness.fakes.discord import FakeDiscord
from tests.harness.fakes.dmdata import FakeDmdata
from tests.harness.fakes.gateway import FakeDiscordBot
from tests.harness.fakes.jma import FakeJma
from tests.harness.fakes.line import FakeLine
from tests.harness.fakes.ntfy import FakeNtfy
from tests.harness.fakes.relays import FakeP2pquake, FakeWolfx
from tests.harness.fakes.slack import FakeSlack
from tests.harness.fakes.smtp import FakeSmtp
from tests.harness.fakes.teams import FakeTeams
from tests.harness.fakes.webhook import FakeWebhook
from tests.harness.postgres import Postgres
from tests.harness.process import Yurebot
from tests.harness.stepped import Stepped
from tests.harness.telegrams import Event

os.environ["YUREBOT_LANG"] = "en"
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


# What makes a test too slow for `make test-quick`.
_SLOW_FIXTURES = {"instances", "postgres", "release"}
_SLOW_FOLDERS = {"acceptance", "cli", "conformance", "extending", "tools", "simulation"}
# Those that draw many cases, or wait in real time.
_SLOW_FILES = ("*properties.py", "problems/test_events.py", "sources/test_relays.py")


def pytest_collection_modifyitems(items):
    for item in items:
        on_postgres = "postgres" in getattr(getattr(item, "callspec", None), "id", "")
        if (
            on_postgres
            or _SLOW_FIXTURES & {*item.fixturenames}
            or item.path.parent.name in _SLOW_FOLDERS
            or any(map(item.path.match, _SLOW_FILES))
        ):
            item.add_marker(pytest.mark.slow)


def _fixture_for(fake_type):
    @pytest.fixture
    def fixture():
        fake = fake_type()
        yield fake
        fake.close()
        assert not fake.violations

    return fixture


discord = _fixture_for(FakeDiscord)
discord_bot = _fixture_for(FakeDiscordBot)
slack = _fixture_for(FakeSlack)
hook = _fixture_for(FakeWebhook)
jma = _fixture_for(FakeJma)
dmdata = _fixture_for(FakeDmdata)
p2pquake = _fixture_for(FakeP2pquake)
wolfx = _fixture_for(FakeWolfx)
teams = _fixture_for(FakeTeams)
line = _fixture_for(FakeLine)
ntfy = _fixture_for(FakeNtfy)
smtp = _fixture_for(FakeSmtp)


@pytest.fixture(autouse=True)
def nothing_set_aside():
    codec.set_aside.clear()


@pytest.fixture
def event():
    return Event()


@pytest.fixture
def instances(tmp_path):
    """Makes processes, each in a folder of its own."""
    made = []

    def make():
        made.append(Yurebot(tmp_path / f"instance{len(made)}"))
        return made[-1]

    yield make
    for each in made:
        each.kill()
        each.http.close()
    for log in [each.log for each in made if each.process]:
        print(log[-6000:])
        assert "Traceback" not in log


@pytest.fixture
def yurebot(instances):
    return instances()


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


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
