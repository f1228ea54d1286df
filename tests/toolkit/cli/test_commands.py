import dataclasses
import json
import logging
import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import nrp_toolkit as nrp
from nrp_io.rules import DayTest, Request
from nrp_toolkit.cli import main
from nrp_toolkit.cli.commands import validate as validate_command
from nrp_toolkit.result import Progress
from nrp_toolkit.solving import driver as solving

WARD = nrp.read_instance("ward")
EMPTY = nrp.Roster(WARD, {employee.id: ((),) * 28 for employee in WARD.employees})
PENALTY = nrp.validate(WARD, EMPTY).penalty
COMMAND = [sys.executable, "-m", "nrp_toolkit"]


@pytest.fixture(autouse=True)
def folder_with_rosters(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NRP_DATA", raising=False)
    monkeypatch.setenv("NRP_CACHE", str(tmp_path / "cache"))
    nrp.write_roster(EMPTY, "empty.xml")


@pytest.fixture
def with_data(data, monkeypatch):
    monkeypatch.setenv("NRP_DATA", str(data))
    return data / "asap-2.4"


def run(*args, status=0):
    result = CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def words(text):
    return " ".join(text.split())


def edited(source, old, new, name="edited.xml"):
    text = Path(source).read_text(encoding="utf-8")
    assert old in text
    Path(name).write_text(text.replace(old, new), encoding="utf-8")
    return name


def test_info_groups_rules_by_class():
    text = run("info", "ward").stdout
    order = ["V  cover", "H1 ", "H2 ", "CompleteWeekends", "H3 ", "RequestedDaysOff"]
    assert sorted(order, key=text.index) == order
    assert "Employees 16" in words(text)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ortec01", "270 (proved optimal) Thesis CHAIR 1132 in 2299 s"),
        ("BCV-1.8.4", "291 (second-hand and known to be wrong: a roster of 242 exists, ours)"),
    ],
)
def test_info_gives_the_standing_of_a_value(with_data, name, expected):
    assert expected in words(run("info", name).stdout)


def test_namesake_is_not_compared():
    text = run("info", edited(WARD.path, 'ID="ward"', 'ID="GPost"', "GPost.ros")).stdout
    assert "differs from that of the published GPost" in words(text)


def test_text_from_a_file_is_never_markup():
    id = "[/b]:cat:"
    instance = edited(WARD.path, "RN02", id)
    Path("none.xml").write_text("<Schedule/>")
    assert run("validate", instance, "none.xml", "--all").stdout.count(id) >= 2
    assert id in run("info", id, status=2).stderr


def test_check_says_when_it_has_no_schema():
    assert "not checked" in run("check", "ward").stdout


@pytest.mark.parametrize("name", ["ward", "GPost", "Azaiez"])
def test_check_accepts_good_files_under_the_official_schema(with_data, name):
    text = run("check", name).stdout
    assert "not checked" not in text
    assert "no errors" in text


def test_check_gives_the_line_of_an_error():
    name = edited(WARD.path, ">Charge</ContractID>", ">Chief</ContractID>")
    line = Path(name).read_text().partition("Chief")[0].count("\n") + 1
    assert f"{name}:{line}: error: " in run("check", name, status=2).stdout


def test_check_uses_the_schema_given():
    Path("other.xsd").write_text(
        '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="Other"/></schema>'
    )
    assert "error" in run("check", "ward", "--schema", "other.xsd", status=2).stdout


def test_validate_json_adds_up():
    fields = json.loads(run("validate", "ward", "empty.xml", "--json").stdout)
    assert (fields["instance"], fields["feasible"], fields["best_known"]) == ("ward", True, None)
    assert fields["penalty"] == fields["claimed_penalty"] == PENALTY
    for key in ("by_class", "by_rule", "by_day"):
        assert sum(fields[key].values()) == PENALTY
    assert sum(fields["by_employee"].values()) + fields["by_class"]["V"] == PENALTY
    assert sum(violation["penalty"] for violation in fields["violations"]) == PENALTY


def test_validate_matches_a_published_solution(with_data):
    text = words(run("validate", "GPost", with_data / "solutions" / "GPost.Solution.5.xml").stdout)
    assert "Penalty 5 Claimed 5, which is correct Best known 5 (proved optimal) Gap Matches" in text


def test_wrong_claim_exits_with_1():
    roster = edited("empty.xml", f">{PENALTY}<", ">0<")
    assert "0, which is WRONG" in run("validate", "ward", roster, status=1).stdout


def test_broken_hard_rule_exits_with_1(monkeypatch):
    rule = Request(name="Fixed", hard=True, days=(0,), unwanted=DayTest())
    first = dataclasses.replace(WARD.employees[0], rules=(rule,))
    strict = dataclasses.replace(WARD, employees=(first, *WARD.employees[1:]))
    monkeypatch.setattr(validate_command, "read_instance", lambda _: strict)
    Path("none.xml").write_text("<Schedule/>")
    assert "INFEASIBLE" in run("validate", "ward", "none.xml", status=1).stdout


