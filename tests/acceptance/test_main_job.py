"""The real process, from telegrams posted over HTTP to what the platforms received."""

import gzip
import json
import re
import signal
import socket

from tests.harness.fakes.discord import WEBHOOK_TOKEN
from tests.harness.fakes.webhook import SECRET
from tests.harness.process import TOKEN
from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, Event, frame, hypocentre
from tests.harness.waiting import until
from tests.harness.xml import as_xml


def test_a_series_and_its_report_across_a_restart(yurebot, discord, slack, hook):
    event = Event.recent()
    series = [
        event.eew(1, {NOTO: "4"}),
        event.eew(2, {NOTO: "4"}),
        event.eew(3, {NOTO: "5+", KAGA: "4"}, warned=[NOTO]),
        event.eew(4, {NOTO: "5+", KAGA: "4"}, warned=[NOTO], quake=hypocentre("6.8")),
        event.eew(5, {NOTO: "5+", KAGA: "4"}, warned=[NOTO], quake=hypocentre("6.9"), final=True),
    ]
    destinations = {"d": discord.destination(), "s": slack.destination(), "w": hook.destination()}
    rule = {"when": {"areas": ["石川県"], "min_intensity": 4}, "mention": {"role": "42"}}
    yurebot.configure(destinations, [rule]).start().post(*series[:3])
    yurebot.settle()
    yurebot.stop()

    # Everything comes again, in the other formats.
    yurebot.start().post(*map(as_xml, series), *map(frame, series))
    yurebot.post(event.report({NOTO: "6-", KAGA: "4"}, {KANAZAWA: "4"}))
    yurebot.settle()

    first, warning, report = discord.channels["1"]
    assert first["posted"] == "緊急地震速報（予報）｜石川県 予想震度4｜能登半島沖 M6.5 <@&42>"
    assert first["content"].startswith("↓ この緊急地震速報は、続報")
    assert warning["content"] == (
        "🚨 緊急地震速報（警報） 強い揺れに警戒｜石川県 予想震度5強｜能登半島沖 M6.9｜最終報 <@&42>"
    )
    assert (
        report["content"] == "地震情報｜石川県 震度6弱｜津波の有無は未確認｜能登半島沖 M6.5 <@&42>"
    )
    assert [message["embeds"][0]["color"] for message in (warning, report)] == [0xFF9900, 0xFF2800]
    assert [message["pings"] for message in discord.channels["1"]] == [["42"]] * 3
    assert first["edits"] == 1
    assert report["edits"] == 0
    assert sorted(hook.types()) == ["earthquake.new", "eew.escalation", "eew.new", "eew.update"]
    assert len(slack.texts()) == 4
    assert "最終報" in "".join(slack.texts())
    assert discord.throttled == slack.throttled == 0


def test_a_cancel_is_posted_and_strikes_the_warning(yurebot, discord, slack):
    event = Event.recent()
    yurebot.configure({"d": discord.destination(), "s": slack.bot_destination()}).start()
    yurebot.post(event.eew(3, {NOTO: "5-"}), *[event.cancel("VXSE45", 9, serial=3)] * 2)
    yurebot.settle()
    struck, cancel = discord.contents()
    assert struck.startswith("【取消】~~緊急地震速報")
    assert re.match("【取消】..:..の緊急地震速報（.*震度.*）は取り消されました", cancel)
    assert [text[:4] for text in slack.texts()] == ["【取消】"] * 2
    assert "~緊急地震速報" in slack.channels["general"][0]["blocks"][0]["text"]["text"]


