"""Where the tests find their files."""

import os
from pathlib import Path

import pytest

HOW_TO_GET_DATA = (
    "set NRP_DATA to a folder that holds the benchmark files (asap-2.4/instances and so on); "
    "they state no licence, so they are not part of this repository: see the README"
)


@pytest.fixture(scope="session")
def data() -> Path:
    """The folder of third-party benchmark files. Only a developer's own run may do without."""
    folder = os.environ.get("NRP_DATA")
    if not folder:
        if os.environ.get("CI"):
            pytest.fail(HOW_TO_GET_DATA)
        pytest.skip(HOW_TO_GET_DATA)
    path = Path(folder).resolve()
    for part in ("instances", "schema", "solutions", "cases.jsonl"):
        if not (path / "asap-2.4" / part).exists():
            pytest.fail(f"NRP_DATA is {path}, which lacks asap-2.4/{part}")
    return path


@pytest.fixture(scope="session")
def probes() -> Path:
    """The folder of small made-up instances that between them use every rule."""
    return Path(__file__).parent / "probes"