def test_warning_is_one_line_on_stderr():
    nrp.write_roster(EMPTY, "short.csv")
    result = run("validate", "ward", edited("short.csv", ",\n", "\n", "short.csv"), "--json")
    assert result.stderr.startswith("warning: short.csv:2: ")
    assert result.stderr.count("\n") == 1
    assert json.loads(result.stdout)["penalty"] == PENALTY


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ("info absent.ros", "no such file"),
        ("info GPost", "NRP_DATA is not set"),
        ("check ward --schema absent.xsd", "absent.xsd"),
        ("validate ward absent.csv", "no such file"),
        ("validate empty.xml ward", "roster"),
        ("solve ward -o absent/out.xml", "no folder absent"),
        ("solve ward -o out.pdf", "names no format"),
        ("solve copy.xml -o copy.xml", "the instance itself"),
        ("solve ward --format csv", "-o FILE"),
        ("solve ward --time-limit nan", "positive number"),
        ("solve ward --time-limit 0", "positive number"),
        ("solve ward --threads 0", "--threads"),
        ("solve ward --solver magic", "chair"),
        ("solve ward --start copy.xml", "not a roster"),
    ],
)
def test_bad_input_exits_with_2_before_any_search(monkeypatch, args, cause):
    monkeypatch.setattr(solving, "solve", lambda *_, **__: pytest.fail("the search started"))
    Path("copy.xml").write_bytes(WARD.path.read_bytes())
    result = run(*args.split(), status=2)
    assert cause in result.stderr
    assert result.stdout == ""


def test_solve_writes_what_it_reports():
    options = ["--max-iterations", 2, "--threads", 1, "--seed", 3, "--start", "empty.xml"]
    fields = json.loads(run("solve", "ward", "-o", "out.xml", "--json", *options).stdout)
    assert fields.keys() >= {"status", "lower_bound", "seconds", "seconds_to_best", "solver"}
    assert (fields["seed"], fields["feasible"], fields["best_known"]) == (3, True, None)
    checked = json.loads(run("validate", "ward", "out.xml", "--json").stdout)
    assert checked["penalty"] == checked["claimed_penalty"] == fields["penalty"] < PENALTY


def test_interrupted_solve_is_written_and_shown(monkeypatch):
    finished = nrp.solve(WARD, max_iterations=1, threads=1)

    def interrupted(*_, **__):
        logging.getLogger("nrp_toolkit").info("Compiling")
        return dataclasses.replace(finished, interrupted=True)

    monkeypatch.setattr(solving, "solve", interrupted)
    result = run("solve", "ward", "-o", "out", "--format", "csv")
    assert result.stderr == "Compiling\n"
    assert "stopped by Ctrl-C" in result.stdout
    assert f"Penalty {finished.penalty} " in words(result.stdout)
    assert all(f"\n{employee.id} " in result.stdout for employee in WARD.employees)
    assert nrp.read_roster("out", WARD) == finished.roster


def test_progress_is_drawn_on_a_terminal():
    pty = pytest.importorskip("pty", exc_type=ImportError)
    script = (
        "from nrp_toolkit.cli.progress import Progress, live_progress\n"
        f"with live_progress(60) as show: show({Progress(2.0, 310, 270)!r})"
    )
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": "1"}
    subprocess.run([sys.executable, "-c", script], stderr=theirs, env=environment, check=True)
    os.close(theirs)
    drawn = b""
    while b"bound 270" not in drawn:
        chunk = os.read(ours, 4096)
        assert chunk, drawn
        drawn += chunk
    os.close(ours)
    assert b"310" in drawn


@pytest.mark.parametrize("args", ["--help", "info ward", "validate ward empty.xml"])
@pytest.mark.slow
def test_quick_commands_import_nothing_heavy(args):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *args.split()]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "click" in imported
    assert not imported & {"numba", "numpy", "xmlschema"}


@pytest.mark.parametrize("args", ["info ward", "validate ward empty.xml --json"])
def test_closed_pipe_is_silent(args):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, *args.split()], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize("extension", ["roster", "xml", "csv", "tsv", "xlsx"])
def test_wrong_order_is_named(extension):
    working = dict.fromkeys(EMPTY.lines, ((WARD.shifts[0].id,),) * 28)
    nrp.write_roster(nrp.Roster(WARD, working), f"a.{extension}")
    run("validate", "ward", f"a.{extension}")
    assert "instance comes first" in run("validate", f"a.{extension}", "ward", status=2).stderr


def test_hard_rules_stand_apart_from_the_penalty(with_data):
    Path("none.roster").write_text("<Roster/>")
    args = ("validate", "asap-3.0/Instance1", "none.roster")
    hard, _, rest = run(*args, status=1).stdout.partition("\nViolations\n")
    assert hard.startswith("Broken hard rules")
    assert "nobody" not in hard
    said = "none: INFEASIBLE, with 8 violations of hard rules (the soft rules alone come to 7137)"
    assert said in " ".join(rest.split())
    fields = json.loads(run(*args, "--json", status=1).stdout)
    assert (fields["feasible"], fields["hard_violations"], fields["penalty"]) == (False, 8, 7137)


def test_solve_shows_the_hard_rules_that_it_breaks(monkeypatch):
    rule = Request(name="Fixed", hard=True, days=(0,), unwanted=DayTest())
    first = dataclasses.replace(WARD.employees[0], rules=(rule,))
    strict = dataclasses.replace(WARD, employees=(first, *WARD.employees[1:]))
    found = nrp.solve(WARD, max_iterations=1, threads=1)
    roster = nrp.Roster(strict, found.roster.lines)
    broken = dataclasses.replace(found, roster=roster, report=nrp.validate(strict, roster))
    monkeypatch.setattr(solving, "solve", lambda *_, **__: broken)
    assert "Broken hard rules" in run("solve", "ward", "-o", "a.roster", status=1).stdout
    text = Path("a.roster").read_text()
    assert "<Hard>true</Hard>" in text
    assert "<Algorithm>nrp-toolkit " in text
