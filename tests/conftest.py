"""Where the tests find their files, and the guard that keeps them off the network."""

import os
import shutil
import signal
import tempfile
from pathlib import Path

import pytest

HOW_TO_GET_DATA = (
    "set NRP_DATA to a folder that holds the benchmark files (asap-2.4/instances and so on); "
    "they state no licence, so they are not part of this repository. `nrp datasets fetch SUITE` "
    "gets the instances; docs/reference/datasets.md says what else the tests need"
)
DATA_PARTS = {
    "asap-2.4": ("instances", "schema", "solutions", "cases.jsonl"),
    "asap-3.0": ("instances", "schema", "solutions", "expected.csv"),
    "curtois-qu": ("Instance1.txt", "solutions"),
    "inrc1": ("instances", "xsd", "solutions", "cases.jsonl"),
    "inrc2": ("instances", "solutions", "transitions", "cases.jsonl", "transitions.jsonl"),
    "nsplib": ("",),
}


def pytest_configure(config):
    """Forbid downloads from collection onwards. Subprocesses inherit the environment."""
    folder = tempfile.TemporaryDirectory(prefix="nrp-cache-")
    patch = pytest.MonkeyPatch()
    config.add_cleanup(folder.cleanup)
    config.add_cleanup(patch.undo)
    patch.setenv("NRP_OFFLINE", "1")
    patch.setenv("NRP_CACHE", folder.name)
    patch.delenv("NRP_MIRROR", raising=False)


def pytest_sessionstart():
    """Let the tests of Ctrl-C work in a background job, which starts with SIGINT ignored."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        # Subprocesses inherit an ignored signal, but get the default for one that is handled.
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def offline_with_an_empty_cache():
    """Give each test a data cache of its own. The compiled kernels stay where they are."""
    with (
        tempfile.TemporaryDirectory(prefix="nrp-cache-") as folder,
        pytest.MonkeyPatch.context() as patch,
    ):
        patch.setenv("NRP_OFFLINE", "1")
        patch.setenv("NRP_CACHE", folder)
        yield


@pytest.fixture(scope="session")
def data() -> Path:
    """The folder of third-party benchmark files. Only a developer's own run may do without."""
    folder = os.environ.get("NRP_DATA")
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    if not folder:
        give_up(HOW_TO_GET_DATA)
    path = Path(folder).resolve()
    wanted = [f"{family}/{part}" for family, parts in DATA_PARTS.items() for part in parts]
    wanted += ["best-known-asap.csv", "best-known-siblings.csv"]
    if missing := [part for part in wanted if not (path / part).exists()]:
        give_up(f"NRP_DATA is {path}, which lacks {', '.join(missing)}")
    return path


@pytest.fixture(params=[8, pytest.param(1, marks=pytest.mark.exhaustive)], ids=["sample", "all"])
def sweep(request) -> slice:
    """The part of a list of published files to go through: every eighth, or all."""
    return slice(None, None, request.param)


@pytest.fixture(scope="session")
def probes() -> Path:
    """The folder of small made-up instances that between them use every rule."""
    return Path(__file__).parent / "probes"


@pytest.fixture
def elm(tmp_path) -> Path:
    """A copy of a made-up INRC-II instance of two weeks, with a roster in ``solutions``."""
    return shutil.copytree(Path(__file__).parent / "inrc2-elm", tmp_path / "elm")
