"""Released versions, taken from the repository's history."""

import io
import subprocess
import tarfile
from pathlib import Path

import pytest

RELEASES = ["2ba9a6e", "12f7c2c"]


@pytest.fixture(scope="session", params=RELEASES)
def release(request, tmp_path_factory):
    """A folder with that commit's files, named after it."""
    command = ["git", "archive", request.param, "bot", "templates", "rules.yaml"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, check=False)
    if done.returncode:
        pytest.skip(f"this checkout's history lacks {request.param}")
    folder = tmp_path_factory.mktemp("release") / request.param
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")
    return folder
