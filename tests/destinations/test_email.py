"""Mail, through a real SMTP server."""

import pytest

from bot.config import ConfigError
from bot.destinations.email import destination
from tests.harness.fakes.smtp import PASSWORD, FakeSmtp
from tests.harness.play import setup_of
from tests.harness.telegrams import NOTO, Event, hypocentre

E = Event()
BOARD, GONE = "bcp@example.com", "gone@example.com"
FLASH = E.flash({NOTO: "5-"})


def test_an_events_mails_form_one_thread_without_its_updates(service, smtp):
    story = FLASH, E.report({NOTO: "5-"}), E.report({NOTO: "6+"}, at=300, serial=2)
    service.start({}, to=smtp.destination()).play(*story)
    first, second = smtp.to(BOARD)
    assert first["Subject"] == first.get_body(("plain",)).get_content().splitlines()[0]
    assert "最大震度6強" in second["Subject"]
    assert second["In-Reply-To"] == second["References"] == first["Message-ID"]
    assert first["From"].addresses[0].display_name == "防災"


def test_a_telegrams_text_stays_text(service, smtp):
    quake = hypocentre(name="<b>x</b>\r\nBcc: spy@example.com")
    service.start({}, to=smtp.destination()).play(E.report({NOTO: "5-"}, quake=quake))
    (mail,) = smtp.to(BOARD)
    assert mail["Bcc"] is None
    assert "&lt;b&gt;x" in mail.get_body(("html",)).get_content()


def test_a_first_mail_waits_for_no_map_and_an_update_has_it(service, smtp):
    to = smtp.destination() | {"updates": "all", "map": True}
    service.start({}, to=to).play(FLASH)
    assert [part.get_content_type() for part in smtp.to(BOARD)[0].walk()].count("image/png") == 0
    service.play(E.report({NOTO: "5-"})).wait(120)
    assert [part.get_content_type() for part in smtp.to(BOARD)[1].walk()].count("image/png") == 1


def test_a_4xx_is_retried_with_the_same_id(service, smtp):
    smtp.answers["data"].append("451 try later")
    service.start({}, to=smtp.destination()).play(FLASH).wait(5)
    assert len(smtp.to(BOARD)) == 1
    assert smtp.attempts[0]["Message-ID"] == smtp.attempts[1]["Message-ID"]


@pytest.mark.parametrize(("answer", "reached"), [("550 no such user", 0), ("450 greylisted", 1)])
def test_one_refused_recipient_stops_no_other_and_causes_no_repeat(service, smtp, answer, reached):
    smtp.answers[GONE].extend([answer] * 2)
    service.start({}, to=smtp.destination(GONE, BOARD)).play(FLASH)
    assert len(smtp.to(BOARD)) == 1
    service.wait(10)
    assert (len(smtp.to(BOARD)), len(smtp.to(GONE)), service.undelivered()) == (1, reached, [])


def test_a_wrong_password_is_a_failure_that_does_not_show_it(service, smtp, caplog):
    service.start({}, to=smtp.destination(password=f"{PASSWORD[5:]}x")).play(FLASH)
    assert service.undelivered() == [("new", "failed")]
    assert "SMTP 535" in caplog.text
    assert PASSWORD[5:] not in caplog.text


@pytest.mark.parametrize("server", ["trusted", "untrusted", "without STARTTLS"])
def test_beyond_loopback_it_needs_starttls_and_a_trusted_certificate(
    service, monkeypatch, tmp_path, server
):
    monkeypatch.setattr(destination, "is_loopback", lambda host: False)
    smtp = FakeSmtp(starttls=server != "without STARTTLS")
    if server == "trusted":
        smtp.authority.cert_pem.write_to_path(tmp_path / "ca.pem")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    service.start({}, to=smtp.destination()).play(FLASH)
    smtp.close()
    assert len(smtp.mails) == (server == "trusted")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"url": "smtp://user:secret/word@host"}, "%2F"),
        ({"url": "https://host"}, "smtp://"),
        ({"to": "a@example.com\nBcc: b@example.com"}, "no e-mail address"),
    ],
)
def test_a_mistake_is_named(keys, cause):
    to = {
        "type": "email",
        "url": "smtp://127.0.0.1:9",
        "from": "a@example.com",
        "to": "b@example.com",
    }
    with pytest.raises(ConfigError, match=cause) as raised:
        setup_of({}, to=to | keys)
    assert "secret" not in str(raised.value)