def test_ingest_answers(yurebot, hook):
    telegram = Event.recent().flash({NOTO: "4"})
    yurebot.configure({"w": hook.destination()}).start()
    assert yurebot.offer(telegram, token="wrong").status_code == 401
    assert yurebot.http.post(f"{yurebot.url}/telegrams", content=b"{}").status_code == 401
    cut = yurebot.offer(as_xml(telegram)[:300])
    assert cut.status_code == 400
    assert "cut off" in cut.json()["error"]
    assert yurebot.offer(gzip.compress(b" " * 17_000_000)).status_code == 413
    assert yurebot.offer(telegram | {"type": "噴火速報"}).json() == {"status": "skipped"}
    assert yurebot.offer(gzip.compress(as_xml(telegram))).json()["actions"] == 1
    assert yurebot.offer(telegram).json()["status"] == "unchanged"
    yurebot.settle()
    assert hook.types() == ["earthquake.new"]
    metrics = yurebot.get("/metrics").text
    for line in (
        'yurebot_telegrams_total{outcome="refused",source="http"} 2.0',
        'yurebot_telegrams_total{outcome="skipped",source="http"} 1.0',
        'yurebot_actions_total{action="new",kind="earthquake"} 1.0',
        'yurebot_deliveries_total{outcome="delivered"} 1.0',
        "yurebot_delivery_seconds_count 1.0",
        "yurebot_queue_depth 0.0",
        'yurebot_source_age_seconds{source="http"}',
    ):
        assert line in metrics


def test_slow_and_oversized_clients_are_cut_off(yurebot, hook):
    yurebot.configure({"w": hook.destination()}).start()
    address = ("127.0.0.1", int(yurebot.url.rpartition(":")[2]))
    head = f"POST /telegrams HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {TOKEN}\r\n"
    with (
        socket.create_connection(address, 40) as never_finishes,
        socket.create_connection(address, 40) as slow_body,
        socket.create_connection(address, 40) as huge,
    ):
        never_finishes.sendall(b"POST /telegrams HTTP/1.1\r\n")
        slow_body.sendall(f"{head}Content-Length: 100\r\n\r\n<".encode())
        huge.sendall(f"{head}Content-Length: 99000000\r\n\r\n".encode())
        assert b" 413 " in huge.recv(100)
        yurebot.post(Event.recent().flash({NOTO: "4"}))
        until(hook.types)
        assert never_finishes.recv(100) == b""
        assert b" 408 " in slow_body.recv(100)


def test_no_secret_reaches_the_log_or_a_page(yurebot, discord, slack, hook):
    destinations = {"d": discord.destination(), "s": slack.destination(), "w": hook.destination()}
    yurebot.configure(destinations, log_format="json").start()
    discord.answer_next(500, {"message": "Internal"})
    slack.answer_next(502, f"Bad gateway for {destinations['s']['url']}")
    hook.answer_next(410)
    yurebot.post(Event.recent().flash({NOTO: "4"}))
    yurebot.settle()
    until(lambda: yurebot.log.count("delivered new") == 2)
    lines = [json.loads(line) for line in yurebot.log.splitlines()]
    assert {line["destination"] for line in lines if line.get("outcome") == "retried"} == {"d", "s"}
    pages = [yurebot.get(path).text for path in ("/", "/healthz", "/metrics")]
    shown = "".join([yurebot.log, yurebot.run("outbox").stdout, *pages])
    for secret in (WEBHOOK_TOKEN, "SlackSecretPath", SECRET, TOKEN):
        assert secret not in shown


def test_reload(yurebot, hook):
    def flash(number):
        return Event.recent(str(number)).flash({NOTO: "3"})

    yurebot.configure({"w": hook.destination("old")}).start()
    (yurebot.folder / "rules.yaml").write_text("rules: [", encoding="utf-8")
    yurebot.reload()
    assert "old rules stay in force: rules.yaml:1" in yurebot.log
    yurebot.post(flash(0))
    yurebot.settle()
    yurebot.configure({"w": hook.destination("new")})
    yurebot.process.send_signal(signal.SIGHUP)
    for number in range(1, 30):
        yurebot.post(flash(number))
    until(lambda: "reloaded" in yurebot.log)
    yurebot.post(flash(30))
    yurebot.settle()
    old, new = ([b["data"]["event_id"] for b in hook.received[name]] for name in ("old", "new"))
    assert old[0] == "0"
    assert new[-1] == "30"
    assert sorted(old + new, key=int) == [str(number) for number in range(31)]
