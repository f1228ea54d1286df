import datetime as dt
import itertools
import json
import random
from dataclasses import replace
from fractions import Fraction

import openpyxl
import pytest
from click.testing import CliRunner
from random_instances import one_shift_a_day, random_instance
from tiny_roster import make_instance

import nrp_toolkit as nrp
from nrp_toolkit import rules
from nrp_toolkit.cli import main

WARD = """
start = 2027-03-01
days = 4
[shifts]
D = { time = "07:00-15:00" }
[staff]
Ann = {}
Bo = {}
[[cover]]
min = 1
"""
OLD = "employee,0,1,2,3\nAnn,D,D,D,D\nBo,,,,\n"


def objectives(instance, old, away, first):
    """Yield the penalty and changes of every repair with at most one shift a day."""
    allocated = [(shift.id,) for shift in instance.shifts if shift.auto_allocate]

    def choices(employee, day):
        fixed = tuple(id for when, id in employee.preassigned if when == day)
        if day < first:
            return [old[employee.id][day]]
        if day in away.get(employee.id, ()):
            return [()]
        return [fixed] if fixed or day in employee.frozen_days else [(), *allocated]

    days = range(instance.num_days)
    tours = [itertools.product(*(choices(e, day) for day in days)) for e in instance.employees]
    for chosen in itertools.product(*tours):
        lines = dict(zip(old, chosen, strict=True))
        report = nrp.validate(instance, lines)
        if report.feasible:
            free = ((id, day) for id in old for day in days if day not in away.get(id, ()))
            yield report.penalty, sum(lines[id][day] != old[id][day] for id, day in free)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_repair_is_the_best_of_all_rosters(seed):
    draw = random.Random(seed)
    instance = one_shift_a_day(random_instance(seed, 2, 4, 2, hard=0.03))
    old = {e.id: draw.choices(instance.values, k=4) for e in instance.employees}
    if seed % 3 == 0:
        old[instance.employees[0].id][3] = tuple(instance.assignments)
    first, weight = draw.choice([1, 2]), draw.choice([0, 1, Fraction(5, 2), 10])
    away = {draw.choice(list(old)): [draw.randrange(first, 4)]}
    repairs = list(objectives(instance, old, away, first))

    result = nrp.repair(instance, old, absent=away, from_day=first, change_weight=weight)
    assert result.feasible == bool(repairs)
    if not repairs:
        assert result.proved_infeasible
        assert result.explanation.conflict
        return
    assert result.status == "optimal"
    assert result.penalty + weight * result.changes == min(p + weight * n for p, n in repairs)
    assert result.lower_bound == min(p for p, n in repairs if n <= result.changes)
    assert result.penalty == nrp.validate(instance, result.roster).penalty
    assert result.penalty_before == nrp.validate(instance, old).penalty
    assert all(list(result.roster.lines[id][:first]) == old[id][:first] for id in old)


def test_absence_overrides_a_preassigned_shift():
    staff = [nrp.Employee("A", preassigned={(0, "D"), (1, "D")}, frozen_days={1})]
    instance = replace(make_instance(), employees=staff)
    result = nrp.repair(instance, {"A": ["D", "D", "N"]}, absent={"A": dt.date(2027, 3, 2)})
    assert result.roster.lines["A"] == (("D",), (), ("N",))
    assert (result.changes, [cell.day for cell in result.vacated_cells]) == (0, [1])


@pytest.mark.parametrize(("weight", "changes"), [(2, 1), (4, 0)])
def test_another_skill_in_the_same_shift_is_a_change(weight, changes):
    limit = rules.Limit(rules.Sense.MIN, 1)
    instance = replace(
        make_instance(num_days=1),
        employees=[nrp.Employee("A", skills={"x", "y"})],
        cover=[rules.Cover(name="y", weight=3, day=0, cells=[(0, "D/y")], limit=limit)],
        assignment_skills=("x", "y"),
    )
    result = nrp.repair(one_shift_a_day(instance), {"A": ["D/x"]}, change_weight=weight)
    assert (result.changes, result.penalty) == (changes, 3 - 3 * changes)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "w.toml").write_text(WARD)
    (tmp_path / "r.csv").write_text(OLD)
    return lambda words: CliRunner().invoke(main, ["repair", "w.toml", "r.csv", *words.split()])


