import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import nrp_toolkit as nrp
from nrp_io.hourly import problem
from nrp_solvers import hourly
from nrp_toolkit.bench.instances import load_instances
from nrp_toolkit.bench.results.head_to_head import Means, head_to_head
from nrp_toolkit.cli import main

PAGE = (Path(__file__).parents[3] / "docs/reference/tour-scheduling.md").read_text()
DESK, CSV, CLAIM = re.findall(r"```(?:json|csv)\n(.*?)```", PAGE, re.DOTALL)
QUICK = "--threads 1 --max-iterations 2"


@pytest.fixture(autouse=True)
def folder_with_the_documented_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (("desk.json", DESK), ("two.csv", CSV), ("claim.json", CLAIM)):
        Path(name).write_text(text)


def run(line, status=0):
    result = CliRunner().invoke(main, line.split())
    assert result.exit_code == status, result.output
    return result


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', ":3: version: this release reads version 1"),
        ('"days": 7', '"days": 7.5', ":5: days: expected a whole number from 1 to 366, not 7.5"),
        ('"days": 7', '"days": ' + "9" * 5000, ":5: days: expected a whole number"),
        ('"days": 7,', '"days": 7, "days": 8,', ":5: the key 'days' appears twice"),
        ('"days": 7,', "", ":1: missing key: days"),
        ('"days": 7,', '"days": 7', ":6: not valid JSON"),
        ("[2, 2,", "[2,", ":7: demand: expected 24 values for a day"),
        ("[2, 2,", "[2, NaN,", ":7: demand[1]: expected a number"),
        ("[2, 2,", "[2, 99999,", ":7: demand: this may take 35,"),
        ("[3, 4]", "[3, 8]", ":9: tour_types[0].break.window[1]: expected a whole number"),
        ("min_days_off", "min_day_off", ":10: tour_types[0].min_day_off: unknown key; did you"),
        ('"part"', '"full"', ":11: tour_types[1].id: two tour types"),
        ('"part"', '"=1+1"', ":11: tour_types[1].id: expected an ID"),
        ('"weight": 30', '"weight": true', ":13: forward_rotation.weight: expected a number"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_name_their_line_and_key(old, new, message):
    Path("desk.json").write_text(DESK.replace(old, new, 1))
    assert "desk.json" + message in run("info desk.json", 2).stderr
    assert "1 error" in run("check desk.json", 2).stdout


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("schedule 1", "schedule 2", ":1: this release reads version 1"),
        (",6\n", "\n", ":2: expected a schedule of tours"),
        ("full,8", "full,24", ":3: this tour does not fit help-desk: the start 24 on day 0"),
        ("full,8", "full,8:30", ":3: day 0: expected a period"),
        ("part", "half", ":4: this tour does not fit help-desk: unknown tour type 'half'"),
        ("16,16", "16,16,16", ":4: this tour does not fit help-desk: it has 8 days"),
    ],
)
def test_faulty_schedules(old, new, message):
    Path("two.csv").write_text(CSV.replace(old, new, 1))
    assert "two.csv" + message in run("validate desk.json two.csv", 2).stderr


def test_a_typed_schedule_reads_like_a_written_one():
    typed = (
        "Tour;Type;0.0;1;2;3;4;5;6\nAnn;full;08:00;8.0;9,0E+00;9;9\nBo;part;-;off;;14;14;16;16;;\n"
    )
    Path("typed.csv").write_text(typed)
    desk = nrp.read_instance("desk.json")
    assert nrp.read_roster("typed.csv", desk) == nrp.read_roster("two.csv", desk)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve desk.json --solver chair-bp", "does not solve tour-scheduling instances"),
        ("solve ward --solver sofa", "does not solve nurse-rostering instances"),
        ("solve desk.json -o out.xlsx", "written as .csv or .json"),
        ("solve desk.json -o desk.json", "the instance itself"),
        ("convert desk.json out.ros", "no format but its own"),
        ("convert two.csv out.json", "--instance"),
        ("submit desk.json two.csv -o out", "no benchmark takes submissions"),
        ("validate two.csv desk.json", "the instance comes first"),
        ("validate claim.json desk.json", "the instance comes first"),
        ("bench desk.json ward -o out", "a campaign for each kind"),
        ("bench desk.json --solver cpsat -o out", "does not solve tour-scheduling"),
    ],
)
def test_what_makes_no_sense_is_refused(line, message):
    assert message in run(line, 2).stderr


