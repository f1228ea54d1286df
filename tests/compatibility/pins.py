"""Reading what was recorded of each release."""

import json
from pathlib import Path

import pytest

RELEASES = sorted(path for path in (Path(__file__).parent / "released").iterdir() if path.is_dir())


def pinned(release, kind):
    """Return a release's pins of one kind. An early release lacks the kinds that came later."""
    path = release / f"{kind}.json"
    return json.loads(path.read_bytes()) if path.exists() else {}


def each(kind):
    """Run a test on every `key` and `pin` of this kind, in every `release`."""
    cases = [
        pytest.param(release, key, pin, id=f"{release.name}-{key[:70]}")
        for release in RELEASES
        for key, pin in pinned(release, kind).items()
    ]
    return pytest.mark.parametrize(("release", "key", "pin"), cases)


each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
