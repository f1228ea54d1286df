"""The commands on instances of several files: INRC-II's and NSPLib's."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import nrp_toolkit as nrp
from nrp_io import instance_hint
from nrp_io.formats.parsing.source import instance_files
from nrp_toolkit.cli import main


def run(*arguments):
    return CliRunner().invoke(main, arguments)


def save_roster(name, path):
    instance = nrp.read_instance(name)
    ones = np.ones((len(instance.employees), instance.num_days), int)
    Path(path).parent.mkdir(exist_ok=True)
    nrp.write_roster(roster := nrp.Roster.from_array(instance, ones), path)
    return roster


@pytest.fixture(autouse=True)
def own_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("p.nsp").write_text("1 2 2\n1 0\n1 0\n1 2 3 4\n")
    Path("c.gen").write_text("2 2\n1 2\n1 2\n1 2 0 2\n1 2 0 2\n")


@pytest.fixture(params=["p.nsp:c.gen", "p.nsp:c.gen:any-succession", "elm", "joined"])
def name(request, elm):
    if request.param == "joined":
        return ":".join(str(p) for start in "SHW" for p in sorted(elm.glob(f"{start}*.txt")))
    return request.param


def test_a_roster_leads_to_its_instance(name):
    roster = save_roster(name, "out/r.roster")
    result = run("convert", "out/r.roster", "r.csv")
    assert result.exit_code == 0, result.output
    assert nrp.read_roster("r.csv", roster.instance).lines == roster.lines


def test_no_file_of_the_instance_is_overwritten(name):
    files = instance_files(save_roster(name, "r.csv").instance.path)
    assert len(files) > 1
    for file in map(str, files):
        before = Path(file).read_bytes()
        for command in (
            ["solve", name, "--format", "csv", "-o", file],
            ["solve", name, "--report", file],
            ["report", name, "r.csv", "-o", file],
            ["convert", "r.csv", file, "--instance", name, "--format", "csv"],
        ):
            assert (run(*command).exit_code, Path(file).read_bytes()) == (2, before), command


@pytest.mark.parametrize("path", ["no.nsp:c.gen", "p.nsp:no.gen", "no.nsp:no.gen"])
def test_a_missing_file_names_nsplib(path):
    result = run("info", path)
    assert result.exit_code == 2
    assert "no such file (it was given as the NSPLib" in result.stderr


@pytest.mark.parametrize("published", ["N25/1:1", "N25/1:1:any-succession", "n005w4_0_1-2-3-3"])
def test_a_published_instance_is_given_by_name(data, published):
    save_roster(published, "out/r.roster")
    assert instance_hint("out/r.roster") == published
    assert run("convert", "out/r.roster", "r.csv").exit_code == 0


def test_an_edited_copy_does_not_pass_for_the_published_instance(data):
    Path("N25").mkdir()
    shutil.copy(data / "nsplib" / "N25" / "305.nsp", "N25/1.nsp")
    shutil.copy(data / "nsplib" / "Cases" / "1.gen", "1.gen")
    assert save_roster("N25/1.nsp:1.gen", "r.roster").instance.name == "N25/1:1"
    assert instance_hint("r.roster") == "N25/1.nsp:1.gen"


def test_bench_tells_a_rosters_instance_by_the_name_in_it(data):
    save_roster("N25/1:1", "theirs/r.roster")
    result = run("bench", "N25/1:1", "--rosters", "theirs", "-o", "table", "--no-plots")
    assert len(list(Path("table/runs").glob("N25_1_1-*/*.json"))) == 1, result.output