def test_kinds_do_not_mix_in_python():
    schedule = nrp.read_roster("two.csv", nrp.read_instance("desk.json"))
    with pytest.raises(nrp.InputError, match="takes a Roster, not a Schedule"):
        nrp.solve(nrp.read_instance("ward"), start=schedule)


def test_claims_are_checked_and_survive_conversion():
    assert "WRONG" in run("validate desk.json claim.json", 1).stdout
    run("convert two.csv two.json --instance desk.json")
    assert json.loads(run("validate desk.json two.json --json").stdout)["claim_correct"]


def test_thesis_values_show_on_d5_only():
    assert "3314.94" in run("info tour-d5-cs5").stdout
    assert "do not compare" in " ".join(run("info tour-D4-CS5").stdout.split())


def test_reading_and_validating_need_no_numpy():
    code = (
        "import sys, nrp_toolkit as nrp, nrp_toolkit.cli; desk = nrp.read_instance('desk.json'); "
        "nrp.validate(desk, nrp.read_roster('two.csv', desk)); assert 'numpy' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_page_keeps_users_text_as_text():
    Path("desk.json").write_text(DESK.replace("help-desk", "<i>").replace("full", "a<i>"))
    Path("two.csv").write_text(CSV.replace("full,8,8", "a<i>,23,0"))
    run("report desk.json two.csv -o page.html", 1)
    page = Path("page.html").read_text()
    assert "<i>" not in page
    assert page.count('class="hard"') == 2


def test_solve_writes_what_validate_confirms():
    solved = json.loads(run(f"solve desk.json {QUICK} -o a.json --report a.html --json").stdout)
    checked = json.loads(run("validate desk.json a.json --json").stdout)
    assert checked["claim_correct"] and solved["penalty"] == checked["penalty"] < 1000
    assert (solved["solver"], solved["status"]) == (hourly.DEFAULT, "feasible")
    assert "Course of the search" in Path("a.html").read_text()
    again = json.loads(run(f"solve desk.json {QUICK} --start a.json --seed 3 --json").stdout)
    assert again["penalty"] <= solved["penalty"] + 1e-9


def test_a_start_loses_its_broken_tours(monkeypatch):
    monkeypatch.setattr("nrp_solvers.load", lambda *_: lambda *_: None)
    Path("two.csv").write_text(CSV.replace("full,8", "full,"))
    result = run("solve desk.json --start two.csv")
    assert "1 of 2" in result.stderr
    assert "1: 0 of type full, 1 of type part" in result.stdout


def test_a_miscounted_schedule_is_caught(monkeypatch):
    def flattering(arrays, search):
        types, starts = np.zeros(1, np.int32), np.array([[8] * 5 + [-1] * 2], np.int32)
        search.offer(types, starts, problem.cost(arrays, types, starts) - 0.01)

    monkeypatch.setattr("nrp_solvers.load", lambda *_: flattering)
    with pytest.raises(nrp.ScoringError):
        nrp.solve(nrp.read_instance("desk.json"))


def test_head_to_head_by_curve():
    chosen = load_instances(["tour-D1-CS1", "tour-D1-CS20", "tour-D5-CS1"])
    penalties = {"sofa": (100, 200, 50), "chair": (90, 200, 60)}
    means = {
        (instance, solver): Means(penalty, 2.0, None)
        for solver, row in penalties.items()
        for instance, penalty in zip(chosen, row, strict=True)
    }
    lines = head_to_head(chosen, list(penalties), means)
    assert [(d.group, d.wins, d.ties, d.losses, d.mean_difference_percent) for d in lines] == [
        ("D1", 1, 1, 0, -5),
        ("D5", 0, 0, 1, 20),
        ("CS1-19", 1, 0, 1, 5),
        ("CS20-23", 0, 1, 0, 0),
        ("all", 1, 1, 1, pytest.approx(10 / 3)),
    ]


@pytest.mark.slow
def test_bench_compares_the_two_solvers_and_resumes():
    line = "bench desk.json tour-D5-CS5 --solver sofa --solver chair --time-limit 0.3 -o out"
    line += " --no-plots"
    first = json.loads(run(line + " --json").stdout)
    assert [row["thesis"] for row in first["rows"]] == [None, None, 3314.94, 3314.94]
    assert first["head_to_head"][-1]["instances"] == 2
    second = run(line)
    assert "4 of 4 runs are stored already" in second.stderr
    assert "Wins" in second.stdout and Path("out/head-to-head.csv").exists()
