from tests.conftest import _fixture_for
from tests.harness.fakes.line import FakeLine
from tests.harness.fakes.ntfy import FakeNtfy
from tests.harness.fakes.teams import FakeTeams

teams = _fixture_for(FakeTeams)
line = _fixture_for(FakeLine)
ntfy = _fixture_for(FakeNtfy)
