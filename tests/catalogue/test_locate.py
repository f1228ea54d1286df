from pathlib import Path

import pytest

from nrp_datasets import locate, locate_instance
from nrp_io.errors import InputError


@pytest.fixture(autouse=True)
def empty_folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NRP_DATA", str(tmp_path / "data"))
    monkeypatch.setattr(locate, "cache_folder", lambda: tmp_path / "cache")


def create(name):
    path = Path(name).absolute()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    return path


@pytest.mark.parametrize("name", ["GPost", "gpost", "ASAP-2.4/GPOST"])
@pytest.mark.parametrize("folder", ["data/asap-2.4/instances", "data", "cache/asap-2.4/instances"])
def test_name_is_found(name, folder):
    path = create(f"{folder}/GPost.ros")
    assert locate_instance(name) == path


def test_file_comes_before_data_folder_and_that_before_cache():
    for place in ("cache/GPost.ros", "data/GPost.ros", "GPost"):
        path = create(place)
        assert locate_instance("GPost").absolute() == path


def test_folder_does_not_hide_a_name():
    Path("Ward").mkdir()
    assert locate_instance("Ward") == locate.EXAMPLE_FILE


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ORTEC1", "Did you mean ORTEC01"),
        ("millar", "Did you mean Millar-2Shift-DATA1 or"),
        ("asap-9/GPost", "Did you mean GPost"),
        ("GPost", r"not under NRP_DATA .* Get GPost\.ros from .*seage/hyflex.* put it in .*cache"),
        (".", "folder"),
        ("", "empty"),
        pytest.param("x" * 5000, "no such file", id="long"),
    ],
)
def test_message_says_what_to_do(name, words):
    with pytest.raises(InputError, match=words):
        locate_instance(name)
