"""Released versions, taken from the repository's history."""

import contextlib
import io
import subprocess
import tarfile
from pathlib import Path

import pytest

RELEASES = ["2ba9a6e", "12f7c2c", "9121d7f"]


@pytest.fixture(scope="session", params=RELEASES)
def release(request, tmp_path_factory):
    """A folder with that commit's files, named after it."""
    command = ["git", "archive", request.param, "bot", "templates", "rules.yaml"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, check=False)
    if done.returncode:
        pytest.skip(f"this checkout's history lacks {request.param}")
    # All workers share one copy, and with it the bytecode that its first start leaves.
    folder = tmp_path_factory.getbasetemp().parent / "releases" / request.param
    if not folder.exists():
        own = tmp_path_factory.mktemp("release")
        with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
            archive.extractall(own, filter="data")
        folder.parent.mkdir(exist_ok=True)
        with contextlib.suppress(OSError):
            own.rename(folder)
    return folder
