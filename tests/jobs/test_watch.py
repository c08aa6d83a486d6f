"""`watch: true`: a saved change takes effect, with no signal."""

from tests.harness.telegrams import NOTO, Event
from tests.harness.waiting import until


def saving(yurebot, name, text, outcome="reloaded"):
    before = yurebot.log.count(outcome)
    (yurebot.folder / name).write_text(text, encoding="utf-8")
    until(lambda: yurebot.log.count(outcome) > before)


def shake(yurebot, name):
    yurebot.post(Event.recent(name).flash({NOTO: "4"}))
    yurebot.settle()


def test_the_rules_and_the_env_file_are_watched_and_a_broken_file_changes_nothing(yurebot, discord):
    (yurebot.folder / ".env").write_text(f"CHAT={discord.destination('1')['url']}\n")
    yurebot.configure({"chat": {"type": "discord", "url": "${CHAT}"}}, watch=True).start()
    rules = (yurebot.folder / "rules.yaml").read_text("utf-8")

    saving(yurebot, ".env", f"CHAT={discord.destination('2')['url']}\n")
    saving(yurebot, "rules.yaml", rules + "rules: [\n", outcome="rules.yaml:")
    shake(yurebot, "first")
    assert (len(discord.channels["1"]), len(discord.channels["2"])) == (0, 1)

    saving(yurebot, "rules.yaml", rules.replace("  name: felt", "  name: felt\n  enabled: false"))
    shake(yurebot, "second")
    assert len(discord.channels["2"]) == 1
    assert "paused: felt" in yurebot.get("/", headers={"accept-language": "en"}).text


def test_templates_and_the_site_list_are_watched(yurebot, discord):
    (yurebot.folder / "templates").mkdir()
    (yurebot.folder / "templates" / "own.j2").write_text("before")
    (yurebot.folder / "sites.csv").write_text("name,address\nShop,大阪府大阪市北区\n", "utf-8")
    rule = {"when": {"sites": "all", "min_intensity": 4}, "template": "own.j2"}
    keys = {"sites": "sites.csv", "templates": "templates", "watch": True}
    yurebot.configure({"chat": discord.destination()}, [rule], **keys).start()

    saving(yurebot, "sites.csv", "name,address\nShop,石川県輪島市\n")
    saving(yurebot, "templates/own.j2", "after")
    shake(yurebot, "first")
    assert "after" in discord.contents()[0]
