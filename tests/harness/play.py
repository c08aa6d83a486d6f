"""The real pipeline and renderer in this process, as `yurebot replay --json` runs them."""

import asyncio
from pathlib import Path

import orjson
import yaml

from bot.config import load_text
from bot.engine import Freshness, advance
from bot.engine.alert import alerts_of
from bot.pipeline.setup import Setup
from bot.render.renderer import RenderOptions
from bot.telegram import Telegram, read
from bot.tools.replay.dry_run import DryRun, with_destination_overrides
from bot.tools.replay.run import as_json
from tests.harness.telegrams import encoded

HOOK = {"type": "webhook", "url": "http://127.0.0.1:9/hook", "updates": "all"}
DISCORD = {"type": "discord", "url": "http://127.0.0.1:9/api/webhooks/1/token"}
LINE = {"type": "line", "token": "for-tests", "api_url": "http://127.0.0.1:9"}
SLACK = {"type": "slack", "url": "http://127.0.0.1:9/services/T/B/token"}


def dumped(keys):
    return yaml.dump(keys, Dumper=yaml.CSafeDumper, allow_unicode=True, sort_keys=False)


def without_real_jma(sources):
    """yurebot adds JMA's feed to sources that are only relays, and no test may contact it."""
    if set(sources) <= {"p2pquake", "wolfx"}:
        return sources | {"jma": False}
    return sources


def setup_of(*rules, to=HOOK, folder=Path(), timeless=True, **top):
    """A rule is its `when`, or a whole rule without `to`. The one destination is `out`."""
    listed = [{"to": "out", **(rule if "when" in rule else {"when": rule})} for rule in rules]
    keys = {"destinations": {"out": to}, "rules": listed, **top}
    if keys.get("operator") == "":
        del keys["operator"]
    if "sources" in keys:
        keys["sources"] = without_real_jma(keys["sources"])
    return Setup.of(load_text(dumped(keys), folder / "rules.yaml", {}), timeless)


def dry_run_messages(setup, telegrams, scenes=False):
    """A list among the telegrams arrives at once. Every change of a summary is listed."""

    async def run():
        found = []
        async with DryRun(with_destination_overrides(setup, summary_gap=0), scenes) as dry_run:
            for item in telegrams:
                batch = [read(encoded(t)) for t in (item if isinstance(item, list) else [item])]
                found += (await dry_run.accept("test", batch))[1]
            return found + await dry_run.until()

    return asyncio.run(run())


def play(rules, *telegrams, edits=True, **options):
    setup = setup_of(*(rules if isinstance(rules, list) else [rules]), **options)
    found = [each for each in dry_run_messages(setup, telegrams) if edits or not each.sending.edit]
    return [orjson.loads(orjson.dumps(as_json(each))) for each in found]


def posts(rules, *telegrams, **options):
    """What a reader is notified of."""
    return play(rules, *telegrams, edits=False, **options)


class Threads:
    """The engine and the renderer alone, with threads that outlast a change of rules."""

    def __init__(self):
        self.stored = {}

    def play(self, setup, *telegrams, sent_by=None):
        """Each message's `data`. `sent_by` is the setup in force when it is rendered."""
        lines = []
        for each in telegrams:
            telegram = each if isinstance(each, Telegram) else read(encoded(each)).telegram
            for step in advance(self.stored.values(), [telegram], setup.rules, Freshness()):
                self.stored[step.thread.id] = step.thread
                known = {t.id: t for t in (step.cause, *step.described)}
                for decision, alert in alerts_of(step, setup.rules, None):
                    for name in decision.destinations:
                        options = RenderOptions(decision.action, setup.destinations[name].language)
                        message = (sent_by or setup).renderer.message(alert, known, options)
                        more = {"mention": list(alert.mentions.due), "footer": message.footer}
                        lines.append({**message.data, **more})
        return lines


def actions(rules, *telegrams, **options):
    return [line["action"] for line in play(rules, *telegrams, **options)]
