import shutil
from itertools import pairwise

import pytest
from click.testing import CliRunner

import nrp_toolkit as nrp
from nrp_toolkit.cli import main


@pytest.fixture
def roster(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ward = nrp.read_instance("ward")
    line = (("E",), ("N",), (), ()) * 7
    roster = nrp.Roster(ward, {employee.id: line for employee in ward.employees})
    nrp.write_roster(roster, "first.csv")
    return roster


def convert(*arguments):
    return CliRunner().invoke(main, ["convert", *arguments])


def test_a_roster_survives_every_format(roster):
    chain = ["first.csv", "b.roster", "c.xlsx", "d.tsv", "e.xml", "f.csv"]
    for source, target in pairwise(chain):
        assert convert(source, target, "--instance", "ward").exit_code == 0
    assert nrp.read_roster("f.csv", roster.instance).lines == roster.lines


def test_a_roster_that_names_its_instance_needs_no_option(roster):
    shutil.copy(roster.instance.path, "mine.ros")
    assert convert("first.csv", "b.roster", "--instance", "mine.ros").exit_code == 0
    result = convert("b.roster", "c.csv")
    assert (result.exit_code, "mine.ros" in result.stderr) == (0, True)


@pytest.mark.parametrize("target", ["w.ros", "w.json", "w.mps", "w.lp"])
@pytest.mark.slow
def test_instance_formats(roster, target, tmp_path):
    assert convert("ward", target).exit_code == 0
    assert (tmp_path / target).stat().st_size > 1000


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["first.csv", "b.xlsx"], "--instance"),
        (["first.csv", "first.csv", "--instance", "ward"], "being read"),
        (["ward", "w.csv"], "names no instance format"),
        (["first.csv", "b.mps", "--instance", "ward"], "names no format"),
    ],
)
def test_mistakes_are_named(roster, arguments, cause):
    result = convert(*arguments)
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
