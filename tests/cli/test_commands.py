import json
import re

from tests.harness.play import DISCORD
from tests.harness.process import command
from tests.harness.telegrams import NOTO, Event, encoded, frame, hypocentre
from tests.harness.xml import as_xml

E = Event()


def test_demo_needs_nothing(tmp_path):
    done = command("demo", "--save-map", "map.png", folder=tmp_path)
    assert done.returncode == 0, done.stderr
    received = re.findall(
        r"^ +(discord|slack|webhook) +(?:post|edit) (.*)", done.stdout, re.MULTILINE
    )
    assert {platform for platform, _ in received} == {"discord", "slack", "webhook"}
    assert all(re.search('デモ|DEMO|"demo"', text) for _, text in received)
    assert [path.name for path in tmp_path.iterdir()] == ["map.png"]


def test_from_init_to_a_test_message_in_discord(tmp_path, discord):
    assert command("init", folder=tmp_path).returncode == 0
    assert command("init", folder=tmp_path).returncode == 2
    checked = command("check", folder=tmp_path)
    assert checked.returncode == 0
    assert "warning:" not in checked.stdout
    assert "in 東京都 (Tokyo), intensity 3 or more" in checked.stdout
    assert "discord is switched off" in checked.stdout

    (tmp_path / ".env").write_text(f"DISCORD_WEBHOOK={discord.destination()['url']}\n")
    assert command("test", folder=tmp_path).returncode == 0
    (message,) = discord.channels["1"]
    assert message["content"].startswith(
        "【テスト・実際の地震ではありません】地震情報｜東京都 震度"
    )
    assert message["picture"].startswith(b"\x89PNG")
    discord.deleted.add("1")
    failed = command("test", "discord", folder=tmp_path)
    assert failed.returncode == 1
    assert failed.stderr == "discord: failed: HTTP 404 Unknown Webhook\n"


def test_check_warns_of_what_can_never_work(yurebot):
    rules = [
        {"when": {"areas": "金沢市", "min_intensity": 2}, "to": "a", "mention": {"role": 1}},
        {"when": {"areas": "長野県", "min_tsunami": "advisory"}, "to": "a"},
        {"when": {"areas": {"coast": "陸奥湾"}, "min_intensity": 4}, "to": "a"},
        {"when": {"areas": "石巻市", "min_tsunami": "advisory"}, "to": "a"},
    ]
    console = {"type": "console"}
    done = yurebot.configure({"a": console, "unused": console}, rules, sources={"jma": {}}).run(
        "check"
    )
    assert done.returncode == 0
    for words in (
        "list a region only from intensity 4",
        "rule rule-1: No source gives this kind (Earthquake Early Warning)",
        "none of its destinations can mention role 1",
        "長野県 (Nagano Prefecture) touches no tsunami coast",
        "a tsunami coast has no intensity",
        "destination a: 金沢市 (Kanazawa City)",
        "destination unused: no rule uses it",
    ):
        assert words in done.stdout


def test_a_broken_file_or_template_exits_2_without_a_traceback(yurebot):
    yurebot.configure({"a": {"type": "console"}}, [{"when": {}, "text": "{{ magnitud }}"}])
    done = yurebot.run("check")
    assert done.returncode == 2
    assert re.fullmatch(
        r"rules.yaml:\d+: the text of rule rule-1: 'magnitud' is undefined; did you mean 'earthquake.magnitude'\?\n",
        done.stderr,
    )
    missing = yurebot.run("run", "-c", "other.yaml")
    assert missing.returncode == 2
    assert missing.stderr.count("\n") == 1


def test_replay(yurebot):
    folder = yurebot.folder / "telegrams"
    folder.mkdir()
    (folder / "a.xml").write_bytes(as_xml(E.cancel("VXSE45", 9, serial=3)))
    (folder / "b.jsonl").write_bytes(
        b"\n".join(encoded(frame(E.eew(n, {NOTO: f"{n + 1}"}))) for n in (1, 2))
    )
    (folder / "c.json").write_bytes(
        encoded([E.eew(3, {NOTO: "5-"}, quake=hypocentre(name="<b>x"))])
    )
    (folder / "d.xml").write_bytes(b"<html>")
    rule = {"name": "felt", "when": {"min_intensity": 3}, "mention": "here"}
    yurebot.configure({"d": DISCORD | {"url": "${NOT_SET}"}}, [rule], map=True)

    done = yurebot.run("replay", "telegrams", "--json", "--explain", "--html", "page.html")
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    assert [
        (line["action"], line["serial"], line["destination"], line["mention"]) for line in lines
    ] == [
        ("new", 2, "d", ["here"]),
        ("escalation", 3, "d", []),
        ("cancel", 3, "d", []),
    ]
    assert done.returncode == 1
    assert "d.xml: it is an HTML page" in done.stderr
    assert "felt: does not match: intensity 2 is below 3" in done.stderr
    page = (yurebot.folder / "page.html").read_text(encoding="utf-8")
    assert page.count("data:image/png") == 2
    assert "&lt;b&gt;x" in page
    assert "<b>x" not in page
    assert not (yurebot.folder / "yurebot.db").exists()
    assert yurebot.run("replay", "telegrams", "--send").returncode == 2


def test_a_sent_replay_is_labelled_and_mentions_nobody(yurebot, discord, hook):
    (yurebot.folder / "old.json").write_bytes(encoded(Event.recent(ago=10**8).eew(1, {NOTO: "6-"})))
    rule = {"when": {"kinds": "eew"}, "mention": "everyone", "text": "逃げて"}
    yurebot.configure({"d": discord.destination(), "w": hook.destination()}, [rule])
    assert yurebot.run("replay", "old.json", "--send").returncode == 0
    assert discord.contents() == ["【リプレイ・過去の情報】逃げて"]
    assert hook.received["hook"][0]["data"]["mark"] == "replay"


def test_areas(tmp_path):
    found = command("areas", "府中市", folder=tmp_path).stdout
    assert "1320600" in found
    assert "3420800" in found
    assert command("areas", "qqqqqqqq", folder=tmp_path).returncode == 1
