"""What a release stored for instances of several files is still found and used."""

import json
from pathlib import Path

import pytest

import nrp_datasets

from . import describe
from .pins import RELEASES, each

pytestmark = pytest.mark.usefixtures("stored_files")


@each("parts")
def test_parts_are_found_where_they_were_cached(key, pin, tmp_path):
    """The files are empty: only their places are at stake."""
    paths = [tmp_path / "cache" / part for part in pin]
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    assert all(str(path) in str(nrp_datasets.locate_instance(key)) for path in paths)


@pytest.mark.parametrize("release", [r for r in RELEASES if (r / "files/stage").exists()])
def test_the_next_week_takes_over_a_custom_file():
    result = describe.run(
        "inrc2 solve --sce instances/elm/Sc-elm.txt --his stage/history.txt --timeout 1 "
        "--week instances/elm/WD-elm-1.txt --cusIn stage/custom.json --cusOut new.json --sol s.txt"
    )
    assert result.exit_code == 0
    assert "warning" not in result.stderr
    old, new = (json.loads(Path(name).read_bytes()) for name in ("stage/custom.json", "new.json"))
    (demand,) = (key for key, value in old.items() if isinstance(value, list))
    assert new[demand][:-1] == old[demand]
