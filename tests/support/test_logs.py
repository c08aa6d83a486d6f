from bot.support import logs
from tests.harness.play import setup_of


def test_secrets_in_a_librarys_message_are_hidden():
    setup_of(
        {},
        to={"type": "slack", "url": "https://hooks.slack.com/services/T1/B1/TheSlackSecretPart"},
        database="postgresql://user:the%20password@host/db",
    )
    said = "/services/T1/B1/TheSlackSecretPart failed; the password; POST /interactions/12/aW50.ZXJh/callback"
    assert (
        logs.redacted(said) == "[hidden] failed; [hidden]; POST /interactions/12/[hidden]/callback"
    )
