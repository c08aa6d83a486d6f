from tests.harness.store import store  # noqa: F401
