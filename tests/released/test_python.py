"""Programs that were written against a release."""

import ast
import asyncio
import importlib
import inspect
import json
import pkgutil
import re
import subprocess
from pathlib import Path

import pytest

from bot.support.aliases import ALIASES
from tests.harness.play import setup_of
from tests.harness.telegrams import NOTO, Event, encoded
from tests.released.conftest import RELEASES

ROOT = Path(__file__).parents[2]
SHARED = Path(__file__).parents[3] / "shared" / "released"
# Inner workings that did not move but went, with no counterpart to point to.
REMOVED = {
    "bot.delivery.exchange:Exchange",
    "bot.delivery.compose:NoRequest",
    "bot.delivery.limits:GATE_EDITS",
    "bot.delivery.limits:GATE_REQUESTS",
    "bot.delivery.limits:GLOBAL_EDITS",
    "bot.delivery.limits:GLOBAL_REQUESTS",
    "bot.delivery.record:shrink_for",
    "bot.pipeline:HeadStart",
    "bot.rehearsal.replay.channels:Channels",
    "bot.rehearsal.replay.channels:composed",
    "bot.rehearsal.replay.hourly:HourlySummaries",
    "bot.render.wording:WordingError",
    "bot.store.prune:prune_rest",
    "bot.store.prune:prune_threads",
    "bot.store.lanes:save_lanes",
    "bot.store.prepared:Inserts",
}
# These chose one rule's wording for a whole message. The changelog lists them.
REMOVED_MEMBERS = {"worded_by", "worded_by_fingerprint", "downgraded"}


def public_names(path):
    for node in ast.parse(path.read_text("utf-8")).body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            stored = [n for n in ast.walk(node) if isinstance(getattr(n, "ctx", None), ast.Store)]
            inner = {id(n) for n in ast.walk(node.value)} if node.value else set()
            names = [n.id for n in stored if isinstance(n, ast.Name) and id(n) not in inner]
            yield from ast.literal_eval(node.value) if names == ["__all__"] else names


def test_every_module_and_public_name_can_still_be_imported(release):
    missing = set()
    for path in (release / "bot").rglob("*.py"):
        parts = path.relative_to(release).with_suffix("").parts
        if "migrations" not in parts and parts[-1] != "__main__":
            name = ".".join(parts).removesuffix(".__init__")
            module = importlib.import_module(name)
            names = [n for n in public_names(path) if n[0] != "_" and n not in ("log", "T", "S")]
            missing |= {f"{name}:{each}" for each in names if not hasattr(module, each)}
    assert missing <= REMOVED


def test_the_listed_interface_keeps_its_parameters_and_members(release):
    if not (SHARED / release.name / "python.json").exists():
        pytest.skip("the list of what was released is absent")
    for name, was in json.loads((SHARED / release.name / "python.json").read_bytes()).items():
        found = pkgutil.resolve_name(name)
        gone = {member for member in was["members"] if not hasattr(found, member)}
        assert gone <= REMOVED_MEMBERS, name
        is_enum = "qualname" in was["parameters"]
        promised = [key for key in was["parameters"] if key not in REMOVED_MEMBERS]
        if promised and not is_enum:
            parameters = inspect.signature(found).parameters
            required = {key for key, each in parameters.items() if each.default is each.empty}
            assert required <= set(was["required"]), name
            kept = [key for key in parameters if key in promised]
            assert kept == promised, name
            positional = [key for key, p in parameters.items() if p.kind is not p.KEYWORD_ONLY]
            assert positional[: len(kept)] == kept[: len(positional)], name


def test_old_spellings_are_the_same_objects_and_take_their_old_keywords(hook):
    from bot.setup import Setup as OldSetup

    from bot.engine import Recipient, Told
    from bot.http import Http
    from bot.pipeline import Pipeline
    from bot.pipeline.setup import Setup
    from bot.store import Database, Worker, outbox
    from bot.telegram import read

    async def program():
        async with Database(":memory:") as database, Http() as http:
            pipeline = Pipeline(database, setup_of({}))
            await pipeline.accept("mine", [read(encoded(Event().flash({NOTO: "3"})))])
            reply = await http.request("GET", f"{hook.url}/x", limit=5, most_bytes=100)
            return reply.status, await database.run(outbox.waiting_count, Worker.INGEST, brief=True)

    assert Told is Recipient
    assert OldSetup is Setup
    status, waiting = asyncio.run(program())
    assert status == 405
    assert waiting == 1


def interface():
    """By module, the names in its `__all__`."""
    paths = (p for p in (ROOT / "bot").rglob("*.py") if "\n__all__ = " in p.read_text("utf-8"))
    names = (
        ".".join(p.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__") for p in paths
    )
    return {name: importlib.import_module(name).__all__ for name in names}


def test_the_manual_lists_just_the_modules_of_the_interface():
    table = (ROOT / "docs/python.md").read_text("utf-8").partition("| From |")[2]
    assert set(re.findall(r"`(bot\.[\w.]+)`", table)) == interface().keys() - {"bot.engine.fold"}


def test_what_the_last_release_listed_is_still_in_the_interface():
    if not SHARED.is_dir():
        pytest.skip("the list of what was released is absent")
    offered = [
        getattr(importlib.import_module(m), n) for m, names in interface().items() for n in names
    ]
    listed = json.loads((SHARED / "12f7c2c" / "python.json").read_bytes())
    assert [name for name in listed if pkgutil.resolve_name(name) not in offered] == []


def test_the_table_of_aliases_is_closed():
    """It serves two releases. A name that is newer is either in the interface, or private."""
    command = ["git", "grep", "-ohwE", "[A-Za-z_][A-Za-z0-9_]*", *RELEASES[:2], "--", "bot/*.py"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    if done.returncode:
        pytest.skip("this checkout's history lacks the releases")
    words = set(done.stdout.split())
    assert [old for old in ALIASES if re.findall(r"\w+", old)[-1] not in words] == []
