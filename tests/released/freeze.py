"""Writes the frozen databases, each with the code of its own release.

    python -m tests.released.freeze [COMMIT ...]

This needs the repository's history, which the tests do not. For each release it writes the rules
of story.py to frozen/COMMIT/rules.yaml, has write_database.py play the story to that release, and
dumps the database to frozen/COMMIT/database.jsonl.xz. `xz -dc` shows the dump: each line is a
table's name and one row. Every value is as the release stored it, except that a telegram's text is
not compressed. Ids and retry delays are random, so no two runs give the same file. After a run,
write and review the transcripts again, as test_frozen.py describes.

To freeze a new release, add it to `story.SCHEMAS`, and add what it newly stores to the story.
"""

import io
import json
import lzma
import os
import sqlite3
import subprocess
import sys
import tarfile
import tempfile
import zlib
from pathlib import Path

from tests.harness.play import dumped
from tests.released import story

HERE = Path(__file__).parent


def freeze(commit, scratch):
    schema, folder = story.SCHEMAS[commit], HERE / "frozen" / commit
    archive = subprocess.check_output(["git", "archive", commit], cwd=HERE.parents[1])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(scratch / "release", filter="data")
    folder.mkdir(parents=True, exist_ok=True)
    for place in (folder, scratch):
        # The round trip through JSON keeps YAML's anchors out of the file.
        rules = json.loads(json.dumps(story.rules(schema)))
        (place / "rules.yaml").write_text(dumped(rules), "utf-8")
    given = {
        "schema": schema,
        "start": story.START,
        "outage": story.OUTAGE,
        "freeze": story.FREEZE,
        "feed": story.in_the_feed(),
        "subscriptions": story.subscriptions(schema),
        "telegrams": story.before_the_upgrade(schema),
    }
    environment = {"PYTHONPATH": str(scratch / "release"), "DATABASE": "yurebot.db"}
    subprocess.run(
        [sys.executable, HERE / "write_database.py"],
        input=json.dumps(given).encode(),
        cwd=scratch,
        env=environment | {"PATH": os.environ["PATH"]},
        check=True,
    )
    text = "".join(dump(scratch / "frozen.db"))
    (folder / "database.jsonl.xz").write_bytes(lzma.compress(text.encode()))


def dump(path):
    database = sqlite3.connect(path)
    database.row_factory = sqlite3.Row
    tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table' ORDER BY name")
    for (table,) in tables.fetchall():
        if table.startswith(("sqlite_", "alembic_")):
            continue
        for stored in database.execute(f"SELECT * FROM {table}"):
            row = dict(stored)
            if "zlib" in row:
                row["zlib"] = zlib.decompress(row["zlib"]).decode()
            yield json.dumps([table, row], ensure_ascii=False) + "\n"
    database.close()


if __name__ == "__main__":
    for release in sys.argv[1:] or story.SCHEMAS:
        with tempfile.TemporaryDirectory() as temporary:
            freeze(release, Path(temporary))
