"""Arguments that are nearly right, and rosters given with the wrong instance."""

from types import SimpleNamespace

import pytest
from tiny_roster import ROSTER, TINY, make_instance

from nrp_io.errors import MisfitError
from nrp_toolkit import (
    InputError,
    NrpWarning,
    Roster,
    read_instance,
    read_roster,
    validate,
    write_instance,
    write_roster,
)
from nrp_toolkit.kinds.nurse import other_instance


def idle(instance):
    return {e.id: [None] * instance.num_days for e in instance.employees}


def test_lists_none_and_bare_ids_become_tuples():
    roster = Roster(TINY, {"A": ["D", None, ["D", "N"]], "B": ([], "N", "")})
    assert roster.lines == ROSTER.lines


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: Roster("ward", {}), "read_instance"),
        (lambda: Roster(TINY, [["D"] * 3] * 2), "as a dict"),
        (lambda: Roster(TINY, {"A": "DDD"}), "as a list"),
        (lambda: Roster(TINY, {"A": {0: "D"}}), "as a list"),
        (lambda: Roster(TINY, {"A": [1, 0, 1]}), "shift ID as text"),
        (lambda: Roster(TINY, {0: []}), "pass '0'"),
        (lambda: read_instance(None), "a name or a path"),
        (lambda: read_roster(TINY, "a.csv"), "path first"),
        (lambda: read_roster("a.csv", None), "pass an instance"),
        (lambda: validate(ROSTER, TINY), "instance first"),
        (lambda: validate(TINY, None), "pass a roster"),
        (lambda: write_roster("a.csv", ROSTER), "path second"),
        (lambda: write_roster(ROSTER.lines, "a.csv"), r"Roster\(instance, lines\)"),
        (lambda: write_roster(ROSTER, "a.csv", TINY), "format by its name"),
        (lambda: write_instance("a.ros", TINY), "path second"),
    ],
)
def test_slip_says_what_to_pass(call, advice):
    with pytest.raises(InputError, match=advice):
        call()


@pytest.mark.slow
def test_names_paths_results_and_dicts_stand_in(tmp_path):
    ward = read_instance("ward")
    roster = Roster(ward, idle(ward))
    result, path = SimpleNamespace(roster=roster), tmp_path / "a.csv"
    write_roster(result, path)
    assert read_instance(ward) is ward
    assert read_roster(path, "ward") == roster
    for given in (result, path, str(path), idle(ward)):
        assert validate("ward", given).penalty == validate(ward, roster).penalty
    write_instance("ward", tmp_path / "a.ros")
    assert read_instance(tmp_path / "a.ros").num_days == ward.num_days


def test_roster_of_strangers_is_called_that_of_another_instance(tmp_path):
    write_roster(ROSTER, tmp_path / "a.csv")
    with pytest.raises(MisfitError, match="made for another instance") as caught:
        read_roster(tmp_path / "a.csv", make_instance(["P", "Q"]))
    assert caught.value.seen == ("", {"A", "B"}, {"D", "N"}, 3)


def test_one_slip_is_not_blamed_on_another_instance(tmp_path):
    write_roster(ROSTER, tmp_path / "a.csv")
    with pytest.raises(MisfitError) as caught:
        read_roster(tmp_path / "a.csv", make_instance(["A", "Q"]))
    assert "another instance" not in str(caught.value)


def test_stated_instance_is_named(tmp_path):
    write_roster(ROSTER, tmp_path / "a.roster", instance_file=r"C:\data\gpost.ros")
    with pytest.raises(InputError, match="another instance, GPost, which is in the catalogue"):
        read_roster(tmp_path / "a.roster", "ward")


def test_size_names_an_instance_that_is_not_at_hand(tmp_path, monkeypatch):
    monkeypatch.setattr(other_instance, "file_of", lambda record: None)
    instance = make_instance(list("ABCDEFGH"), ["D"], 14)
    write_roster(Roster(instance, idle(instance)), tmp_path / "a.csv")
    with pytest.raises(InputError, match=r"has the size of .*Instance1"):
        read_roster(tmp_path / "a.csv", TINY)


def test_instance_at_hand_is_named_by_its_ids(data, tmp_path):
    instance = read_instance("Instance2")
    write_roster(Roster(instance, idle(instance)), tmp_path / "a.csv")
    with pytest.raises(InputError, match="another instance, and fits Instance2:"):
        read_roster(tmp_path / "a.csv", "Instance1")


def test_roster_that_fits_but_names_another_instance_gives_a_warning(data, tmp_path):
    instance = read_instance("sprint01")
    write_roster(Roster(instance, idle(instance)), tmp_path / "a.xml")
    with pytest.warns(NrpWarning, match="another instance, sprint01"):
        read_roster(tmp_path / "a.xml", "sprint02")
