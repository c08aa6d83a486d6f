"""`yurebot test` and `yurebot replay --sample`, from the real process."""

import json

from tests.harness.play import HOOK

TSUNAMI = {"name": "sea", "when": {"areas": "高知市", "min_tsunami": "warning"}}
STRONG = {"name": "strong", "when": {"areas": "金沢市", "min_intensity": "6-"}}
INLAND = {"name": "inland", "when": {"areas": "長野県", "min_tsunami": "advisory"}}


def test_a_test_is_the_first_rule_in_its_wording_labelled_and_without_a_ping(
    yurebot, discord, hook
):
    rules = [
        INLAND | {"to": "d"},
        TSUNAMI | {"to": "d", "mention": "everyone", "text": "{{ areas[0] }}は高台へ"},
        STRONG,
    ]
    spare = hook.destination() | {"url": f"{hook.url}/spare"}
    to = {"d": discord.destination(), "w": hook.destination(), "spare": spare}
    done = yurebot.configure(to, [{"to": ["d", "w"], **rule} for rule in rules]).run("test")
    assert (done.returncode, done.stdout) == (0, "d: sent\nw: sent\nspare: sent\n"), done.stderr
    (message,) = discord.channels["1"]
    assert message["content"] == "【テスト・実際の地震ではありません】高知県は高台へ"
    assert message["allowed_mentions"]["parse"] == []
    (data,), (plain,) = (
        [each["data"] for each in hook.received[name]] for name in ("hook", "spare")
    )
    assert (data["mark"], data["rules"], data["intensity"]) == ("test", ["strong"], "6-")
    assert (plain["mark"], plain["rules"]) == ("test", [])
    assert "rule inland: no made-up event meets it" in done.stderr
    assert "a real one would mention everyone" in done.stderr


def test_a_test_says_whose_wording_would_replace_its_own(yurebot, hook):
    rules = [STRONG | {"name": "first", "text": "a"}, STRONG | {"text": "b"}]
    done = yurebot.configure({"w": hook.destination()}, rules).run("test", "--rule", "strong")
    assert "a real one would have the wording of rule first" in done.stderr


def test_rule_and_kind_choose_the_event(yurebot, hook):
    first = {"name": "any", "when": {"min_intensity": 3}, "text": "ゆれ"}
    to = {"w": hook.destination(), "other": HOOK}
    yurebot.configure(to, [first, STRONG | {"to": "w", "text": "つよい"}, INLAND])
    done = yurebot.run("test", "--rule", "strong", "--kind", "eew")
    assert (done.returncode, done.stdout) == (0, "w: sent\n"), done.stderr
    assert "a real one would also have the wording of rule any, for other places" in done.stderr
    assert yurebot.run("test", "--rule", "inland").returncode == 1
    misspelt = yurebot.run("test", "--rule", "strnog")
    assert misspelt.returncode == 2
    assert "did you mean 'strong'" in misspelt.stderr
    assert hook.types() == ["eew.new"]
    assert hook.received["hook"][0]["data"]["text"].endswith("\nつよい")


def test_a_template_that_fails_is_named_once_and_exits_1(yurebot, discord, hook):
    shaped = hook.destination() | {"body": {"n": "{{ 1 // (serial - 1) }}"}}
    rules = [
        STRONG | {"to": "d", "text": "{{ 1 // (serial - 1) }}"},
        STRONG | {"name": "b", "to": "w"},
    ]
    yurebot.configure({"d": discord.destination(), "w": shaped}, rules)
    for arguments in (["test", "d"], ["test", "w"], ["replay", "--sample", "--rule", "b"]):
        done = yurebot.run(*arguments)
        assert (done.returncode, done.stderr.count("by zero")) == (1, 1), done.stderr
    assert "金沢市 震度6弱" in discord.contents()[0]


def test_samples_need_no_secret_and_show_each_rule(yurebot):
    nankai = {"name": "trough", "when": {"nankai": "megathrust_attention"}, "mention": "here"}
    yurebot.configure({"w": HOOK | {"url": "${NOT_SET}"}}, [TSUNAMI, INLAND, STRONG, nankai])
    done = yurebot.run("replay", "--sample", "--json", "--explain")
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(each["rules"], each["kind"], each["mark"], each["mention"]) for each in lines] == [
        (["sea"], "tsunami", "test", []),
        (["strong"], "earthquake", "test", []),
        (["strong"], "eew", "test", []),
        (["trough"], "nankai", "test", []),
    ]
    assert done.returncode == 1
    assert "rule inland: no made-up event meets it" in done.stderr
    assert "strong: matches" in done.stderr
    assert yurebot.run("replay").returncode == 2


def test_sent_samples_all_arrive_and_are_reported_in_japanese(yurebot, discord):
    yurebot.configure({"d": discord.destination()}, [STRONG, STRONG | {"name": "twin"}, TSUNAMI])
    yurebot.environment["YUREBOT_LANG"] = "ja"
    done = yurebot.run("replay", "--sample", "--send")
    assert done.returncode == 0, done.stderr
    assert "ルール twin のテスト" in done.stdout
    assert [content[:4] for content in discord.contents()] == ["【テスト"] * 5