def test_command_writes_over_its_input_and_marks_the_report(run, tmp_path):
    done = run("--absent Ann:2027-03-02..2 -o r.csv --report r.html --json")
    fields = json.loads(done.stdout)
    assert (done.exit_code, fields["changes"], fields["penalty"]) == (0, 2, 0)
    assert [(c["employee"], c["day"]) for c in fields["changed_cells"]] == [("Bo", 1), ("Bo", 2)]
    assert (tmp_path / "r.csv").read_text().split()[1:] == ["Ann,D,,,D", "Bo,,D,D,"]
    page = (tmp_path / "r.html").read_text()
    assert (page.count('changed">D<small>was off'), page.count('changed">absent')) == (2, 2)


def test_grid_stars_the_changes(run):
    assert run("--absent ann:1").stdout.count("D*") == 1


@pytest.mark.slow
def test_no_repair_gives_the_conflict_and_writes_nothing(run, tmp_path):
    words = "--absent Ann:1 --absent Bo:1 -o r.csv --report r.html"
    done = run(words)
    assert (done.exit_code, "No repair exists" in done.stdout) == (1, True)
    fields = json.loads(run(f"{words} --json").stdout)
    assert {member["rule"] for member in fields["conflict"]} == {"absence", "cover"}
    assert (fields["feasible"], fields["output"]) == (False, None)
    assert (tmp_path / "r.csv").read_text() == OLD
    assert not (tmp_path / "r.html").exists()


@pytest.mark.slow
def test_a_hard_rule_broken_in_the_past_is_named(run, tmp_path):
    (tmp_path / "r.csv").write_text(OLD.replace("Ann,D", "Ann,"))
    done = run("--absent Ann:2")
    assert (done.exit_code, "1 violation of hard rules" in " ".join(done.stdout.split())) == (
        1,
        True,
    )
    assert run("--absent Ann:2 --from 0").exit_code == 0


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--absent Anne:1", "did you mean 'Ann'"),
        ("--absent Ann", "WHO:DAYS"),
        ("--absent Ann:4", "outside the period"),
        ("--absent Ann:2..1", "end before they start"),
        ("--absent Ann:2027-02-30", "is no day"),
        ("--absent Ann:0 --from 2", "no day before 2027-03-03"),
        ("--change-weight -1", "0 or more"),
        ("--change-weight nan", "0 or more"),
        ("--mode multi-stage", "static"),
        ("--report r.csv", "in use"),
    ],
)
def test_bad_arguments(run, words, cause):
    done = run(words)
    assert (done.exit_code, cause in done.stderr) == (2, True)


def test_infeasible_solve_points_to_explain(run, tmp_path):
    (tmp_path / "w.toml").write_text(WARD.replace("min = 1", "min = 3"))
    done = CliRunner().invoke(main, ["solve", "w.toml"])
    assert (done.exit_code, "nrp explain w.toml" in done.stderr) == (1, True)


def test_the_workbook_shows_absences_and_paid_hours(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "w.toml").write_text(WARD.replace('15:00"', '15:00", hours = 7.5'))
    (tmp_path / "old.csv").write_text(OLD)
    command = "repair w.toml old.csv --absent Ann:2 --absent Bo:3 -o new.xlsx"
    assert CliRunner().invoke(main, command.split()).exit_code == 0
    _, ann, bo, *_ = openpyxl.load_workbook("new.xlsx").active.values
    assert ann[:6] == ("Ann", "D", "D", "leave", "D", 22.5)
    assert bo[:6] == ("Bo", None, None, "D", "leave", 7.5)


def test_the_previous_roster_is_not_overwritten(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "w.toml").write_text('previous = "old.csv"' + WARD)
    (tmp_path / "old.csv").write_text(OLD)
    result = CliRunner().invoke(main, ["repair", "w.toml", "old.csv", "-o", "old.csv"])
    assert "previous roster; write" in " ".join(result.output.split())
    assert (tmp_path / "old.csv").read_text() == OLD
