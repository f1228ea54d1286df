import dataclasses
import hashlib
import json
from pathlib import Path

import pytest
import small_ward
from click.testing import CliRunner
from lxml import etree

import nrp_toolkit as nrp
from nrp_datasets import compare, record_named
from nrp_io.formats.rosters import Provenance, read_provenance
from nrp_toolkit.cli import main
from nrp_toolkit.solving import driver as solving
from nrp_toolkit.submit import bundle as submit
from nrp_toolkit.submit.note import covering_note

ORIGIN = Provenance(
    found_by="A & <B>", date="May", algorithm="tabu, seed 4", system="OS", cpu="x", cpu_time="1 s"
)


def run(*args, status=0):
    result = CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def idle(instance):
    return nrp.Roster(instance, {e.id: ((),) * instance.num_days for e in instance.employees})


def manifest():
    return json.loads(Path("out/manifest.json").read_text())


@pytest.fixture(autouse=True)
def roster(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    roster = idle(nrp.read_instance(small_ward.write(tmp_path)))
    nrp.write_roster(roster, "a.xml", provenance=ORIGIN)
    return roster


@pytest.mark.parametrize(
    ("name", "file", "solution", "root", "route"),
    [
        ("GPost", "asap-2.4/solutions/GPost.Solution.5.xml", "5.xml", "Schedule", "No route"),
        (
            "Instance1",
            "asap-3.0/solutions/Instance1.Solution.607.roster",
            "607.roster",
            "Roster",
            "email",
        ),
        ("sprint01", "inrc1/solutions/sprint01_sol_zzr.txt", "56.xml", "Solution", "not known"),
    ],
)
def test_each_family_gets_its_own_format(data, tmp_path, name, file, solution, root, route):
    assert route in run("submit", name, data / file, "-o", "out").stdout
    solution = Path("out", f"{name}.Solution.{solution}")
    tree = etree.parse(solution).getroot()
    assert tree.tag == root
    assert tree.findtext("SchedulingPeriodFile") == (f"{name}.ros" if root == "Roster" else None)
    assert read_provenance(solution) == read_provenance(data / file)
    assert json.loads(run("validate", name, solution, "--json").stdout)["claim_correct"]
    assert "Matches the" in Path("out/note.txt").read_text()
    texts = {file.name: file.read_bytes() for file in Path("out").iterdir()}
    assert not any(bytes(path) in text for path in (data, tmp_path) for text in texts.values())
    del texts["manifest.json"]
    assert manifest()["sha256"] == {n: hashlib.sha256(t).hexdigest() for n, t in texts.items()}
    assert (manifest()["version"], manifest()["verdict"]) == (1, "matches")


def test_the_text_form_names_its_competitor(data):
    assert read_provenance(data / "inrc1/solutions/sprint01_sol_zzr.txt").found_by == "ziran"


@pytest.mark.parametrize("file", ["b.xml", "b.roster", "b.xlsx"])
def test_options_default_to_what_the_file_states(roster, file):
    nrp.write_roster(roster, file, provenance=ORIGIN)
    assert run("submit", "small.ros", file, "-o", "out", "--cpu", "y").stderr == ""
    assert read_provenance("out/small.Solution.200.xml") == dataclasses.replace(ORIGIN, cpu="y")
    assert manifest()["seed"] == 4


def test_a_given_seed_replaces_the_stated_one():
    run("submit", "small.ros", "a.xml", "-o", "out", "--seed", 0)
    assert (manifest()["seed"], manifest()["provenance"]["algorithm"]) == (0, "tabu, seed 0")


@pytest.mark.parametrize("format", ["csv", "inrc1"])
def test_nothing_is_invented(roster, format):
    nrp.write_roster(roster, "b", format)
    assert "--finder" in run("submit", "small.ros", "b", "-o", "out").stderr
    assert {manifest()["seed"], *manifest()["provenance"].values()} == {None}


@pytest.mark.parametrize("format", ["roster", "inrc1"])
def test_a_solved_roster_brings_its_origin(roster, monkeypatch, format):
    report = nrp.validate(roster.instance, roster)
    result = nrp.Result(roster, report, nrp.Status.FEASIBLE, None, 2, 1, 0, "chair", 7, 1, ())
    monkeypatch.setattr(solving, "solve", lambda *_, **__: result)
    run("solve", "small.ros", "-o", "b", "--format", format, "--start", "a.xml")
    run("submit", "small.ros", "b", "-o", "out")
    origin = manifest()["provenance"]
    assert origin["algorithm"].endswith("chair, seed 7, started from a given roster")
    assert (manifest()["seed"], origin["found_by"]) == (7, None)
    assert all(origin[field] for field in ("cpu", "cpu_time", "date")) == (format == "roster")


def test_a_false_claim_is_refused():
    Path("a.xml").write_text("<Schedule><Penalty>0</Penalty></Schedule>")
    assert "0 but has 200" in run("submit", "small.ros", "a.xml", "-o", "out", status=1).stderr
    assert not Path("out").exists()


def test_an_infeasible_roster_is_refused(data):
    nrp.write_roster(idle(nrp.read_instance("Instance1")), "b.csv")
    assert "infeasible" in run("submit", "Instance1", "b.csv", "-o", "out", status=1).stderr
    assert not Path("out").exists()


def test_a_roster_that_its_format_would_change_is_refused(roster):
    first, second = roster.instance.employees
    staff = (dataclasses.replace(first, preassigned=frozenset({(0, "D")})), second)
    instance = dataclasses.replace(roster.instance, employees=staff)
    with pytest.raises(submit.RefusedError, match="pre-assigned"):
        submit.write_bundle(idle(instance), "out", ORIGIN)


def test_nothing_is_overwritten():
    Path("out").mkdir()
    run("submit", "small.ros", "a.xml", "-o", "out")
    before = manifest()
    for taken in ("out", "a.xml", "."):
        run("submit", "small.ros", "a.xml", "-o", taken, "--seed", 9, status=2)
    assert manifest() == before


def test_a_failure_leaves_nothing(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    before = set(tmp_path.iterdir())
    monkeypatch.setattr(submit, "write_page", full)
    assert "No space" in run("submit", "small.ros", "a.xml", "-o", "out", status=2).stderr
    assert set(tmp_path.iterdir()) == before


def test_any_instance_name_makes_a_plain_file_name(roster):
    instance = dataclasses.replace(roster.instance, name="../ward 7/a")
    bundle = submit.write_bundle(idle(instance), "out", ORIGIN)
    assert bundle.files[0] == "ward_7_a.Solution.200.xml"


@pytest.mark.parametrize(
    ("penalty", "words"), [(5, "Matches"), (4, "Beats"), (6, "above"), (1, "suspected")]
)
def test_the_note_says_how_the_roster_stands(penalty, words):
    record = dataclasses.replace(record_named("GPost"), lower_bound=2, proved=False)
    verdict = compare(record, penalty, feasible=True).sentence
    assert words in covering_note("GPost", record, penalty, ORIGIN, "a.xml", None, standing=verdict)


def test_the_viewer_is_not_sent_to_instance_json(roster):
    instance = dataclasses.replace(roster.instance, format="asap-3.0")
    nrp.write_instance(instance, "mine.json", format="instance-json")
    run("submit", "mine.json", "a.xml", "-o", "out")
    (solution,) = Path("out").glob("*.roster")
    assert etree.parse(solution).findtext("SchedulingPeriodFile") == "small.ros"
    assert "mine.json" not in Path("out/note.txt").read_text()
